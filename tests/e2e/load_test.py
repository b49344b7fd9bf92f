"""Limits, overload, cancellation and shutdown. How long these take is for the benchmarks."""
import contextlib
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor

import grpc

from harness import SANITIZED, Code, Server, api, calls, detail, eventually, example, failure, is_serving, queue, scratch, slotmatch, wrap

SOLVE = "/slotmatch.v1.MatchingService/Solve"
FLIGHT = api.SolveRequest(market=example("airline/airline-upgrades"))
# Each newcomer pushes everyone down a slot: ten billion steps, which no test waits for.
ENDLESS = queue(200_000, groups=50_000)


def is_idle(server):
    return server.metric("slotmatch_calls_in_flight") == server.metric("slotmatch_workers_busy") == server.metric("slotmatch_memory_reserved_bytes") == 0


class Limits(unittest.TestCase):
    def assert_refused(self, error, limit):
        self.assertEqual(error.code(), Code.RESOURCE_EXHAUSTED, error.details())
        self.assertIn(limit, error.details())
        self.assertEqual((detail(error, "ErrorInfo").metadata["limit"], detail(error, "RetryInfo")), (limit, None))

    def test_each_limit_refuses_by_name(self):
        for limit, value in {"max-agents": 6, "max-contracts": 12, "max-branches": 1, "max-slot-groups": 3, "max-attributes": 1,
                             "max-message-bytes": 100, "max-request-bytes": 100}.items():
            with self.subTest(limit), Server(f"--{limit}", value) as server:
                for name, call in calls(server.stub, example("school/minority-reserves")).items():
                    self.assert_refused(failure(call), limit)

    def test_limits_on_rules_and_studies(self):
        with Server("--max-rule-length", 30, "--max-rule-depth", 3, "--max-draws", 5, "--max-orders", 5) as server:
            for rule, limit in ("n" + " " * 30, "max-rule-length"), ("((((n))))", "max-rule-depth"):
                market = queue(2)
                market.branches[0].slots[0].order_by = rule
                self.assertIn(limit, failure(server.stub.Solve, api.SolveRequest(market=market)).details())
            self.assert_refused(failure(list, server.stub.Simulate(api.SimulateRequest(market=queue(2), draws=6))), "max-draws")
            self.assert_refused(failure(list, server.stub.Precedence(api.PrecedenceRequest(market=queue(2, 3), group_by="n"))), "max-orders")
            path = scratch() / "market.binpb"
            path.write_bytes(queue(2).SerializeToString())
            self.assertIn("max-draws", slotmatch("simulate", path, "--server", server.address, exit_code=2).stderr)

    @unittest.skipIf(SANITIZED, "a sanitizer cannot run under a memory cap")
    def test_requests_that_would_swell_leave_a_capped_server_standing(self):
        cap = 768 << 20

        # The cap also counts the unused address space that calls leave with the allocator, and that makes a
        # later call's refusal an overload. So each kind of request gets a server of its own.
        @contextlib.contextmanager
        def capped():
            with Server("--workers", 2, memory_cap=cap) as server:
                yield server
                eventually(lambda: is_idle(server))
                self.assertEqual(server.stub.Solve(FLIGHT, wait_for_ready=True, timeout=60).outcome.summary.matched, 5)
                self.assertLess(server.memory("VmHWM"), cap)
        with capped() as server:  # Small requests with huge answers.
            long_id = queue(100_000)
            long_id.branches[0].id = "b" * 100_000
            self.assert_refused(failure(server.stub.Solve, api.SolveRequest(market=long_id)), "memory-budget")
            self.assert_refused(failure(server.stub.Explain, api.ExplainRequest(market=queue(20_000, 500), unmatched=True)), "memory-budget")
            long_ids = queue(5, groups=7)
            for number, group in enumerate(long_ids.branches[0].slots):
                group.id = str(number) * 30_000
            self.assert_refused(failure(list, server.stub.Precedence(api.PrecedenceRequest(market=long_ids, group_by="n"))), "memory-budget")
        with capped() as server:
            solve = server.channel.unary_unary(SOLVE)
            self.assert_refused(failure(solve, wrap(1, wrap(1, b"") * 25_000_000)), "max-agents")
            self.assert_refused(failure(solve, wrap(1, wrap(1, b"") * 10_000_000)), "memory-budget")
            names = b"".join(wrap(2, wrap(1, b"n%d" % n) + wrap(2, b"\x20\x01")) for n in range(1_000_000))
            self.assert_refused(failure(solve, wrap(1, wrap(1, wrap(1, b"a") + names))), "max-attributes")
            for algorithm in grpc.Compression.Gzip, grpc.Compression.Deflate:
                self.assertEqual(failure(solve, bytes(cap), compression=algorithm).code(), Code.UNIMPLEMENTED)
            self.assertEqual(failure(solve, bytes(cap)).code(), Code.RESOURCE_EXHAUSTED)
        with capped() as server:
            endless_stream = (api.SolveStreamRequest(fragment=bytes(1 << 20)) for _ in range(1000))
            self.assert_refused(failure(list, server.stub.SolveStream(endless_stream)), "memory-budget")


class Stopping(unittest.TestCase):
    def test_a_deadline_stops_the_work_in_every_rpc(self):
        with Server() as server:
            for name, call in calls(server.stub, ENDLESS).items():
                # These refuse such a market, or are done with it, at once.
                if name not in ("Trace", "Analyze", "Validate", "ValidateStream"):
                    self.assertEqual(failure(call, timeout=0.5).code(), Code.DEADLINE_EXCEEDED, name)
                    eventually(lambda: is_idle(server), seconds=20)

    def test_a_cancelled_call_frees_its_worker_or_its_place_in_the_queue(self):
        with Server("--workers", 1, "--max-queue", 1) as server:
            running, waiting = (server.stub.Solve.future(api.SolveRequest(market=ENDLESS)) for _ in range(2))
            eventually(lambda: server.metric("slotmatch_queue_depth") == server.metric("slotmatch_workers_busy") == 1)
            waiting.cancel()
            eventually(lambda: server.metric("slotmatch_calls_in_flight") == 1 and server.metric("slotmatch_queue_depth") == 0)
            self.assertGreater(eventually(lambda: server.log("call"))[0]["queue_ms"], 0)
            running.cancel()
            eventually(lambda: is_idle(server), seconds=20)

    def test_the_servers_own_time_limit(self):
        with Server("--time-limit", "300ms") as server:
            error = failure(server.stub.Solve, api.SolveRequest(market=ENDLESS))
            self.assertEqual(error.code(), Code.DEADLINE_EXCEEDED)
            self.assertIn("time-limit", error.details())
            eventually(lambda: is_idle(server), seconds=20)

    def test_a_stream_that_stops_sending_or_reading(self):
        done = threading.Event()
        self.addCleanup(done.set)

        def stalling():
            yield api.SolveStreamRequest(piece=FLIGHT)
            done.wait(120)
        with Server("--stall-timeout", "1s") as server:
            self.assertIn("stall-timeout", failure(list, server.stub.SolveStream(stalling())).details())
            market = queue(20_000)
            market.branches[0].id = "b" * 5000
            unread = server.stub.SolveStream(iter([api.SolveStreamRequest(piece={"market": market})]))
            eventually(lambda: server.metric("slotmatch_calls_total", code="DEADLINE_EXCEEDED") == 2 and is_idle(server))
            unread.cancel()

    def test_sigterm_finishes_the_calls_in_flight(self):
        resume = threading.Event()
        self.addCleanup(resume.set)

        def slow_sender():
            resume.wait(120)
            yield api.SolveStreamRequest(piece=FLIGHT)
        with Server("--health-listen", "127.0.0.1:0") as server, grpc.insecure_channel(server.started["health_address"]) as health:
            in_flight = server.stub.SolveStream(slow_sender())
            eventually(lambda: server.metric("slotmatch_calls_in_flight") == 1)
            server.process.terminate()
            eventually(lambda: not is_serving(health))
            eventually(lambda: server.stub.Solve.future(FLIGHT).code() == Code.UNAVAILABLE)
            resume.set()
            self.assertEqual([part.piece.outcome.summary.matched for part in in_flight], [5])
            self.assertEqual(server.process.wait(60), 0)

    def test_the_grace_period_ends(self):
        with Server("--grace-period", "200ms") as server:
            call = server.stub.Solve.future(api.SolveRequest(market=ENDLESS))
            eventually(lambda: server.metric("slotmatch_workers_busy") == 1)
            server.process.terminate()
            self.assertEqual((call.code(), server.process.wait(60)), (Code.UNAVAILABLE, 0))


class Load(unittest.TestCase):
    def test_at_ten_times_capacity_it_sheds_stays_healthy_and_recovers(self):
        with Server("--workers", 2, "--max-queue", 2) as server:
            request = api.SolveRequest(market=ENDLESS).SerializeToString()
            sent = [server.channel.unary_unary(SOLVE).future(request, timeout=120) for _ in range(40)]
            eventually(lambda: sum(call.done() for call in sent) == 36)
            for call in filter(lambda call: call.done(), sent):
                self.assertEqual((call.code(), detail(call, "ErrorInfo").reason), (Code.RESOURCE_EXHAUSTED, "OVERLOADED"))
                self.assertIsNotNone(detail(call, "RetryInfo"))
            self.assertTrue(is_serving(server.channel))
            self.assertEqual(server.metric("slotmatch_calls_refused_total", reason="overloaded"), 36)
            self.assertEqual(server.stub.Solve(FLIGHT, timeout=60).outcome.summary.matched, 5)
            for call in sent:
                call.cancel()
            eventually(lambda: is_idle(server))
            self.assertEqual(server.stub.Solve(api.SolveRequest(market=queue(50_000))).outcome.summary.matched, 25_000)

    def test_a_small_request_that_is_slow_moves_to_the_large_lane(self):
        with Server("--workers", 1) as server:
            request = api.SolveRequest(market=queue(5000, groups=4000))
            self.assertLess(request.ByteSize(), 128 << 10)
            call = server.stub.Solve.future(request)
            eventually(lambda: server.metric("slotmatch_workers_busy", lane="large") == 1)
            self.assertEqual(call.result().outcome.summary.matched, 4000)

    def test_memory_stays_flat_over_100000_good_and_bad_calls(self):
        bad = api.SolveRequest(market=example("school/minority-reserves"))
        bad.market.branches[0].slots[0].eligible = "minorty"
        mix = [(SOLVE, FLIGHT.SerializeToString(), Code.OK), (SOLVE, bad.SerializeToString(), Code.INVALID_ARGUMENT),
               (SOLVE + "Stream", wrap(1, FLIGHT.SerializeToString()), Code.OK), (SOLVE, b"\xff\xff", Code.INVALID_ARGUMENT),
               (SOLVE + "{}", b"", Code.UNIMPLEMENTED)]
        with Server() as server:
            def send(numbers):
                for n in numbers:
                    path, request, code = mix[n % len(mix)]
                    call = server.channel.unary_unary(path.format(n))
                    self.assertEqual(Code.OK if code == Code.OK and call(request, timeout=60) else failure(call, request, timeout=60).code(), code)

            def send_all(first, last):
                with ThreadPoolExecutor(4) as pool:
                    list(pool.map(send, (range(first + k, last, 4) for k in range(4))))
            # A sanitizer holds on to freed memory, and reports any leak itself at the exit.
            send_all(0, 10_000)
            if not SANITIZED:
                warm = server.memory()
                send_all(10_000, 100_000)
                self.assertLess(server.memory() - warm, 4 << 20)
                self.assertEqual(server.metric("slotmatch_calls_total"), 100_000)
            eventually(lambda: is_idle(server))
