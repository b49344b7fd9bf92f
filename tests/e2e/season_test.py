"""Rounds, and what the commands print of the policies."""
import json
import random
import unittest

from harness import EXAMPLES, Server, scratch, slotmatch, slotmatch_json

FLIGHT = EXAMPLES / "airline/flight.json"


def pupil(name, score, *branches, **attributes):
    return {"id": name, "attributes": {"score": score, **attributes}, "preferences": [{"branch": branch} for branch in branches]}


def school(name, count=1, **group):
    return {"id": name, "slots": [{"id": "open", "count": count, "order_by": "score DESC", **group}]}


def seats(market, *flags):
    return {each["agent"]: each["branch"] for each in slotmatch_json("solve", market, *flags)["outcome"]["assignments"]}


class Rounds(unittest.TestCase):
    def setUp(self):
        self.folder = scratch()
        self.market = self.save("round0.json", {
            "agents": [pupil("ana", 9, "north", twin=True), pupil("ben", 8, "north", "south"), pupil("cai", 7, "north", "south", "east", "west"),
                       pupil("dev", 6, "north")],
            "branches": [school("north", order_by="score DESC, twin"), school("south"), school("east"), school("west")],
            "fallback": {}, "lottery": {"seed": "1"}})
        self.rounds = 0

    def save(self, name, market):
        (self.folder / name).write_text(json.dumps(market))
        return self.folder / name

    def advance(self, answers, suffix=".json", outcome_flags=("--format", "csv"), exit_code=0):
        self.rounds += 1
        outcome, table, following = self.folder / "outcome", self.folder / "answers.csv", self.folder / f"round{self.rounds}{suffix}"
        outcome.write_text(slotmatch("solve", self.market, *outcome_flags).stdout)
        table.write_text("agent,answer\n" + "".join(f"{agent},{answer}\n" for agent, answer in answers.items()))
        run = slotmatch("next-round", self.market, outcome, "--answers", table, "-o", following, exit_code=exit_code)
        self.assertEqual(following.exists(), exit_code == 0)
        if exit_code:
            return run.stderr
        self.market = following
        return seats(following)

    def test_answers_last_in_every_format(self):
        first = self.market
        for suffix, flags in {".json": ("--format", "json"), ".binpb": ("--format", "json", "--compact"), ".txtpb": ("--format", "csv"),
                              ".xlsx": ("--format", "csv", "--with-origins"), "": ("--format", "csv", "--with-unmatched")}.items():
            with self.subTest(suffix):
                self.market = first
                self.assertEqual(self.advance({"ben": "accept", "dev": "decline"}, suffix, flags), {"ana": "north", "ben": "south", "cai": "east"})
                # Only ana has the attribute `twin`. ben's blank leaves his acceptance standing.
                self.assertEqual(self.advance({"ana": "withdraw", "ben": ""}, suffix, flags), {"ben": "south", "cai": "north"})
                self.assertEqual(self.advance({"ben": "wait", "cai": "withdraw"}, suffix, flags), {"ben": "north"})

    def test_declining_gives_up_all_that_is_listed_below(self):
        self.assertEqual(self.advance({"cai": "decline"}), {"ana": "north", "ben": "south", "dev": "west"})
        self.assertEqual(self.advance({"ben": "withdraw"}), {"ana": "north", "cai": "south", "dev": "west"})

    def test_rows_and_columns_give_the_same_next_round(self):
        rng = random.Random(1)
        names = [f"b{i}" for i in range(12)]
        agents = [{"id": f"a{i}", "attributes": {"score": rng.randrange(99), **({"zone": rng.choice("NS")} if i % 3 else {})},
                   "preferences": [{"branch": name, "terms": rng.choice(["", "paid"]), "attributes": {"bonus": rng.random()} if rng.random() < 0.5 else {}}
                                   for name in rng.sample(names, 3)]} for i in range(5000)]
        ranked = {"id": "b0", "slots": [{"count": 300, "ranking": {"contracts": [{"agent": agent["id"]} for agent in agents]}}]}
        rows = self.save("rows.json", {"agents": agents, "lottery": {"seed": "1"},
                                       "branches": [ranked, *(school(name, 300, order_by="zone, bonus, score") for name in names[1:])]})
        slotmatch("convert", rows, "-o", self.folder / "columns.binpb")
        answers = {agent: rng.choice(["wait", "accept", "decline", "withdraw"]) for agent in seats(rows)}
        results = []
        for self.market in rows, self.folder / "columns.binpb":
            self.advance(answers)
            results.append(json.loads(self.market.read_text()))
        self.assertEqual(*results)

    def test_a_wrong_file_or_answer_is_refused(self):
        self.assertIn('agent "zed"', self.advance({"zed": "withdraw"}, exit_code=2))
        self.advance({"dev": "decline"})
        self.assertIn('answers.csv, row 2: agent "dev" has no seat to accept', self.advance({"dev": "accept"}, exit_code=2))
        partial = "agent,branch\nana,north\n"
        self.assertIn('"ben" holds a seat in the market', slotmatch("next-round", self.market, "-", "-o", self.folder / "x.json", input=partial, exit_code=2).stderr)
        first = self.folder / "round0.json"
        self.assertIn("is not the outcome of this market", slotmatch("next-round", first, "-", "-o", self.folder / "x.json", input=partial).stderr)
        slotmatch("next-round", first, "-", "--strict", "-o", self.folder / "y.json", input=partial, exit_code=2)

    def test_an_outcome_saved_as_held_is_enough(self):
        tables = self.folder / "tables"
        slotmatch("convert", self.market, "-o", tables)
        (tables / "held.csv").write_text(slotmatch("solve", tables, "--format", "csv").stdout)
        self.assertEqual(slotmatch_json("solve", tables)["outcome"]["summary"]["origins"]["kept"], 4)


class Outcomes(unittest.TestCase):
    def test_groups_say_why_they_are_over_capacity(self):
        market = {"agents": [pupil("ana", 1, "north"), pupil("ben", 1, "north"), pupil("cai", 1), pupil("dev", 1)],
                  "branches": [school("north", admit_ties=True), school("south")], "lottery": {"seed": "1"},
                  "held": [{"agent": "cai", "branch": "south"}, {"agent": "dev", "branch": "south"}]}
        outcome = slotmatch_json("solve", "-", input=json.dumps(market))["outcome"]
        self.assertEqual([(each["filled"], each.get("tied_over"), each.get("held_over")) for each in outcome["slot_groups"]], [(2, 1, None), (2, None, 1)])
        self.assertEqual(sorted(each["origin"] for each in outcome["assignments"]), ["ORIGIN_KEPT", "ORIGIN_KEPT", "ORIGIN_NEW", "ORIGIN_TIE"])

    def test_minimums_and_pools_have_a_fill_and_a_cutoff(self):
        minimums = slotmatch_json("solve", EXAMPLES / "recipes/india.json")["outcome"]["slot_groups"][0]["minimums"]
        self.assertEqual([(each["id"], each["filled"], each["cutoff"]["sort_values"][0]["value"]) for each in minimums], [("women", 1, 5), ("disabled", 1, 5)])
        [pool] = slotmatch_json("solve", EXAMPLES / "recipes/projects.json")["outcome"]["pools"]
        self.assertEqual((pool["filled"], pool["cutoff"]["sort_values"][0]["value"]), (2, 75))

    def test_every_command_takes_a_policy_or_refuses_it_by_name(self):
        with Server() as server:
            for market, field in {FLIGHT: "held", EXAMPLES / "recipes/england.json": "fallback", EXAMPLES / "recipes/projects.json": "pools",
                                  EXAMPLES / "recipes/chile.json": "stages", EXAMPLES / "recipes/india.json": "minimums"}.items():
                for words in (["solve", "--waitlists"], ["solve", "--changes"], ["explain", "--unmatched"], ["simulate", "--draws", 3],
                              ["compare", market, "--group-by", "branch.id"], ["precedence", "--group-by", "terms"]):
                    command = [words[0], market, *words[1:], "--format", "json"]
                    self.assertEqual(slotmatch(*command).stdout, slotmatch(*command, "--server", server.address).stdout)
                for flags in ("--format", "csv"), ("--format", "json", "--compact"):
                    self.assertTrue(slotmatch_json("verify", market, "-", input=slotmatch("solve", market, *flags).stdout)["matches_mechanism"])
                for command in "trace", "analyze":
                    self.assertIn(field, slotmatch(command, market, exit_code=2).stderr)

    def test_an_unstable_outcome_is_never_called_stable(self):
        def party(name, size, at_x, at_y, *branches):
            return pupil(name, 0, *branches, party=size, x=at_x, y=at_y)
        market = json.dumps({"agents": [party("ana", 1, 1, 2, "y", "x"), party("ben", 2, 2, 9, "x"), party("cai", 1, 3, 1, "x", "y")], "size": "party",
                             "branches": [school("x", 2, order_by="x"), school("y", 1, order_by="y")], "lottery": {"seed": "1"}})
        path = scratch() / "market.json"
        path.write_text(market)
        with Server() as server:
            run = slotmatch("solve", path, "--server", server.address)
            self.assertEqual(server.metric("slotmatch_unstable_outcomes_total"), 1)
        self.assertNotIn("stable", run.stdout)
        self.assertIn("It is blocked by", run.stderr)
        slotmatch("verify", path, "-", input=slotmatch("solve", path, "--format", "csv").stdout, exit_code=1)
