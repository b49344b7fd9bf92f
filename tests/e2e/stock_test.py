"""What stock clients and proxies do with us: their own retries, rollouts, and refusals on the way."""
import contextlib
import http.client
import json
import os
import re
import runpy
import signal
import subprocess
import sys
import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue

import grpc

from callers import HTTP, SERVICE, haproxy, is_listening, nginx, open_stream, paused, running
from harness import (BUILD, EXAMPLES, ROOT, STUBS, Code, Server, api, detail, eventually, example, failure, free_address, is_serving, queue,
                     scratch, slotmatch, stub_of)

SCHOOL = EXAMPLES / "backends/school.py"
FLIGHT = api.SolveRequest(market=example("airline/airline-upgrades"))
ONE_SEAT = {"market": {"agents": [{"id": "ana", "preferences": [{"branch": "b"}]}], "branches": [{"id": "b", "slots": [{"count": 1}]}],
                       "lottery": {"seed": "s"}}}
# The channel options that the docs give.
RETRYING = json.loads(re.search(r'```json\n(\{\s*"grpc.service_config".*?)```', (ROOT / "docs/api.md").read_text(), re.S)[1])
RETRYING["grpc.service_config"] = json.dumps(RETRYING["grpc.service_config"])


def node(target, options, request=ONE_SEAT, name="node", stdin=subprocess.DEVNULL):
    return running("node", ROOT / "tests/e2e/grpc_caller.js", target, name, json.dumps(options), json.dumps(request),
                   stdin=stdin, stdout=subprocess.PIPE, text=True)


def fragments(request):
    data = request.SerializeToString()
    return (api.SolveStreamRequest(fragment=data[at:at + 2**20]) for at in range(0, len(data), 2**20))


class Retries(unittest.TestCase):
    @contextlib.contextmanager
    def overloaded(self, server):
        """Holds all of a budget of 4 MiB until a call has been refused."""
        with open_stream(server.stub, {"fragment": bytes((4 << 20) - 40_000)}):
            eventually(lambda: server.metric("slotmatch_memory_reserved_bytes") > 4_000_000)
            before = server.metric("slotmatch_calls_refused_total", reason="overloaded")
            yield
            eventually(lambda: server.metric("slotmatch_calls_refused_total", reason="overloaded") > before)

    def test_pythons_policy_rides_out_overload(self):
        with Server("--memory-budget", "4MiB") as server, contextlib.ExitStack() as stack:
            with self.overloaded(server):
                school = stack.enter_context(running(sys.executable, SCHOOL, server.address, stdout=subprocess.PIPE, text=True,
                                                     env={**os.environ, "PYTHONPATH": str(STUBS)}))
            self.assertIn("ana: north, open", school.stdout.read())
            self.assertEqual(school.wait(), 0)

            # By default, gRPC keeps no more than 256 KiB of a request to send again.
            large = api.SolveRequest(market=queue(2))
            large.market.optional_attributes.append("x" * 300_000)
            for options in runpy.run_path(SCHOOL)["CHANNEL_OPTIONS"], list(RETRYING.items()):
                with grpc.insecure_channel(server.address, options) as channel:
                    with self.overloaded(server):
                        call = stub_of(channel).Solve.future(large, timeout=60)
                    self.assertEqual(call.result().outcome.summary.matched, 1)

    def test_nodes_policy_rides_out_overload(self):
        with Server("--memory-budget", "4MiB") as server, contextlib.ExitStack() as stack:
            with self.overloaded(server):
                caller = stack.enter_context(node(server.address, RETRYING))
            self.assertEqual(json.loads(caller.stdout.read())["outcome"]["assignments"][0]["agent"], "ana")

    def test_neither_retries_a_limit(self):
        with Server("--max-message-bytes", 10) as server, grpc.insecure_channel(server.address, list(RETRYING.items())) as channel:
            self.assertEqual(detail(failure(stub_of(channel).Solve, FLIGHT), "ErrorInfo").reason, "LIMIT_EXCEEDED")
            with node(server.address, RETRYING) as caller:
                self.assertIn("max-message-bytes", caller.stdout.read())
            self.assertEqual(server.metric("slotmatch_calls_total"), 2)

    def test_an_errors_request_id_is_in_its_trailers(self):
        with Server() as server:
            error = failure(server.stub.Solve, api.SolveRequest(), metadata=[("x-request-id", "r-1")])
            self.assertEqual((error.initial_metadata(), dict(error.trailing_metadata())["x-request-id"]), ((), "r-1"))

    def test_node_is_warned_of_an_undefined_value(self):
        # In JSON, as in Protobuf, {numberValue: undefined} is {}.
        request = json.loads(json.dumps(ONE_SEAT))
        request["market"]["agents"][0]["attributes"] = {"score": {}}
        with Server() as server, node(server.address, {}, request) as caller:
            self.assertIn('"score" of agent "ana" is a Value with no kind', json.loads(caller.stdout.read())["warnings"][0])


class Rollouts(unittest.TestCase):
    def test_a_rolling_restart_loses_no_call(self):
        """No caller here has a retry policy, and each replica drains with a long call in flight."""
        replicas = [self.enterContext(Server(*HTTP)) for _ in range(2)]
        direct = "ipv4:" + ",".join(replica.address for replica in replicas)
        front, http_front = self.enterContext(haproxy(*replicas))
        round_robin = {"grpc.service_config": json.dumps({"loadBalancingConfig": [{"round_robin": {}}]})}
        backoff = {"grpc.max_reconnect_backoff_ms": 1000}
        routes = {"pick_first": (direct, backoff), "round_robin": (direct, backoff | round_robin), "haproxy": (front, {})}
        done = threading.Event()

        def python(name, target, options):
            with grpc.insecure_channel(target, [*options.items(), ("grpc.use_local_subchannel_pool", 1)]) as channel:
                while not done.wait(0.001):
                    stub_of(channel).Solve(FLIGHT, metadata=[("x-request-id", name)], timeout=60)

        def plain_http():
            with contextlib.closing(http.client.HTTPConnection(http_front, timeout=60)) as connection:
                while not done.wait(0.001):
                    connection.request("POST", SERVICE + "Solve", json.dumps(ONE_SEAT), {"Content-Type": "application/json", "X-Request-Id": "http"})
                    with connection.getresponse() as response:
                        self.assertIn(b'"agent":"ana"', response.read())

        def command():
            while not done.wait(0.02):
                slotmatch("solve", EXAMPLES / "paper/example-1.json", "--server", front, "--attempts", 1, "--request-id", "command")

        def await_callers(replica, names):
            seen = len(replica.log("call"))

            def all_seen():
                for caller in callers:
                    self.assertFalse(caller.done() and caller.result())
                return names <= {line["request_id"] for line in replica.log("call")[seen:]}
            eventually(all_seen)

        nodes = {name: self.enterContext(node(*route, name=f"node-{name}", stdin=subprocess.PIPE)) for name, route in routes.items()}
        everyone = {"http", "command", *(f"{language}-{name}" for language in ("node", "python") for name in routes)}
        balanced = {name for name in everyone if "pick_first" not in name}
        with ThreadPoolExecutor(5) as pool:
            callers = [*(pool.submit(python, f"python-{name}", *route) for name, route in routes.items()), pool.submit(plain_http), pool.submit(command)]
            try:
                await_callers(replicas[0], everyone)
                for n in 0, 1:
                    old, other = replicas[n], replicas[1 - n]
                    await_callers(other, balanced)
                    with open_stream(old.stub, {"piece": FLIGHT}) as long_call:
                        self.assertTrue(is_serving(old.channel))  # On its connection, and so after it.
                        old.process.terminate()
                        eventually(lambda: not is_listening(old.address))
                        await_callers(other, everyone)
                    self.assertEqual([part.piece.outcome.summary.matched for part in long_call], [5])
                    self.assertEqual(old.process.wait(60), 0)
                    replicas[n] = self.enterContext(Server("--listen", old.address, "--http-listen", old.started["http_address"]))
                    # A caller that found this replica gone will not try it again until its backoff, with 20% of jitter, has
                    # passed. One with pick_first shows no sign of that, and would have nowhere to go.
                    time.sleep(1.5)
                await_callers(replicas[1], balanced)
            finally:
                done.set()
            for caller in callers:
                caller.result()
        for name, caller in nodes.items():
            *failures, answer = caller.communicate()[0].splitlines()
            self.assertEqual(failures, [], name)
            self.assertEqual(json.loads(answer)["outcome"]["summary"]["matched"], 1)

    def test_the_last_answer_on_a_connection_arrives_whole(self):
        """A connection that is closed outright loses about half of these."""
        for proxy, agents in [(haproxy, 100), (haproxy, 100), (haproxy, 6000), (nginx, 6000)] * 2:
            request = api.SolveRequest(market=queue(agents))
            request.market.branches[0].id = "b" * 1000
            with (self.subTest(proxy.__name__, agents=agents), Server() as server, proxy(server, server) as (front, _),
                  grpc.insecure_channel(front) as channel):
                with open_stream(stub_of(channel), {"piece": request}) as call:
                    eventually(lambda: server.metric("slotmatch_calls_in_flight") == 1)
                    server.process.terminate()
                    eventually(lambda: not is_listening(server.address))
                self.assertEqual(sum(len(part.piece.outcome.assignments) for part in call), agents // 2)

    def test_a_busy_nginx_passes_on_the_last_answer(self):
        """It drops an answer that it reads in one go with a PING and the connection's end."""
        for _ in range(3):
            with Server() as server, nginx(server, server) as (front, proxy), grpc.insecure_channel(front) as channel:
                pieces = SimpleQueue()
                self.addCleanup(pieces.put, None)
                call = stub_of(channel).SolveStream(iter(pieces.get, None), timeout=120)
                pieces.put(api.SolveStreamRequest(piece=FLIGHT))
                eventually(lambda: server.metric("slotmatch_calls_in_flight") == 1)
                server.process.terminate()
                eventually(lambda: not is_listening(server.address))
                time.sleep(0.5)  # gRPC answers data that follows a pause with a PING.
                with paused(server.process):
                    pieces.put(api.SolveStreamRequest(piece={}))
                    pieces.put(None)
                    time.sleep(0.2)
                    with paused(proxy):
                        server.process.send_signal(signal.SIGCONT)
                        time.sleep(0.3)
                self.assertEqual([part.piece.outcome.summary.matched for part in call], [5])

    def test_a_drain_waits_for_the_caller_of_a_late_call(self):
        """The call ends over 6 s after the GOAWAY, on a connection that gRPC has yet to close."""
        with Server("--time-limit", "7s") as server, nginx(server, server) as (front, proxy), grpc.insecure_channel(front) as channel:
            with open_stream(stub_of(channel), {"piece": FLIGHT}) as call:
                eventually(lambda: server.metric("slotmatch_calls_in_flight") == 1)
                with paused(proxy):
                    server.process.terminate()
                    eventually(lambda: server.log("call"))
                    time.sleep(2.5)  # Time enough to exit.
                    self.assertIsNone(server.process.poll())
                self.assertIn("time-limit", failure(list, call).details())

    def test_an_idle_caller_moves_too(self):
        with Server() as one, Server() as two, grpc.insecure_channel(f"ipv4:{one.address},{two.address}") as channel:
            stub_of(channel).Solve(FLIGHT)
            one.process.terminate()
            self.assertEqual(one.process.wait(60), 0)
            stub_of(channel).Solve(FLIGHT)
            self.assertEqual(two.metric("slotmatch_calls_total"), 1)

    def test_haproxy_leaves_a_replica_during_its_drain_delay(self):
        with Server("--drain-delay", "2m") as one, Server() as two, haproxy(one, two) as (front, _), grpc.insecure_channel(front) as channel:
            def calls_to_one():
                before = one.metric("slotmatch_calls_total")
                for _ in range(20):
                    stub_of(channel).Solve(FLIGHT)
                return one.metric("slotmatch_calls_total") - before
            try:
                eventually(calls_to_one)
                one.process.terminate()
                eventually(lambda: calls_to_one() == 0, seconds=20)
                self.assertFalse(is_serving(one.channel))
            finally:
                one.kill()


class Proxies(unittest.TestCase):
    def test_large_uploads_and_their_refusals_get_through(self):
        request = api.SolveRequest(market=queue(400_000))
        self.assertGreater(request.ByteSize(), 5_000_000)
        folder, token = scratch(), [("authorization", "Bearer t")]
        (folder / "token").write_text("t\n")
        (folder / "market.binpb").write_bytes(request.market.SerializeToString())
        with Server("--token-file", folder / "token", "--max-request-bytes", "3MiB") as server:
            for proxy in haproxy, nginx:
                with self.subTest(proxy.__name__), proxy(server, server) as (front, _), grpc.insecure_channel(front) as channel:
                    stub = stub_of(channel)
                    fitting = api.SolveRequest(market=queue(150_000), compact=True)
                    self.assertGreater(fitting.ByteSize(), 1_500_000)
                    self.assertEqual(sum(part.piece.outcome.summary.matched for part in stub.SolveStream(fragments(fitting), metadata=token)), 75_000)
                    for metadata, message in ([], "needs a bearer token"), (token, "max-request-bytes"):
                        self.assertIn(message, failure(stub.Solve, request, metadata=metadata).details())
                        self.assertIn(message, failure(list, stub.SolveStream(fragments(request), metadata=metadata)).details())
                    before = server.metric("slotmatch_calls_total")
                    solve = ["solve", folder / "market.binpb", "--server", front]
                    self.assertIn("UNAUTHENTICATED", slotmatch(*solve, exit_code=3).stderr)
                    self.assertIn("max-request-bytes", slotmatch(*solve, "--token-file", folder / "token", exit_code=2).stderr)
                    self.assertEqual(server.metric("slotmatch_calls_total"), before + 2)

    def test_an_answer_gets_through_before_its_upload_has_ended(self):
        """Node.js sends a request and its end in two frames. Here the answer comes between them."""
        answered = threading.Event()
        self.addCleanup(answered.set)

        def upload():
            yield FLIGHT.SerializeToString()
            answered.wait(60)
        with Server() as server, haproxy(server, server) as (front, _), grpc.insecure_channel(front) as channel:
            call = channel.stream_stream(SERVICE + "Solve")(upload(), timeout=60)
            self.assertEqual(api.SolveResponse.FromString(next(call)).outcome.summary.matched, 5)
            answered.set()
            self.assertEqual(call.code(), Code.OK)

    def test_a_refused_stream_that_pauses_is_told_so_and_holds_no_memory(self):
        with Server("--max-request-bytes", 10, "--stall-timeout", "5m") as server, open_stream(server.stub, {"piece": FLIGHT}) as call:
            eventually(lambda: server.metric("slotmatch_calls_total") == 1)
            self.assertEqual(server.metric("slotmatch_memory_reserved_bytes"), 0)
            self.assertIn("max-request-bytes", failure(list, call).details())


class Silence(unittest.TestCase):
    def test_the_client_leaves_a_frozen_server(self):
        path = scratch() / "endless.binpb"
        path.write_bytes(queue(200_000, groups=50_000).SerializeToString())
        with Server() as server, running(BUILD / "bin/slotmatch", "solve", path, "--attempts", 1, "--server", server.address,
                                         stderr=subprocess.PIPE, text=True) as client:
            eventually(lambda: server.metric("slotmatch_workers_busy") == 1)
            server.process.send_signal(signal.SIGSTOP)
            try:
                self.assertEqual(client.wait(60), 3)
                self.assertIn("keepalive", client.stderr.read())
            finally:
                server.kill()

    def test_an_idle_reflection_stream_is_no_failure(self):
        done = threading.Event()
        self.addCleanup(done.set)

        def questions():
            yield b"\x3a\x00"
            done.wait(120)
        for flags, timeout in (["--stall-timeout", "300ms"], 60), (["--time-limit", "300ms"], 60), ([], 1):
            with Server(*flags) as server:
                stream = server.channel.stream_stream("/grpc.reflection.v1.ServerReflection/ServerReflectionInfo")(questions(), timeout=timeout)
                self.assertIn(b"MatchingService", next(stream))
                self.assertEqual(stream.code(), Code.OK if flags else Code.DEADLINE_EXCEEDED)
                self.assertEqual(eventually(lambda: server.log("call"))[0]["code"], "OK")


class Image(unittest.TestCase):
    def test_the_health_check_ignores_what_is_meant_for_the_server(self):
        check = json.loads(re.search(r"HEALTHCHECK.*\\\n\s*CMD (.*)", (ROOT / "Dockerfile").read_text())[1])
        with Server("--health-listen", "127.0.0.1:0") as server:
            health = server.started["health_address"]
            proxied = {"http_proxy": f"http://{free_address()}", "SLOTMATCH_TOKEN_FILE": "/nowhere"}
            env = {**proxied, "PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}", "SLOTMATCH_HEALTH_LISTEN": health.replace("127.0.0.1", "0.0.0.0"),
                   "SLOTMATCH_TLS_CA": "/nowhere"}
            self.assertEqual(subprocess.run(check, env=env, capture_output=True, text=True).stdout, "SERVING\n")
            slotmatch("health", "--server", health, env=proxied)
        self.assertEqual(subprocess.run(check, env=env, capture_output=True).returncode, 3)
