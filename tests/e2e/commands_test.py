"""The command line as a user meets it."""
import json
import os
import pty
import subprocess
import unittest

from harness import BUILD, EXAMPLES, ROOT, Server, free_address, queue, scratch, slotmatch, slotmatch_json

RESERVES = EXAMPLES / "school/minority-reserves.json"
PAPER = EXAMPLES / "paper"


def on_a_terminal(*words):
    ours, theirs = pty.openpty()
    with subprocess.Popen([BUILD / "bin/slotmatch", *map(str, words)], stdout=theirs, stderr=theirs), open(ours, "rb", 0) as screen:
        os.close(theirs)
        shown = b""
        try:
            while part := screen.read(65536):
                shown += part
        except OSError:
            pass  # The other end has closed.
    return shown.decode()


def market_of(*ids):
    path = scratch() / "market.json"
    path.write_text(json.dumps({"agents": [{"id": id, "preferences": [{"branch": "b", "terms": "t:1"}]} for id in ids],
                                "branches": [{"id": "b", "slots": [{"count": len(ids)}]}]}))
    return path


class Commands(unittest.TestCase):
    def test_every_command_prints_the_same_in_process_and_through_a_server(self):
        outcome = scratch() / "outcome.csv"
        slotmatch("solve", RESERVES, "-o", outcome)
        commands = [["solve"], ["solve", "--waitlists"], ["verify", outcome], ["explain", "--agent", "gus,ana"], ["trace"], ["choose", "--branch", "north"],
                    ["analyze"], ["validate"], ["compare", EXAMPLES / "school/majority-quotas.json", "--group-by", "minority", "--sum", "score"],
                    ["precedence", "--group-by", "minority", "--draws", 3], ["simulate", "--draws", 5]]
        with Server() as server:
            for name, *rest in commands:
                for form in "table", "json", "csv":
                    words = [name, RESERVES, *rest, "--format", form]
                    printed = slotmatch(*words).stdout
                    self.assertEqual(slotmatch(*words, "--server", server.address).stdout, printed, words)
                    if form == "csv":
                        self.assertIn(f"`{printed.splitlines()[0]}`", (ROOT / "docs/commands.md").read_text())
                self.assertIn("Examples:", slotmatch(name, "--help").stdout)

    def test_exit_codes(self):
        self.assertIn('did you mean "solve"', slotmatch("slove", RESERVES, exit_code=2).stderr)
        for words in [], ["solve"], ["solve", "gone.json"], ["solve", RESERVES, "--format", "xml"], ["explain", RESERVES], ["simulate", RESERVES, "--draws", -1]:
            self.assertEqual(slotmatch(*words, exit_code=2).stdout, "")
        self.assertIn("seed: is not UTF-8", slotmatch("solve", RESERVES, "--seed", "\udcff", exit_code=2).stderr)
        self.assertIn('no agent "nobody"', slotmatch("explain", RESERVES, "--agent", "nobody", exit_code=2).stderr)
        self.assertIn("UNAVAILABLE", slotmatch("solve", RESERVES, "--server", free_address(), "--attempts", 1, exit_code=3).stderr)

    def test_verify_tells_stable_from_slot_stable(self):
        def flags(rows, exit_code=0):
            verdict = slotmatch_json("verify", PAPER / "example-3.json", "-", input="agent,branch,terms\n" + rows, exit_code=exit_code)
            return verdict["stable"], verdict["slot_stable"], verdict["matches_mechanism"]
        self.assertEqual(flags("i,b,0\nj,b,1\n"), (True, True, True))
        self.assertEqual(flags("i,b,1\nj,b,0\n"), (True, False, False))
        self.assertEqual(flags("i,b,0\nk,b,1\n", exit_code=1), (False, False, False))

    def test_awkward_ids_survive_the_trip_to_verify(self):
        market = market_of("=1+1", "'=x", "-5", "007", 'a,"b"', " 学生 ", "1.0", "1")
        for name, flags in ("outcome.csv", []), ("outcome.json", []), ("compact.json", ["--compact"]):
            slotmatch("solve", market, "-o", market.parent / name, *flags)
            self.assertTrue(slotmatch_json("verify", market, market.parent / name)["matches_mechanism"], name)
        self.assertTrue((market.parent / "outcome.csv").read_text().startswith("\ufeffagent,branch,terms,slot,choice\n'=1+1,b"))

    def test_flags_take_ids_with_commas_and_colons(self):
        market = market_of("Roe, Jo", "Roe", "Jo", "x:y")
        self.assertEqual([each["agent"] for each in slotmatch_json("explain", market, "--agent", "Roe, Jo", "--agent", "Jo,Roe")["explanations"]], ["Roe, Jo", "Jo", "Roe"])
        self.assertEqual([each["agent"] for each in slotmatch_json("choose", market, "--offer", "x:y:t:1")["chosen"]], ["x:y"])

    def test_the_seed_overrides_the_markets(self):
        def winners(*flags):
            return {slotmatch("solve", EXAMPLES / "airline/airline-upgrades.json", "--format", "csv", "--seed", seed, *flags).stdout.splitlines()[-1][:3] for seed in range(8)}
        self.assertEqual(winners(), {"flo", "gil"})

    def test_convert_and_init_keep_the_outcome(self):
        for policy in "school", "cadet", "airline":
            folder = scratch()
            answer = slotmatch("solve", "-", "--format", "json", input=slotmatch("init", policy).stdout).stdout
            slotmatch("init", policy, "-o", folder / "start.json")
            self.assertIn("exists", slotmatch("init", policy, "-o", folder / "start.json", exit_code=2).stderr)
            chain = [folder / name for name in ("start.json", "m.txtpb", "tables", "m.xlsx", "m.binpb", "end.json")]
            for source, target in zip(chain, chain[1:]):
                slotmatch("convert", source, "-o", target)
                self.assertEqual(slotmatch("solve", target, "--format", "json").stdout, answer, target.name)
        slotmatch("convert", PAPER / "example-1.json", "-o", folder / "ranked.xlsx")
        self.assertEqual(slotmatch("solve", folder / "ranked.xlsx").stdout, slotmatch("solve", PAPER / "example-1.json").stdout)

    def test_a_failure_leaves_the_output_file_as_it_was(self):
        market = market_of("a", "a")
        output = market.parent / "outcome.csv"
        output.write_text("before")
        slotmatch("solve", market, "-o", output, exit_code=2)
        self.assertEqual((output.read_text(), len(list(market.parent.iterdir()))), ("before", 2))
        self.assertIn("also an input", slotmatch("solve", market, "-o", market, exit_code=2).stderr)

    def test_no_output_takes_the_place_of_an_input(self):
        folder = scratch()
        tables, book = folder / "tables", folder / "m.xlsx"
        for target in tables, book, folder / "m.json":
            slotmatch("init", "-o", target)
        (folder / "link.csv").symlink_to(tables / "agents.csv")
        before = {path: path.read_bytes() for path in (book, *tables.iterdir())}
        for command, market, output in [("solve", tables, tables / "agents.csv"), ("solve", tables / "slots.csv", tables / "applications.csv"), ("solve", tables, tables / "schools.csv"),
                                        ("solve", tables, folder / "link.csv"), ("convert", book, book), ("convert", tables, tables), ("convert", tables, tables / "slots.xlsx")]:
            self.assertIn("also an input", slotmatch(command, market, "-o", output, exit_code=2).stderr)
        self.assertEqual({path: path.read_bytes() for path in (book, *tables.iterdir())}, before)
        slotmatch("solve", tables, "-o", tables / "outcome.csv")
        slotmatch("convert", folder / "m.json", "--seed", 5, "-o", folder / "m.json")
        self.assertIn("not written as .tsv", slotmatch("solve", tables, "-o", folder / "out.tsv", exit_code=2).stderr)

    def test_verify_tells_a_wrong_file_from_a_wrong_outcome(self):
        airline = EXAMPLES / "airline/airline-upgrades.json"
        self.assertIn('no column "terms"', slotmatch("verify", airline, "-", input="agent,branch\nada,first\n", exit_code=2).stderr)
        waitlists = slotmatch("solve", RESERVES, "--waitlists", "--format", "csv").stdout
        self.assertIn("these are waitlists", slotmatch("verify", RESERVES, "-", input=waitlists, exit_code=2).stderr)
        outcome = slotmatch("solve", RESERVES, "--format", "csv").stdout
        warnings = slotmatch("verify", RESERVES, "-", input=outcome + "ana,,,,\nnobody,,,,\ngus,,,,\n").stderr.splitlines()
        self.assertEqual([line.split('"')[1] for line in warnings], ["ana", "nobody"])

    def test_studies_say_what_they_cannot_show(self):
        self.assertIn("only one order was solved", slotmatch("precedence", RESERVES, "--group-by", "minority").stderr)
        self.assertIn("in market_a, unknown attribute", slotmatch("compare", RESERVES, RESERVES, "--group-by", "tier", exit_code=2).stderr)

    def test_a_terminal_gets_short_tables_and_no_control_characters(self):
        market = queue(100)
        market.agent_blocks[0].agent_attributes.add(name="note", texts={"dictionary": ["\x1b[2J\x9b"], "codes": [0] * 100})
        market.branches[0].slots[0].order_by = "note,\x0bn"
        path = scratch() / "market.binpb"
        path.write_bytes(market.SerializeToString())
        self.assertIn("and 25 more (--all shows them)", on_a_terminal("solve", path))
        self.assertNotIn("more (--all", on_a_terminal("solve", path, "--all") + slotmatch("solve", path).stdout)
        for command in ["solve"], ["explain", "--unmatched"], ["compare", path, "--group-by", "note"], ["explain", "--agent", "\x1b[2J"]:
            for form in "table", "json", "csv":
                self.assertNotRegex(on_a_terminal(command[0], path, *command[1:], "--format", form), "[\x1b\x9b\x0b]")

    def test_a_terminal_sees_progress(self):
        path = scratch() / "market.binpb"
        path.write_bytes(queue(2000).SerializeToString())
        self.assertRegex(on_a_terminal("simulate", path, "--draws", 5_000_000, "--timeout", "3s"), r"solving \[[#.]+\] \d+%")


class Compatibility(unittest.TestCase):
    def test_files_saved_by_each_release_still_open(self):
        releases = [path.parent for path in (ROOT / "tests/compatibility").rglob("outcome.csv")]
        self.assertGreaterEqual(len(releases), 3)
        for release in releases:
            for market in release.glob("market*"):
                for outcome in release.glob("outcome*"):
                    self.assertTrue(slotmatch_json("verify", market, outcome)["matches_mechanism"], (market, outcome))
