"""Markets and answers that are too large to hold as messages: JSON in columns, and output in pieces."""
import copy
import csv
import io
import json
import os
import random
import sqlite3
import subprocess
import sys
import unittest

import grpc

from harness import BUILD, ROOT, SANITIZED, Code, Server, api, eventually, failure, json_format, market_pb2, queue, scratch, slotmatch, wrap


def district(agents):
    """An invented market in rows, with each kind of attribute, terms and gap."""
    pick = random.Random(1)

    def agent(n):
        attributes = {"Score": pick.randrange(50), "zone": pick.choice(["n", "s", None]), "note": None}
        if n % 3 == 0:
            attributes["height"] = pick.random()
        preferences = [{"branch": f"b{b}", **({"terms": "cash", "attributes": {"bid": n % 7}} if (n + b) % 5 == 0 else {})}
                       for b in pick.sample(range(20), pick.randrange(5))]
        return {"preferences": preferences, "attributes": attributes, "id": f"a{n}"}
    slots = [{"id": "local", "count": agents // 100, "eligible": "zone = 'n' AND note IS NULL", "order_by": "height"},
             {"id": "open", "count": agents // 50, "order_by": "bid DESC, score DESC"}]
    return {"agents": [agent(n) for n in range(agents)], "branches": [{"id": f"b{b}", "slots": slots} for b in reversed(range(20))],
            "optional_attributes": ["note"], "lottery": {"seed": "s"}}


def saved(market, suffix=".json"):
    """As JSON, which at this size is read into columns, or as binary, whose rows stay rows."""
    path = scratch() / f"market{suffix}"
    if suffix == ".json":
        path.write_text(json.dumps(market, indent=1))
    else:
        path.write_bytes((json_format.ParseDict(market, market_pb2.Market()) if isinstance(market, dict) else market).SerializeToString())
    return path


DISTRICT = district(9000)
# Prints a command's peak in KiB. That includes its parent's, so the parent must be small.
PEAK = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"


class LargeJson(unittest.TestCase):
    def test_columns_give_what_rows_give(self):
        market = {**DISTRICT, "held": [{"agent": "a8000", "branch": "b3"}]}
        text, rows = saved(market), saved(market, ".binpb")
        self.assertGreater(text.stat().st_size, 1 << 20)
        for name, *flags in ["solve", "--waitlists"], ["explain", "--unmatched"]:
            self.assertTrue(slotmatch(name, text, *flags, "--format", "json").stdout == slotmatch(name, rows, *flags, "--format", "json").stdout, name)

    def test_faults_have_the_paths_of_rows(self):
        def changed(index, **fields):
            market = {**DISTRICT, "agents": list(DISTRICT["agents"])}
            market["agents"][index] = {**market["agents"][index], **fields}
            return market
        of_branch = copy.deepcopy(DISTRICT)
        of_branch["branches"][0]["attributes"] = {"bid": "high"}
        markets = [changed(5000, id="a7"), changed(8999, id=""), changed(5000, preferences=[{"branch": "b1"}, {"branch": "b2"}, {"branch": "b1"}]),
                   changed(5000, preferences=[{"branch": "bb1"}]), changed(5000, preferences=[{"branch": "b1", "terms": "\a"}]),
                   changed(5000, attributes={"Score": "9"}), changed(5000, attributes={"Score": 1, "score": 2}), changed(5000, attributes={"choice": 1}),
                   changed(5000, attributes={"terms": None}), of_branch, {**DISTRICT, "agent_blocks": [{}]}]
        for number, market in enumerate(markets):
            said, wanted = (slotmatch("solve", saved(market, suffix), exit_code=2).stderr.split("slotmatch: ")[1] for suffix in (".json", ".binpb"))
            if "given twice" in wanted:  # Which spelling comes second is up to Protobuf's map.
                said, wanted = said.lower().split(" is given")[0], wanted.lower().split(" is given")[0]
            self.assertEqual(said, wanted, number)
        said = slotmatch("compare", saved(district(6000)), saved(markets[0]), exit_code=2).stderr
        self.assertIn('market_b.agents[5000].id: "a7" repeats agents[7].id', said)

    def test_a_syntax_error_has_its_line_and_column(self):
        path = saved(DISTRICT)
        text = path.read_text().replace('"id": "a8000"', '"id": a8000')
        path.write_text(text)
        line = text[:text.index("a8000")].count("\n") + 1
        self.assertIn(f"line {line}, column 10: agents[8000].id: syntax error", slotmatch("solve", path, exit_code=2).stderr)

    def test_numbers_in_quotes_draw_their_warning(self):
        market = {**DISTRICT, "agents": [{**agent, "attributes": {**agent["attributes"], "Score": "9"}} for agent in DISTRICT["agents"]]}
        self.assertIn('"score" has numbers in quotes', slotmatch("solve", saved(market)).stderr)

    def test_convert_keeps_the_rows(self):
        out = scratch() / "out.json"
        slotmatch("convert", saved(DISTRICT), "-o", out)
        self.assertEqual(json.loads(out.read_text())["agents"][5000]["attributes"], DISTRICT["agents"][5000]["attributes"])


class LargeBinary(unittest.TestCase):
    """The blocks of a file of over 1 MiB reach the service as they are, in this process or a server."""

    @classmethod
    def setUpClass(cls):
        cls.market = queue(120_000)
        cls.market.branches.add(id="spare").slots.add(count=50)
        cls.market.fallback.order_by = "n"
        cls.market.agent_blocks[1].terms.dictionary.extend(["", "cash"])
        cls.market.agent_blocks[1].terms.codes.extend(n % 2 for n in range(50_000))
        cls.market.agent_blocks.insert(1, market_pb2.AgentBlock())
        cls.ways = [], ["--server", cls.enterClassContext(Server()).address]

    def test_they_give_what_decoded_blocks_give(self):
        binary, text = saved(self.market, ".binpb"), scratch() / "market.txtpb"
        text.write_text(str(self.market))
        self.assertGreater(binary.stat().st_size, 1 << 20)
        for name, *flags in (["solve", "--with-unmatched", "--with-origins", "--format", "csv"], ["solve", "--seed", "t", "--format", "json"], ["validate"],
                             ["explain", "--unmatched", "--format", "csv"]):
            wanted = slotmatch(name, text, *flags).stdout
            for way in self.ways:
                self.assertTrue(slotmatch(name, binary, *flags, *way).stdout == wanted, (flags, way))

    def test_a_blocks_fields_may_come_in_any_order(self):
        path, whole = scratch() / "market.binpb", saved(self.market, ".binpb")
        late = market_pb2.AgentBlock(agent_attributes=[{"name": "n", "integers": [10**6]}]).SerializeToString() + wrap(3, b"\0") + b"\x10\x01" + wrap(1, b"late")
        path.write_bytes(whole.read_bytes() + wrap(5, late))
        self.assertTrue(slotmatch("solve", path, "--format", "csv").stdout.endswith("\nlate,b,,1,1\n"))

    def test_a_fault_in_one_names_the_file_or_the_field(self):
        path, whole = scratch() / "market.binpb", self.market.SerializeToString()
        damaged = f"{path}: not a binary market, or damaged or cut short"
        for block, wanted in [(wrap(1, b"\xff"), damaged), (wrap(3, b"\x80"), damaged), (b"\x0a\x05", damaged),
                              (wrap(15, b""), f"{path}: agent_blocks[4]: unknown field number 15"),
                              (wrap(1, b"a7") + b"\x10\x00", 'agent_blocks[4].ids[0]: "a7" repeats agent_blocks[0].ids[7]')]:
            path.write_bytes(whole + wrap(5, block))
            for way in self.ways:
                self.assertIn(wanted, slotmatch("solve", path, "--format", "csv", *way, exit_code=2).stderr)

    def test_the_seats_printed_are_those_of_the_file_that_was_solved(self):
        path = saved(queue(400_000), ".binpb")
        wanted = slotmatch("solve", path, "--format", "csv").stdout.encode()
        with subprocess.Popen([BUILD / "bin/slotmatch", "solve", path, "--format", "csv"], stdout=subprocess.PIPE) as command:
            first = command.stdout.read(1)  # The rest waits for room in the pipe.
            with path.open("r+b") as file:
                file.write(path.read_bytes().replace(b"a3", b"z3"))
            self.assertTrue(first + command.stdout.read() == wanted)


class LargeOutcomes(unittest.TestCase):
    def test_the_verdict_is_that_of_the_same_seats_as_messages(self):
        market = json_format.ParseDict(district(20_000), market_pb2.Market())
        paths = saved(market, ".binpb"), saved(district(20_000))
        with Server() as server:
            right = [json_format.MessageToDict(seat) for seat in server.stub.Solve(api.SolveRequest(market=market)).outcome.assignments]
            self.assertGreater(len(right), 9000)
            seat = right[8000]
            changes = [[seat], [], [seat, seat], [{**seat, "slot": "gone"}], [{**seat, "slot": ""}], [{**seat, "choice": 9}], [{**seat, "branch": "b99"}],
                       [{**seat, "slot": {"open": "local", "local": "open"}[seat["slot"]]}], [{**seat, "agent": "nobody"}], [{**seat, "terms": "miles"}]]
            for number, seats in enumerate([*(right[:8000] + change + right[8001:] for change in changes), right[::-1]]):
                wanted = server.stub.Verify(api.VerifyRequest(market=market, outcome={"assignments": seats}))
                outcome = scratch() / ("outcome.csv" if number % 4 < 2 else "outcome.json")
                with outcome.open("w") as file:
                    if outcome.suffix == ".json":
                        json.dump({"assignments": seats}, file)
                    else:
                        csv.DictWriter(file, columns := ["agent", "branch", "terms", "slot", "choice"]).writerows([dict(zip(columns, columns)), *seats])
                printed = slotmatch("verify", paths[number % 2], outcome, "--format", "json", exit_code=int(not wanted.stable)).stdout
                self.assertEqual(json_format.Parse(printed, api.VerifyResponse()), wanted, number)


class Pieces(unittest.TestCase):
    def test_pieces_print_what_the_whole_answer_holds(self):
        market = json_format.ParseDict(district(20_000), market_pb2.Market())
        market.ClearField("lottery")  # For a warning.
        path = saved(market, ".binpb")
        with Server() as server, grpc.insecure_channel(server.address, [("grpc.max_receive_message_length", -1)]) as channel:
            stub = type(server.stub)(channel)
            for words, whole in ((["solve", "--waitlists"], stub.Solve(api.SolveRequest(market=market, include_waitlists=True))),
                                 (["solve", "--waitlists", "--compact"], stub.Solve(api.SolveRequest(market=market, include_waitlists=True, compact=True))),
                                 (["explain", "--everyone"], stub.Explain(api.ExplainRequest(market=market, everyone=True)))):
                self.assertTrue(whole.warnings)
                for form in "table", "csv", "json":
                    printed = slotmatch(*words, path, "--format", form, "--threads", 3).stdout
                    self.assertTrue(printed == slotmatch(*words, path, "--format", form, "--server", server.address).stdout, (words, form))
                self.assertTrue(json_format.Parse(printed, type(whole)()) == whole, words)

    def test_everyone_is_explained_once_and_as_if_alone(self):
        path = saved(DISTRICT)
        rows = list(csv.reader(io.StringIO(slotmatch("explain", path, "--everyone", "--agent", "a5000", "--format", "csv").stdout)))[1:]
        order = [row[0] for row, before in zip(rows, [[""], *rows]) if row[0] != before[0]]
        self.assertEqual(order, ["a5000", *(f"a{n}" for n in range(9000) if n != 5000)])
        alone = list(csv.reader(io.StringIO(slotmatch("explain", path, "--agent", "a8999", "--format", "csv").stdout)))[1:]
        self.assertEqual(alone, [row for row in rows if row[0] == "a8999"])
        self.assertEqual(slotmatch("explain", path, "--everyone").stdout.count("\n\n"), 8999)

    def test_a_file_gets_its_mark_however_late_the_first_accent_is(self):
        market = queue(30_000)
        market.agent_blocks[0].ids[-1] = "Zoë"
        path, out = saved(market, ".binpb"), scratch() / "letters.csv"
        slotmatch("explain", path, "--everyone", "-o", out)
        marked = "\ufeff" + slotmatch("explain", path, "--everyone", "--format", "csv").stdout
        self.assertGreater(marked.index("ë"), 2 << 20)
        self.assertTrue(out.read_text() == marked)
        self.assertTrue(slotmatch("explain", path, "--everyone", "--format", "csv", "-o", "/dev/stdout").stdout == marked)

    def test_a_command_that_is_cut_off_leaves_the_old_file(self):
        path, folder = saved(queue(20_000, 1000), ".binpb"), scratch()
        out = folder / "letters.csv"
        out.write_text("old")

        def written(process):
            with open(f"/proc/{process.pid}/io") as counts:
                return int(dict(line.split(": ") for line in counts)["wchar"])
        for victim in "command", "server":
            with Server() as server:
                with subprocess.Popen([BUILD / "bin/slotmatch", "explain", path, "--everyone", "-o", out, "--server", server.address], stderr=subprocess.DEVNULL) as process:
                    eventually(lambda: written(process) > 5_000_000, 300)
                    (process if victim == "command" else server).kill()
                self.assertEqual(process.returncode, -9 if victim == "command" else 3)
            self.assertEqual((os.listdir(folder), out.read_text()), (["letters.csv"], "old"))

    @unittest.skipIf(SANITIZED, "the sanitizers hold freed memory")
    def test_neither_end_holds_the_answer(self):
        path, out = saved(queue(2500, 1000), ".binpb"), scratch() / "letters.csv"
        with Server("--memory-budget", 100_000_000) as server:
            for flags in [], ["--server", server.address]:
                run = subprocess.run([sys.executable, "-c", PEAK, BUILD / "bin/slotmatch", "explain", path, "--everyone", "-o", out, *flags],
                                     capture_output=True, text=True, check=True)
                self.assertGreater(out.stat().st_size, 200e6)
                self.assertLess(1024 * int(run.stdout), 150e6)
            self.assertLess(server.memory("VmHWM"), 150e6)
        out.unlink()

    def test_a_caller_that_stops_reading_is_let_go(self):
        request = api.ExplainStreamRequest(piece=api.ExplainRequest(market=queue(20_000, 1000), everyone=True))
        with Server("--stall-timeout", "1s", "--memory-budget", 200_000_000) as server:
            answer = server.stub.ExplainStream(iter([request]))
            self.assertEqual(next(each for each in answer if each.piece.explanations).piece.explanations[0].agent, "a0")
            eventually(lambda: server.log("call"))
            self.assertEqual(server.log("call")[0]["code"], "DEADLINE_EXCEEDED")
            eventually(lambda: server.metric("slotmatch_workers_busy") == 0)
            self.assertIn(failure(list, answer).code(), (Code.DEADLINE_EXCEEDED, Code.CANCELLED))

    def test_a_command_whose_output_is_not_read_names_the_stall_timeout(self):
        path = saved(queue(20_000, 1000), ".binpb")
        with Server("--stall-timeout", "1s") as server:
            with subprocess.Popen([BUILD / "bin/slotmatch", "explain", path, "--everyone", "--format", "csv", "--server", server.address],
                                  stdout=subprocess.PIPE, stderr=subprocess.PIPE) as command:
                eventually(lambda: server.log("call"))
                self.assertIn(b"stall-timeout", command.communicate(timeout=120)[1])
            self.assertEqual(command.returncode, 3)

    def test_a_full_disk_ends_the_call(self):
        path = saved(queue(20_000, 1000), ".binpb")
        with Server() as server:
            for flags in [], ["--server", server.address]:
                self.assertIn("cannot write /dev/full", slotmatch("explain", path, "--everyone", "-o", "/dev/full", *flags, exit_code=2).stderr)
            eventually(lambda: server.metric("slotmatch_workers_busy") == 0)

    def test_the_recipe_for_results_day_stores_every_letter(self):
        recipe = (ROOT / "docs/api.md").read_text().split("## Results day")[1].split("```")[1].removeprefix("python")
        database = sqlite3.connect(":memory:")
        database.execute("CREATE TABLE letters (agent PRIMARY KEY, explanation)")
        market = queue(30_000)
        with Server() as server:
            exec(recipe, {"api": api, "market": market, "stub": server.stub, "database": database})
            alone = server.stub.Explain(api.ExplainRequest(market=market, agents=["a29000"])).explanations[0]
        self.assertEqual(database.execute("SELECT count(*) FROM letters").fetchone(), (30_000,))
        self.assertEqual(type(alone).FromString(*database.execute("SELECT explanation FROM letters WHERE agent = 'a29000'").fetchone()), alone)
