"""The HTTP door, from curl, connect-node and bare sockets."""
import contextlib
import http.client
import json
import re
import shutil
import socket
import subprocess
import time
import unittest
from pathlib import Path

import jsonschema
from google.protobuf import json_format

from callers import HTTP, SERVICE, assert_same_as_grpc, connect, connect_node, curl, is_listening, url
from certificates import make_certificates
from harness import BUILD, EXAMPLES, ROOT, SANITIZED, Server, api, eventually, queue, scratch

KEYS = make_certificates()
RPCS = api.DESCRIPTOR.services_by_name["MatchingService"].methods
UNARY = re.findall(r"rpc (\w+)\(\w+\) returns \(\w+\)", (ROOT / "proto/slotmatch/v1/matching_service.proto").read_text())
MARKET = json.loads((EXAMPLES / "paper/example-4.json").read_text())
SOLVE = json.dumps({"market": MARKET}).encode()
ENDLESS = api.SolveRequest(market=queue(200_000, groups=50_000)).SerializeToString()


def requests(market):
    """A request for each unary RPC."""
    extra = {"Solve": {"include_waitlists": True}, "Explain": {"unmatched": True}, "Choose": {"branch": market["branches"][0]["id"], "all_offers": True}}
    return [(method, {"market": market, **extra.get(method, {})}) for method in UNARY]


def head(length, *lines, content_type="application/json"):
    framing = "Transfer-Encoding: chunked" if length is None else f"Content-Length: {length}"
    return "\r\n".join([f"POST {SERVICE}Solve HTTP/1.1", "Host: s", f"Content-Type: {content_type}", framing, *lines, "", ""]).encode()


def send(server, data):
    connection = connect(server.started["http_address"])
    connection.sendall(data)
    return connection


def reply(connection):
    """The next response's status, and its body as JSON."""
    with http.client.HTTPResponse(connection) as response:
        response.begin()
        return response.status, json.loads(response.read())


def exchange(server, data):
    with send(server, data) as connection:
        return reply(connection)


def is_idle(server):
    return server.metric("slotmatch_calls_in_flight") == server.metric("slotmatch_workers_busy") == server.metric("slotmatch_memory_reserved_bytes") == 0


class Answers(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(Server(*HTTP, "--max-agents", 2000))

    def test_answers_and_errors_are_grpcs(self):
        school = json.loads((EXAMPLES / "school/minority-reserves.json").read_text())
        faulty = json.loads(json.dumps(school).replace("score DESC", "scroe DESC").replace('"ben"', '"ana"').replace('"gus"', '"\\u0001\\"学"'))
        columns = [json_format.MessageToDict(queue(size)) for size in (6, 2000, 2001)]
        wanted = assert_same_as_grpc(self, self.server, [call for market in (MARKET, school, faulty, *columns) for call in requests(market)] + [("Solve", {})])
        self.assertEqual({each[0].name if isinstance(each, tuple) else "OK" for each in wanted}, {"OK", "INVALID_ARGUMENT", "RESOURCE_EXHAUSTED"})

    def test_the_readme_shows_a_real_call(self):
        run, command, answer = re.search(r"```sh\n(docker build.*?)\n(curl .*?)```\s*```json\n(.*?)```", (ROOT / "README.md").read_text(), re.S).groups()
        port = re.search(r"SLOTMATCH_HTTP_LISTEN=0.0.0.0:(\d+)", (ROOT / "Dockerfile").read_text())[1]
        self.assertIn(f"-p 127.0.0.1:{port}:{port}", run)
        self.assertIn(f"127.0.0.1:{port}/", command)
        got = json.loads(subprocess.run(["sh", "-c", command.replace(f"127.0.0.1:{port}", self.server.started["http_address"])], capture_output=True).stdout)

        def shortened(whole, shown):
            return {key: shortened(whole[key], shown[key]) for key in shown} if isinstance(shown, dict) else whole
        shown = json.loads(re.sub(r",\s*\.\.\.", "", answer))
        self.assertEqual(shortened(got, shown), shown)

    def test_json_is_read_strictly(self):
        for body, fault in [(b'{"market": {},\n "market": {}}', "line 2, column 2: market: duplicate key"), (b'{"markets": {}}', 'did you mean "market"'),
                            (b'{"market": {"agents": [{"preferences": [[{}]]}]}}', "ties are not allowed"), (b'{"market": "\xff"}', "UTF-8"),
                            (b"", "line 1"), (b'{"market": {"agents": ' + b"[" * 1_000_000, "nested list")]:
            got = curl(url(self.server), body=body)
            self.assertEqual((got.status, got.json()["code"]), (400, "invalid_argument"))
            self.assertIn(fault, got.json()["message"])
        got = curl(url(self.server), body=b'{"market": {"agents": [{"id": a}]}}').json()
        (violation,) = got["details"][0]["debug"]["field_violations"]
        self.assertEqual(violation["field"], "market.agents[0].id")
        self.assertIn("line 1, column 31: syntax error", violation["description"])

    def test_what_is_not_served_is_refused_by_name(self):
        streamed = [(rpc.name, [], 501, "only the gRPC port") for rpc in RPCS if rpc.name not in UNARY]
        for path, flags, status, fault in [*streamed, ("Nothing", [], 404, "no such method"), ("/", [], 404, "/openapi.json"), ("Solve", ["-X", "PUT"], 405, "POST"),
                                           ("/openapi.json", [], 405, "GET"), ("Solve", ["-H", "Content-Encoding: gzip"], 501, "compressed"),
                                           ("Solve", ["-H", "Connect-Protocol-Version: 2"], 400, "Connect-Protocol-Version"),
                                           ("Solve", ["-H", "Connect-Timeout-Ms: 5s"], 400, "Connect-Timeout-Ms"),
                                           ("Solve", ["-H", "Connect-Timeout-Ms: 0"], 504, "deadline"),
                                           ("Solve", ["-H", "Cookie: " + "x" * 17_000], 431, "http-header-bytes")]:
            got = curl(url(self.server, path), *flags, body=SOLVE)
            self.assertEqual(got.status, status, fault)
            self.assertIn(fault, got.json()["message"])
        for content_type, status in ("application/x-www-form-urlencoded", 415), ("application/json; charset=latin1", 415), ('Application/JSON; charset="UTF-8"', 200):
            self.assertEqual(curl(url(self.server), body=SOLVE, content_type=content_type).status, status)

    def test_http_in_its_other_forms(self):
        for flags in (["--http1.0"], ["-H", "Transfer-Encoding: chunked"], ["-H", "Expect: 100-continue", "--expect100-timeout", 300],
                      ["--request-target", url(self.server)]):
            self.assertEqual(curl(url(self.server) + "?x=y", *flags, body=SOLVE).body, curl(url(self.server), body=SOLVE).body)
        call = head(len(SOLVE)) + SOLVE
        with send(self.server, call + head(2) + b"{}" + b"HEAD /openapi.json HTTP/1.1\r\n\r\n" + call * 100 + head(0, "Connection: close")) as connection:
            statuses = re.findall(rb"^HTTP/1.1 (\d+)", connection.makefile("rb").read(), re.M)
        self.assertEqual(statuses, [b"200", b"400", *[b"200"] * 101, b"400"])

    def test_bodies_of_uncertain_length_are_refused(self):
        for data in [head(2, "Content-Length: 3"), head(2, "Transfer-Encoding: chunked"), head(2, "Transfer-Encoding: gzip"), head(-1),
                     head(None) + b"zz\r\n", b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", b"nonsense\r\n\r\n"]:
            with send(self.server, data + b"{}") as connection:
                self.assertIn("is not HTTP/1.1", reply(connection)[1]["message"], data)
                self.assertEqual(connection.recv(1), b"")

    def test_openapi_is_valid_and_describes_real_calls(self):
        document = curl(url(self.server, "/openapi.json")).json()
        jsonschema.validate(document, json.loads(Path("/usr/share/openapi-specification/schemas/v3.0/schema.json").read_text()))
        self.assertEqual(set(document["paths"]), {SERVICE + method for method in UNARY})
        schemas = document["components"]["schemas"]
        self.assertEqual(schemas["slotmatch.v1.Agent"]["properties"]["id"]["description"], "Unique among agents.")
        for schema in schemas.values():
            schema["additionalProperties"] = False
        validator = jsonschema.Draft4Validator(json.loads(json.dumps(document).replace('"string", "nullable": true', '["string", "null"]')))
        for method, request in [*requests(MARKET), *requests(json_format.MessageToDict(queue(4), preserving_proto_field_name=True)), ("Solve", {})]:
            operation, got = document["paths"][SERVICE + method]["post"], curl(url(self.server, method), body=request)
            for part, value in (operation["requestBody"], request), (operation["responses"]["200" if request else "default"], got.json()):
                validator.evolve(schema=part["content"]["application/json"]["schema"]).validate(value)

    def test_a_line_and_a_count_for_each_call(self):
        with Server(*HTTP) as server:
            self.assertEqual(curl(url(server), "-H", "X-Request-Id: r-1", body=SOLVE).headers["x-request-id"], "r-1")
            error = curl(url(server), "-H", "X-Request-Id: a secret", body={"secret": 1})
            curl(url(server, "/secret"))
            self.assertEqual(curl(url(server, "/healthz")).json(), {"status": "SERVING"})
            eventually(lambda: len(server.log("call")) == 3)
            first, second, third = server.log("call")
            self.assertEqual((first["request_id"], first["protocol"], first["agents"], first["request_bytes"]), ("r-1", "http", len(MARKET["agents"]), len(SOLVE)))
            self.assertEqual((second["request_id"], second["code"], third["method"]), (error.headers["x-request-id"], "INVALID_ARGUMENT", "Unknown"))
            self.assertEqual((server.metric("slotmatch_calls_total"), server.metric("slotmatch_solve_duration_seconds_count")), (3, 1))
            self.assertNotIn("secret", server.log_path.read_text() + server.metrics())

    def test_both_doors_count_unstable_outcomes(self):
        def agent(name, seats, *branches):
            return {"id": name, "attributes": {"seats": seats}, "preferences": [{"branch": branch} for branch in branches]}

        def branch(name, count, *ranked):
            return {"id": name, "slots": [{"count": count, "ranking": {"contracts": [{"agent": each} for each in ranked]}}]}
        # Whoever is seated, someone blocks.
        market = {"size": "seats", "agents": [agent("a", 1, "y", "x"), agent("b", 1, "x", "y"), agent("pair", 2, "x")],
                  "branches": [branch("x", 2, "a", "pair", "b"), branch("y", 1, "b", "a")], "lottery": {"seed": "s"}}
        self.assertEqual(curl(url(self.server), body=SOLVE).status, 200)
        self.assertTrue(curl(url(self.server), body={"market": market}).json()["outcome"]["unstable"])
        self.assertTrue(self.server.stub.Solve(json_format.ParseDict({"market": market}, api.SolveRequest())).outcome.unstable)
        self.assertEqual(self.server.metric("slotmatch_unstable_outcomes_total"), 2)

    def test_it_is_off_by_default_and_a_port_in_use_is_a_clear_failure(self):
        with Server() as server:
            self.assertNotIn("http_address", server.started)
        taken = self.server.started["http_address"]
        run = subprocess.run([BUILD / "bin/slotmatch-server", "--listen", "127.0.0.1:0", "--metrics-listen", "", "--http-listen", taken],
                             capture_output=True, text=True, timeout=60)
        self.assertEqual(run.returncode, 3)
        self.assertIn(f"{taken}: the port is already in use", run.stderr)


class Access(unittest.TestCase):
    def statuses(self, server, *flags, scheme="http"):
        return {curl(url(server, path, scheme), *flags, body=body).status for path, body in [*requests(MARKET), ("/openapi.json", None)]}

    def test_every_route_needs_a_token(self):
        path = scratch() / "tokens"
        path.write_text("right\n")
        with Server(*HTTP, "--token-file", path) as server:
            for wrong in [], ["--oauth2-bearer", "wrong"], ["-H", "Authorization: right"], ["-H", "Authorization: Bearer right", "-H", "Authorization: Bearer x"]:
                self.assertEqual(self.statuses(server, *wrong), {401}, wrong)
            self.assertEqual(self.statuses(server, "--oauth2-bearer", "right"), {200})
            self.assertEqual(curl(url(server, "/healthz")).status, 200)
            results = connect_node(server.started["http_address"], [{"method": method, "request": request} for method, request in requests(MARKET)])
            self.assertEqual({(each["code"], each["message"]) for each in results}, {(16, "this server needs a bearer token")})
            # Neither a trailer nor an earlier call on the connection stands in for the header.
            self.assertEqual(exchange(server, head(None) + b"2\r\n{}\r\n0\r\nAuthorization: Bearer right\r\n\r\n")[0], 401)
            with send(server, head(len(SOLVE), "Authorization: Bearer right") + SOLVE) as connection:
                self.assertEqual(reply(connection)[0], 200)
                # Like many clients, this one sends all of its body before it reads.
                connection.sendall(head(20 << 20) + bytes(20 << 20))
                self.assertEqual(reply(connection)[0], 401)

    def test_every_route_needs_a_certificate_and_certificates_rotate(self):
        live = scratch()

        def install(authority):
            for source, target in ("-server.pem", "cert"), ("-server.key", "key"), (".pem", "ca"):
                shutil.copy(KEYS / (authority + source), live / target)

        def statuses(authority, client=None):
            pair = ["--cert", KEYS / f"{client}-client.pem", "--key", KEYS / f"{client}-client.key"] if client else []
            return self.statuses(server, "--cacert", KEYS / f"{authority}.pem", *pair, scheme="https")
        install("old")
        with Server(*HTTP, "--tls-cert", live / "cert", "--tls-key", live / "key", "--tls-client-ca", live / "ca") as server:
            self.assertEqual([statuses("old"), statuses("old", "new"), self.statuses(server)], [{0}] * 3)
            self.assertEqual(server.metric("slotmatch_calls_total"), 0)
            eventually(lambda: server.log("tls_refused"))
            self.assertEqual(statuses("old", "old"), {200})
            install("new")
            eventually(lambda: statuses("new", "new") == {200})
            (live / "ca").write_text("")
            time.sleep(1.1)
            self.assertEqual([statuses("new"), statuses("new", "old"), statuses("new", "new")], [{0}, {0}, {200}])

    def test_an_authority_need_not_be_a_root(self):
        with Server(*HTTP, "--tls-cert", KEYS / "old-server.pem", "--tls-key", KEYS / "old-server.key", "--tls-client-ca", KEYS / "issuer.pem") as server:
            for client, status in {"issuer": 200, "old": 0}.items():
                pair = "--cert", KEYS / f"{client}-client.pem", "--key", KEYS / f"{client}-client.key"
                self.assertEqual(self.statuses(server, "--cacert", KEYS / "old.pem", *pair, scheme="https"), {status})

    def test_a_large_call_over_tls(self):
        request = api.SolveRequest(market=queue(100_000))
        with Server(*HTTP, "--tls-cert", KEYS / "old-server.pem", "--tls-key", KEYS / "old-server.key") as server:
            got = curl(url(server, scheme="https"), "--cacert", KEYS / "old.pem", body=json_format.MessageToDict(request))
            self.assertEqual([seat["agent"] for seat in got.json()["outcome"]["assignments"]], [f"a{n}" for n in range(50_000, 100_000)])


class Bounds(unittest.TestCase):
    def test_a_body_is_refused_before_it_is_read(self):
        for limit in "max-message-bytes", "max-request-bytes":
            with Server(*HTTP, f"--{limit}", 1000) as server:
                for data in head(1001), head(200 << 20, "Expect: 100-continue"), head(None) + (b"1f4\r\n" + bytes(500) + b"\r\n") * 3:
                    with send(server, data) as connection:
                        self.assertEqual(connection.recv(12, socket.MSG_PEEK), b"HTTP/1.1 429")
                        self.assertEqual(reply(connection)[1]["details"][0]["debug"]["metadata"], {"limit": limit})

    def test_slow_and_silent_callers_are_let_go(self):
        with Server(*HTTP, "--stall-timeout", "1s") as server, contextlib.ExitStack() as stack:
            wordy = queue(20_000)
            wordy.branches[0].id = "b" * 5000
            wordy = api.SolveRequest(market=wordy).SerializeToString()
            silent, in_head, in_body, _unread = (stack.enter_context(send(server, data)) for data in (
                b"", b"POST /", head(100_000_000), head(len(wordy), content_type="application/proto") + wordy))

            def drip():
                for connection in in_head, in_body:
                    with contextlib.suppress(ConnectionError):
                        connection.sendall(b"x")
                return server.metric("slotmatch_calls_total", code="DEADLINE_EXCEEDED") == 1
            eventually(drip, seconds=20)
            self.assertIn("stall-timeout", reply(in_body)[1]["message"])
            for connection in silent, in_head:
                with contextlib.suppress(ConnectionError):
                    self.assertEqual(connection.recv(1), b"")
            eventually(lambda: server.metric("slotmatch_calls_total", code="OK") == 1 and is_idle(server))

    def test_silent_connections_cannot_keep_a_caller_out(self):
        with Server(*HTTP, "--memory-budget", "4MiB", "--stall-timeout", "10m") as server, contextlib.ExitStack() as stack:
            in_call = stack.enter_context(send(server, head(len(SOLVE))))
            eventually(lambda: server.metric("slotmatch_calls_in_flight") == 1)
            crowd = [stack.enter_context(send(server, b"")) for _ in range(40)]
            self.assertEqual(curl(url(server), body=SOLVE).status, 200)
            self.assertEqual(crowd[0].recv(1), b"")
            in_call.sendall(SOLVE)
            self.assertEqual(reply(in_call)[0], 200)

    @unittest.skipIf(SANITIZED, "a sanitizer cannot run under a memory cap")
    def test_requests_that_would_swell_leave_a_capped_server_standing(self):
        cap = 512 << 20
        with Server(*HTTP, "--workers", 2, memory_cap=cap) as server, contextlib.ExitStack() as stack:
            # What is only announced costs nothing.
            for _ in range(50):
                stack.enter_context(send(server, head(200 << 20) + b"{"))
            eventually(lambda: server.metric("slotmatch_calls_in_flight") == 50)
            self.assertLess(server.metric("slotmatch_memory_reserved_bytes"), 4 << 20)
            stack.close()
            long_id = queue(20_000)
            long_id.branches[0].id = "\\" * 8000
            # A body that fits the budget only once is held only once.
            status, error = exchange(server, head(250 << 20) + b" " * (250 << 20))
            self.assertEqual(status, 400)
            self.assertIn("column 262144001", error["message"])
            eventually(lambda: is_idle(server))
            for body in [b'{"market": {"lottery": {"seed": "' + b"x" * (250 << 20) + b'"}}}',
                         b'{"market": {"branches": [' + b"{}," * 900_000 + b'{"slots": [' + b"{}," * 2_900_000 + b"{}]}]}}",
                         json.dumps({"market": json_format.MessageToDict(long_id)}).encode()]:
                status, error = exchange(server, head(len(body)) + body)
                self.assertEqual((status, error["details"][0]["debug"]["metadata"]), (429, {"limit": "memory-budget"}))
                eventually(lambda: is_idle(server))
            self.assertEqual(curl(url(server), body=SOLVE).status, 200)
            self.assertLess(server.memory("VmHWM"), cap)


class Stopping(unittest.TestCase):
    def endless(self, server, *lines):
        return send(server, head(len(ENDLESS), *lines, content_type="application/proto") + ENDLESS)

    def test_a_deadline_or_a_hang_up_stops_the_work(self):
        with Server(*HTTP) as server:
            with self.endless(server, "Connect-Timeout-Ms: 500") as connection:
                self.assertEqual(reply(connection), (504, {"code": "deadline_exceeded", "message": "the caller's deadline passed"}))
                eventually(lambda: is_idle(server), seconds=20)
            with self.endless(server):
                eventually(lambda: server.metric("slotmatch_workers_busy", lane="large") == 1)
            eventually(lambda: is_idle(server), seconds=20)
            self.assertEqual(server.metric("slotmatch_calls_total", code="CANCELLED"), 1)

    def test_both_doors_share_the_lanes(self):
        with Server(*HTTP, "--workers", 1, "--max-queue", 0) as server:
            running = server.channel.unary_unary(SERVICE + "Solve").future(ENDLESS)
            eventually(lambda: server.metric("slotmatch_workers_busy", lane="large") == 1)
            shed = curl(url(server), body=ENDLESS, content_type="application/proto")
            self.assertEqual((shed.status, shed.headers["retry-after"]), (429, "1"))
            self.assertEqual([each["debug"] for each in shed.json()["details"]],
                             [{"reason": "OVERLOADED", "domain": "slotmatch", "metadata": {}}, {"retry_delay": "0.100s"}])
            self.assertEqual(curl(url(server), body=SOLVE).status, 200)
            running.cancel()

    def test_a_drain_finishes_calls_and_closes_connections(self):
        with Server(*HTTP, "--drain-delay", "2s") as server, send(server, head(len(SOLVE))) as in_flight, send(server, b"") as idle:
            eventually(lambda: server.metric("slotmatch_calls_in_flight") == 1)
            server.process.terminate()
            eventually(lambda: curl(url(server, "/healthz")).status == 503, seconds=2)
            eventually(lambda: not is_listening(server.started["http_address"]))
            self.assertEqual(idle.recv(1), b"")
            in_flight.sendall(SOLVE)
            self.assertRegex(in_flight.makefile("rb").read(), rb"(?s)200 OK.*Connection: close")
            self.assertEqual(server.process.wait(60), 0)

    def test_the_grace_period_ends(self):
        with Server(*HTTP, "--grace-period", "200ms") as server, self.endless(server) as connection:
            eventually(lambda: server.metric("slotmatch_workers_busy") == 1)
            server.process.terminate()
            self.assertEqual((reply(connection)[0], server.process.wait(60)), (503, 0))
