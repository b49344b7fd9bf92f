#!/usr/bin/env python3
"""Writes the invented city of docs/tutorial.md as folders of tables, one for each policy.

usage: make_city.py FOLDER
"""
import csv
import random
import sys
from pathlib import Path
from typing import Iterable, Sequence

# Each school has its own walk zone, and an appeal to families from anywhere.
SCHOOLS = {"alder": 0.5, "birch": 0.4, "cedar": 0.3, "elm": 0.2, "maple": 0.1, "oak": 0.0}
EXAM_SCHOOLS = ["lakeside", "hilltop"]
PUPILS = 1200

Row = Sequence[object]


def write(path: Path, header: str, rows: Iterable[Row]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


def walk_zones(folder: Path, luck: random.Random) -> None:
    pupils = []
    for number in range(PUPILS):
        home = list(SCHOOLS)[number % len(SCHOOLS)]
        liking = {school: appeal + 0.53 * (school == home) + luck.random() for school, appeal in SCHOOLS.items()}
        pupils.append([f"p{number + 1}", home, *sorted(liking, key=lambda school: -liking[school])[:4]])
    walk, anyone = ("walk", 90, "home = branch.id DESC"), ("open", 90, "")
    policies = {"no-walk-zone": [("open", 180, "")], "walk-first": [walk, anyone], "open-first": [anyone, walk]}
    for name, groups in policies.items():
        write(folder / name / "agents.csv", "agent,home,choice 1,choice 2,choice 3,choice 4", pupils)
        write(folder / name / "slots.csv", "branch,slot,count,order_by",
              ([school, *group] for school in SCHOOLS for group in groups))


def exam_schools(folder: Path, luck: random.Random) -> None:
    pupils = []
    for number in range(PUPILS):
        tier = 1 + number % 4
        score = round(460 + 13 * tier + 110 * sum(luck.random() for _ in range(3)))
        pupils.append([f"p{number + 1}", tier, score, *(EXAM_SCHOOLS if luck.random() < 0.7 else EXAM_SCHOOLS[::-1])])
    groups = [("merit", 36, "score DESC"), *((f"tier{t}", 21, f"tier = {t} DESC, score DESC") for t in range(1, 5))]
    write(folder / "exam-schools" / "agents.csv", "agent,tier,score,choice 1,choice 2", pupils)
    write(folder / "exam-schools" / "slots.csv", "branch,slot,count,order_by",
          ([school, *group] for school in EXAM_SCHOOLS for group in groups))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    walk_zones(Path(sys.argv[1]), random.Random(1))
    exam_schools(Path(sys.argv[1]), random.Random(2))
