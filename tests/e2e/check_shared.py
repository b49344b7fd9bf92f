"""Checks the programs against cases and real markets that are kept outside the project.

usage: check_shared.py FOLDER
"""
import json
import os
import subprocess
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from google.protobuf import json_format

from callers import HTTP, assert_same_as_grpc, curl, url
from harness import BUILD, Server, api, scratch, slotmatch, slotmatch_json

SHARED = Path(sys.argv.pop(1)).resolve()
POLICIES = sorted((SHARED / "policies").glob("*.jsonl"))


class Shared(unittest.TestCase):
    def test_cases_in_process_and_through_the_server(self):
        with Server() as server:
            for flags in [], ["--server", server.address]:
                subprocess.run([sys.executable, SHARED / "tools/check_cases.py", BUILD / "bin/slotmatch", *flags], check=True)

    def test_curl_and_connect_node_get_grpcs_answers_and_errors(self):
        cases = [json.loads(line) for path in [*SHARED.glob("cases/*.jsonl"), *SHARED.glob("policies/*.jsonl")] for line in path.read_bytes().splitlines()]
        cases.append({"market": json.loads((SHARED / "real/wpi-2019.json").read_text())})
        with Server(*HTTP) as server:
            calls = []
            for case in cases:
                request = {"market": case["market"]}
                try:
                    json_format.ParseDict(request, api.SolveRequest())
                    calls.append(("Solve", request))
                except json_format.ParseError:  # A fault that only JSON can hold.
                    self.assertIn(case["mentions"], curl(url(server), body=request).json()["message"])
            assert_same_as_grpc(self, server, calls)

    def test_policies_in_process_and_through_the_server(self):
        with Server() as server:
            for flags in [], ["--server", server.address]:
                subprocess.run([sys.executable, SHARED / "tools/check_cases.py", BUILD / "bin/slotmatch", *POLICIES, *flags], check=True)

    def test_files_as_offices_keep_them(self):
        subprocess.run([sys.executable, SHARED / "tools/check_files.py", BUILD / "bin/slotmatch"], check=True)

    def test_every_valid_market_survives_every_format(self):
        def formats_that_change(case):
            folder = scratch()
            (folder / "given.json").write_text(json.dumps(case["market"]))
            expected = slotmatch("solve", folder / "given.json", "--format", "json").stdout
            changed = []
            for name in "m.json", "m.txtpb", "m.binpb", "m.xlsx", "tables":
                slotmatch("convert", folder / "given.json", "-o", folder / name)
                if json.loads(slotmatch("solve", folder / name, "--format", "json").stdout)["outcome"] != json.loads(expected)["outcome"]:
                    changed.append(f"{case['name']} as {name}")
            return changed
        paths = [path for path in (SHARED / "cases").glob("*.jsonl") if path.name != "invalid.jsonl"] + POLICIES
        cases = [case for path in paths for case in map(json.loads, path.read_bytes().splitlines()) if "mentions" not in case]
        self.assertGreater(len(cases), 400)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            self.assertEqual(sum(pool.map(formats_that_change, cases), []), [])

    def test_stable_outcomes_and_conditions_of_the_paper(self):
        def outcomes(listed):
            return sorted(json.dumps([each["contracts"], each["slot_stable"]], sort_keys=True) for each in listed)
        for case in map(json.loads, (SHARED / "cases/paper.jsonl").read_text().splitlines()):
            got = slotmatch_json("analyze", "-", input=json.dumps(case["market"]))
            self.assertEqual(outcomes(got["stable_outcomes"]), outcomes(case["stable_outcomes"]), case["name"])
            self.assertEqual({name: got["conditions"][0][name] for name in case["conditions"]}, case["conditions"])

    def test_czech_tables(self):
        real = SHARED / "real"
        self.assertTrue(slotmatch("solve", real / "czech-2024", "--seed", "2024", "--format", "csv").stdout
                        == (real / "czech-2024.expected.csv").read_text())
        self.assertTrue(slotmatch_json("verify", real / "czech-2024", real / "czech-2024.expected.csv", "--seed", "2024")["matches_mechanism"])

    def test_every_unmatched_wpi_student_is_explained(self):
        path = SHARED / "real/wpi-2019.json"
        market = json.loads(path.read_text())
        lists = {agent["id"]: agent["preferences"] for agent in market["agents"]}
        groups = {branch["id"]: len(branch["slots"]) for branch in market["branches"]}
        explanations = slotmatch_json("explain", path, "--unmatched")["explanations"]
        self.assertEqual([each["agent"] for each in explanations], slotmatch_json("solve", path)["outcome"]["unmatched_agents"])
        self.assertTrue(explanations)
        for each in explanations:
            self.assertEqual([refusal["branch"] for refusal in each["refusals"]],
                             [wish["branch"] for wish in lists[each["agent"]] for _ in range(groups[wish["branch"]])])
            for refusal in each["refusals"]:
                self.assertTrue(refusal["reason"] != "REASON_BEATEN" or refusal["decided_by"] != "DECIDER_UNSPECIFIED")
                self.assertIn(refusal["branch"], refusal["text"])


unittest.main()
