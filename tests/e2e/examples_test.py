"""Every example does what its description says, and every command shown in the docs prints what is shown."""
import os
import re
import subprocess
import sys
import unittest
from collections import Counter

from harness import BUILD, EXAMPLES, ROOT, STUBS, Server, eventually, free_address, scratch, slotmatch_json

# agent:branch:terms:slot for each assignment, leaving out empty terms.
OUTCOMES = {
    "paper/example-1": "i:b:2:s2",
    "paper/example-2": "i:b:2:s2 j:b:1:s1",
    "paper/example-3": "i:b:0:s2 j:b:1:s1",
    "paper/example-4": "i:b:*:s2 j:b:1:s1",
    "paper/example-5": "i:b:miles:s2",
    "airline/airline-upgrades": "ada:first:status:any bo:first:cash:cash-only cy:business:status:any di:business:status:any flo:business:cash:cash-only",
    "airline/flight": "ames:first:any birk:first:any cole:first:status:any diaz:business:any eze:business:any fox:business:status:any "
                      "gill:premium:any hale:premium:any jung:premium:miles:any kaya:business:cash:cash-only",
    "airline/upgrade-auction": "cy:business:30000 miles:any di:business:$500:cash-only",
    "school/school-choice": "ana:oak:all ben:oak:all cai:pine:all dev:elm:all eva:elm:all fay:pine:all",
    "school/minority-reserves": "ana:north:open ben:north:open cai:south:open dev:south:open eva:north:reserve fay:south:open",
    "school/majority-quotas": "ana:north:open ben:north:open cai:south:open dev:south:open eva:north:minority-only",
    "school/boston-walk-first": " ".join(f"p{n}:harbor:{'walk' if n % 2 else 'open'}" for n in range(1, 9)),
    "school/boston-open-first": " ".join(f"p{n}:harbor:{'walk' if n > 4 else 'open'}" for n in (1, 2, 3, 4, 5, 7, 9, 11)),
    "cadet/cadet-branching": "c1:aviation:base:merit c2:aviation:base:merit c3:cyber:base:merit c4:aviation:base:merit c5:cyber:base:merit "
                             "c6:cyber:base:merit c7:aviation:extended:service c8:cyber:base:service c9:infantry:base:merit c10:infantry:base:merit",
    "hospital/clinical-research": "ito:city:clinical:ward jung:city:research:lab kaya:county:clinical:ward lund:county:clinical:lab",
}


def seats(name):
    return slotmatch_json("solve", EXAMPLES / f"{name}.json")["outcome"]["assignments"]


class Markets(unittest.TestCase):
    def test_outcomes(self):
        names = {str(path.relative_to(EXAMPLES).with_suffix("")) for path in EXAMPLES.glob("*/*.json")}
        recipes = {name for name in names if f"examples/{name}.json" in (ROOT / "docs/cookbook.md").read_text() and name.startswith("recipes/")}
        self.assertEqual(names, {*OUTCOMES, *recipes, "school/chicago-tiers"})
        for name in names:
            self.assertIn(f"{name}.json", (EXAMPLES / "README.md").read_text())
        for name, outcome in OUTCOMES.items():
            self.assertEqual(" ".join(":".join(filter(None, (seat[key] for key in ("agent", "branch", "terms", "slot")))) for seat in seats(name)), outcome)

    def test_chicago(self):
        self.assertEqual(Counter(seat["agent"][:2] for seat in seats("school/chicago-tiers")), {"t1": 7, "t2": 7, "t3": 10, "t4": 16})

    def test_the_papers_claims(self):
        def analysis(number):
            return slotmatch_json("analyze", EXAMPLES / f"paper/example-{number}.json")

        def chosen(number, *offers):
            flags = [word for offer in offers for word in ("--offer", offer)]
            return [f"{each['agent']}:{each['terms']}" for each in slotmatch_json("choose", EXAMPLES / f"paper/example-{number}.json", *flags)["chosen"]]
        self.assertEqual((chosen(1, "i:2", "j:2"), chosen(1)), (["i:2"], ["i:1", "j:2"]))
        self.assertEqual((chosen(2, "i:2", "j:1"), chosen(2)), (["j:1", "i:2"], ["i:1"]))
        self.assertEqual((chosen(5, "i:miles", "j:miles"), chosen(5)), (["i:miles"], ["i:cash", "j:miles"]))
        unilateral = ["substitutable", "unilaterally_substitutable"]
        for number, broken in {1: unilateral, 2: ["law_of_aggregate_demand"], 3: unilateral, 4: unilateral, 5: unilateral}.items():
            conditions = analysis(number)["conditions"][0]
            self.assertEqual([name for name, holds in conditions.items() if holds is False], broken)
            self.assertEqual([each["condition"] for each in conditions["counterexamples"]], broken)
        for number, wanted in {3: [("01", True, False, True), ("10", False, False, False)], 4: [("01", False, True, False), ("*1", True, False, True)]}.items():
            self.assertEqual([("".join(x["terms"] for x in each["contracts"]), each["slot_stable"], each["agent_optimal"], each["matches_mechanism"])
                              for each in analysis(number)["stable_outcomes"]], wanted)


class Docs(unittest.TestCase):
    def test_console_blocks_show_real_output(self):
        """In a block, a line of `...` stands for lines that are left out."""
        shown = 0
        for page in [ROOT / "README.md", EXAMPLES / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
            folder = scratch()
            (folder / "examples").symlink_to(EXAMPLES)
            for block in re.findall(r"^```console\n(.*?)^```", page.read_text(), re.S | re.M):
                for command, output in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
                    run = subprocess.run(["bash", "-c", command], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                                         env={**os.environ, "PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"})
                    pattern = "".join(r"(?:.*\n)*?" if line == "..." else re.escape(line) + r"\n" for line in output.splitlines())
                    self.assertTrue(re.fullmatch(pattern, run.stdout), f"{page.name}: {command}\n{run.stdout[:3000]}")
                    shown += 1
        self.assertGreater(shown, 10)

    def test_links_lead_somewhere(self):
        for page in [ROOT / "README.md", *EXAMPLES.rglob("*.md"), *(ROOT / "docs").glob("*.md")]:
            for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), (page.name, path))
                if anchor:
                    self.assertIn(anchor, [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", target.read_text(), re.M)])

    def test_the_city_shows_both_published_effects(self):
        city = scratch()
        subprocess.run([sys.executable, EXAMPLES / "city/make_city.py", city], check=True)

        def walk_zone_gain(policy):
            groups = slotmatch_json("compare", city / "no-walk-zone", city / policy, "--group-by", "home = branch.id", "--draws", 50)["by_group"]
            return next(row for row in groups if row["group"] == "true")["seats"]["difference"]["mean"]
        self.assertGreater(walk_zone_gain("open-first"), 4 * walk_zone_gain("walk-first"))
        tiers = "tier1,tier2,tier3,tier4"
        lowest = slotmatch_json("precedence", city / "exam-schools", "--group-by", "tier", "--draws", 2,
                                "--order", f"{tiers},merit", "--order", f"merit,{tiers}")["ranges"][0]
        self.assertEqual((lowest["group"], lowest["best"]["slots"][0]), ("1", "merit"))
        self.assertGreater(lowest["most"]["mean"], lowest["fewest"]["mean"])


class Backends(unittest.TestCase):
    def output_of(self, *command):
        """Starts the back-end before the server, so that it has to retry."""
        address = free_address()
        with subprocess.Popen([*command, address], stdout=subprocess.PIPE, text=True, env={**os.environ, "PYTHONPATH": str(STUBS)}) as backend:
            with self.assertRaises(subprocess.TimeoutExpired):
                backend.wait(1)
            with Server("--listen", address):
                eventually(lambda: backend.poll() is not None)
            self.assertEqual(backend.returncode, 0)
            return backend.stdout.read()

    def test_school(self):
        output = self.output_of(sys.executable, EXAMPLES / "backends/school.py")
        self.assertIn("ana: north, open\nben: north, open\neva: north, reserve\ncai has no seat", output)
        self.assertIn('refused: market.branches[0].slots[0].order_by: unknown attribute "scroe"', output)

    def test_airline(self):
        output = self.output_of("node", EXAMPLES / "backends/airline.js")
        self.assertEqual([line for line in output.splitlines() if not line.startswith("warning")][:-1], [
            "cole: from business to first, by status", "fox: from premium to business, by status",
            "jung: from economy to premium, by miles", "kaya: from economy to business, by cash", "ames is a no-show",
            "diaz: from business to first, by status", "gill: from premium to business, by status", "lund: from economy to premium, by cash"])
        self.assertIn("refused: market.agents[2].preferences[0].branch", output)
