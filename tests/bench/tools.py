"""What the parts of the benchmark share: markets, timed commands and tables."""
import filecmp
import json
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import BUILD, SCRATCH, peak_of  # noqa: E402

BENCH, SLOTMATCH = BUILD / "bin/slotmatch-bench", BUILD / "bin/slotmatch"
OUT = SCRATCH / "out"
MILLION = 1_000_000


def bench(*words: object) -> dict[str, float]:
    return json.loads(subprocess.run([BENCH, *map(str, words)], check=True, stdout=subprocess.PIPE).stdout)


def market(shape: str, agents: int, form: str = "binpb") -> Path:
    """A market's file or folder, which is written once. The form "csv" is the baseline's answer."""
    prefix = SCRATCH / f"{shape}-{agents}"
    path = prefix.with_suffix("." + form)
    if not path.exists():
        bench("write", shape, agents, prefix, *([] if form in ("binpb", "csv", "plain.binpb") else [form]))
    return path


def command(*words: object, output: Path = OUT) -> tuple[float, float]:
    """The milliseconds and the peak megabytes of a command."""
    OUT.unlink(missing_ok=True)
    with output.open("w") as out:
        seconds, peak = peak_of(SLOTMATCH, *words, stdout=out)
    return 1000 * seconds, peak / 1e6


def solve(shape: str, agents: int, *flags: object, form: str = "binpb") -> tuple[float, float]:
    """As `command`, for a solve whose answer must be the baseline's."""
    measured = command("solve", market(shape, agents, form), "--format", "csv", "--seed", "bench", *flags)
    filecmp.clear_cache()
    if not filecmp.cmp(OUT, market(shape, agents, "csv"), shallow=False):
        sys.exit(f"the outcome of {agents:,} agents of {shape}, from {form}, differs from the baseline's")
    return measured


def medians(runs: int, measure: Callable[[], dict]) -> dict:
    samples = [measure() for _ in range(runs)]
    return {name: median(sample[name] for sample in samples) for name in samples[0]}


def row(cells: Sequence[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def table(title: str, headings: Sequence[str], *rows: Sequence[str]) -> None:
    """Starts a table. `row` adds to it."""
    print(f"\n{title}\n")
    for cells in headings, ["---"] * len(headings), *rows:
        row(cells)
