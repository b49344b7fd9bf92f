"""The real server from stock clients: Python's grpcio, buf curl and promtool."""
import json
import re
import subprocess
import unittest

from harness import BUILD, EXAMPLES, ROOT, Code, Server, api, calls, detail, eventually, example, failure, is_serving, queue, slotmatch


class Service(unittest.TestCase):
    def setUp(self):
        self.server = self.enterContext(Server())
        self.stub = self.server.stub

    def test_solves_and_counts(self):
        outcome = self.stub.Solve(api.SolveRequest(market=example("paper/example-3"))).outcome
        self.assertEqual([(seat.agent, seat.terms, seat.slot) for seat in outcome.assignments], [("i", "0", "s2"), ("j", "1", "s1")])
        self.assertEqual(self.server.metric("slotmatch_solve_duration_seconds_count"), 1)
        self.assertEqual(self.server.metric("slotmatch_calls_total", method="Solve", code="OK"), 1)
        self.assertEqual(self.server.metric("slotmatch_market_contracts_sum"), 6)
        page = self.server.metrics()
        bounds = [float(bound) for bound in re.findall(r'solve_duration_seconds_bucket\{le="(.*)"', page)]
        self.assertEqual((bounds[0], bounds[-2]), (50e-6, 60))
        lint = subprocess.run(["promtool", "check", "metrics"], input=page, capture_output=True, text=True)
        self.assertEqual((lint.returncode, lint.stdout + lint.stderr), (0, ""))

    def test_released_metrics_remain_and_are_documented(self):
        names = set(re.findall(r"^# TYPE ((?:slotmatch|process)_\w+)", self.server.metrics(), re.M))
        self.assertEqual(names, set(re.findall(r"^\| `(\w+)", (ROOT / "docs/metrics.md").read_text(), re.M)))

    def test_every_rpc_takes_rows_and_columns(self):
        for market in example("paper/example-4"), queue(6):
            for name, call in calls(self.stub, market).items():
                self.assertTrue(any(part.ByteSize() for part in call()), name)

    def test_a_bad_market_gets_every_fault_with_its_field(self):
        market = example("school/minority-reserves")
        market.agents[1].id = "ana"
        market.branches[1].slots[1].order_by = "scroe"
        error = failure(self.stub.Solve, api.SolveRequest(market=market))
        self.assertEqual(error.code(), Code.INVALID_ARGUMENT)
        self.assertIn('branches[1].slots[1].order_by: unknown attribute "scroe"; did you mean "score"?', error.details())
        self.assertEqual([each.field for each in detail(error, "BadRequest").field_violations],
                         ["market.agents[1].id", "market.branches[1].slots[1].order_by"])

    def test_thousands_of_long_faults_still_arrive(self):
        market = queue(2)
        market.ClearField("agent_blocks")
        for n in range(3000):
            market.agents.add(id=f"{'学' * 200}{n}", preferences=[{"branch": "校" * 200}])
        error = failure(self.stub.Solve, api.SolveRequest(market=market))
        self.assertEqual(error.code(), Code.INVALID_ARGUMENT)
        self.assertGreater(len(detail(error, "BadRequest").field_violations), 1)

    def test_a_stock_client_streams_a_market_and_an_outcome_over_4_mib(self):
        market = queue(500_000)
        self.assertGreater(market.ByteSize(), 4 << 20)
        pieces = [{"branches": market.branches, "lottery": market.lottery}, *({"agent_blocks": [block]} for block in market.agent_blocks)]
        response = api.SolveResponse()
        for part in self.stub.SolveStream(api.SolveStreamRequest(piece={"market": piece}) for piece in pieces):
            response.MergeFrom(part.piece)
        self.assertGreater(response.ByteSize(), 4 << 20)
        self.assertTrue([seat.agent for seat in response.outcome.assignments] == [f"a{n}" for n in range(250_000, 500_000)])

    def test_buf_curl_works_by_reflection(self):
        def curl(*words):
            return subprocess.run(["npx", "--no", "--", "buf", "curl", "--protocol", "grpc", "--http2-prior-knowledge", *words],
                                  cwd=ROOT, check=True, capture_output=True, text=True).stdout
        url = f"http://{self.server.address}"
        self.assertIn("grpc.health.v1.Health/Check", curl("--list-methods", url))
        request = json.dumps({"market": json.loads((EXAMPLES / "paper/example-1.json").read_text())})
        self.assertEqual(json.loads(curl("-d", request, f"{url}/slotmatch.v1.MatchingService/Solve"))["outcome"]["unmatchedAgents"], ["j"])

    def test_a_port_in_use_is_a_clear_failure(self):
        for flag, taken in ("--listen", self.server.address), ("--metrics-listen", self.server.started["metrics_address"]):
            ports = {"--listen": "127.0.0.1:0", "--metrics-listen": "127.0.0.1:0", flag: taken}
            run = subprocess.run([BUILD / "bin/slotmatch-server", *sum(ports.items(), ())], capture_output=True, text=True, timeout=60)
            self.assertEqual(run.returncode, 3)
            self.assertIn(f"{taken}: the port is already in use", run.stderr)
        self.assertTrue(is_serving(self.server.channel))

    def test_a_line_a_call_and_never_the_market(self):
        trace = "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01"
        market = queue(2)
        market.agent_blocks[0].ids[0] = market.branches[0].id = market.lottery.seed = "secret"
        _, call = self.stub.Solve.with_call(api.SolveRequest(market=market), metadata=[("x-request-id", "r-1"), ("traceparent", trace)])
        self.assertEqual(dict(call.initial_metadata())["x-request-id"], "r-1")
        market.branches[0].slots[0].eligible = "secret"
        error = failure(self.stub.Solve, api.SolveRequest(market=market), metadata=[("x-request-id", "a secret"), ("traceparent", "secret")])
        self.assertIn("secret", error.details())
        self.assertEqual(failure(self.server.channel.unary_unary("/secret/secret"), b"").code(), Code.UNIMPLEMENTED)
        eventually(lambda: len(self.server.log("call")) == 3)
        first, second, _ = self.server.log("call")
        self.assertEqual((first["request_id"], first["traceparent"], first["code"], first["agents"]), ("r-1", trace, "OK", 2))
        self.assertEqual((second["code"], len(second["request_id"])), ("INVALID_ARGUMENT", 16))
        self.assertNotIn("secret", self.server.log_path.read_text() + self.server.metrics())


class Settings(unittest.TestCase):
    def test_every_flag_is_documented_and_has_a_variable(self):
        program = BUILD / "bin/slotmatch-server"
        flags = set(re.findall(r"^  (--[\w-]+) \S", subprocess.run([program, "--help"], capture_output=True, text=True).stdout, re.M))
        self.assertEqual(flags, set(re.findall(r"^\| `(--[\w-]+)", (ROOT / "docs/operations.md").read_text(), re.M)))
        for flag in flags:
            env = {"SLOTMATCH_LISTEN": "127.0.0.1:0", "SLOTMATCH_METRICS_LISTEN": "127.0.0.1:0", "SLOTMATCH_" + flag[2:].upper().replace("-", "_"): "nonsense"}
            self.assertEqual(subprocess.run([program], env=env, capture_output=True, timeout=60).returncode, 2, flag)

    def test_empty_variables_and_senseless_values_stop_the_start(self):
        for name, value in [("TOKEN_FILE", ""), ("TLS_CERT", ""), ("TLS_CLIENT_CA", ""), ("MEMORY_BUDGET", "-1"), ("MEMORY_BUDGET", "60"),
                            ("MEMORY_BUDGET", "60%"), ("MAX_MESSAGE_BYTES", "0"), ("TIME_LIMIT", "0")]:
            env = {"SLOTMATCH_LISTEN": "127.0.0.1:0", "SLOTMATCH_METRICS_LISTEN": "", "SLOTMATCH_" + name: value}
            run = subprocess.run([BUILD / "bin/slotmatch-server"], env=env, capture_output=True, text=True, timeout=20)
            self.assertEqual(run.returncode, 2, name)
            self.assertIn(name.lower().replace("_", "-"), run.stderr)

    def test_a_flag_wins_over_its_variable(self):
        with Server("--workers", 3, env={"SLOTMATCH_WORKERS": "5", "SLOTMATCH_MEMORY_BUDGET": "64MiB"}) as server:
            self.assertEqual((server.started["workers"], server.started["memory_budget"]), (3, 64 << 20))
            self.assertEqual(slotmatch("health", env={"SLOTMATCH_SERVER": server.address}).stdout, "SERVING\n")
