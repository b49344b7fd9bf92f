"""Stock clients and proxies, for the tests of the server's doors. All traffic stays on loopback."""
import base64
import contextlib
import json
import os
import signal
import socket
import subprocess
import threading

import grpc
from google.protobuf import json_format

from harness import ROOT, SCRATCH, api, error_details_pb2, eventually, free_address, scratch, status_pb2

SERVICE = "/slotmatch.v1.MatchingService/"
HTTP = ("--http-listen", "127.0.0.1:0")


def connect(address):
    host, port = address.rsplit(":", 1)
    return socket.create_connection((host, int(port)), timeout=60)


def is_listening(address):
    try:
        connect(address).close()
        return True
    except ConnectionError:
        return False


@contextlib.contextmanager
def running(*command, **options):
    with subprocess.Popen([str(word) for word in command], **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def paused(process):
    process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.send_signal(signal.SIGCONT)


@contextlib.contextmanager
def haproxy(one, two):
    """The shipped configuration before two servers. Gives its gRPC and HTTP addresses."""
    env = {"FRONT": free_address(), "REPLICA_1": one.address, "REPLICA_2": two.address}
    if "http_address" in one.started:
        env |= {"HTTP_FRONT": free_address(), "HTTP_REPLICA_1": one.started["http_address"], "HTTP_REPLICA_2": two.started["http_address"]}
    with running("/usr/sbin/haproxy", "-db", "-q", "-f", ROOT / "deploy/haproxy/haproxy.cfg", env={**os.environ, **env}, stderr=subprocess.DEVNULL):
        eventually(lambda: all(is_listening(env[name]) for name in env if "FRONT" in name))
        yield env["FRONT"], env.get("HTTP_FRONT")


@contextlib.contextmanager
def nginx(one, two):
    """The same for nginx. Gives its one address, which is gRPC's, and its process."""
    folder, front = scratch(), free_address()
    shipped = (ROOT / "deploy/nginx/slotmatch.conf").read_text()
    for port, address in (50051, front), (50061, one.address), (50062, two.address):
        shipped = shipped.replace(f"127.0.0.1:{port}", address)
    paths = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "conf").write_text(f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ access_log off; {paths}\n{shipped}}}")
    with running("/usr/sbin/nginx", "-e", folder / "log", "-c", folder / "conf") as process:
        eventually(lambda: is_listening(front))
        yield front, process


@contextlib.contextmanager
def open_stream(stub, first):
    """A SolveStream that sends `first`, and ends its upload only when the block does."""
    done = threading.Event()

    def messages():
        yield api.SolveStreamRequest(**first)
        done.wait(120)
    call = stub.SolveStream(messages(), timeout=120)  # Collecting it would cancel it.
    try:
        yield call
    finally:
        done.set()


class Reply:
    """What curl got. `status` is 0 if it got nothing."""

    def __init__(self, run):
        self.body = run.stdout
        status, _, headers = run.stderr.decode().partition(" ")
        self.status = int(status)
        self.headers = {name: values[0] for name, values in json.loads(headers).items()}

    def json(self):
        return json.loads(self.body)


def curl(url, *flags, body=None, content_type="application/json"):
    """POSTs `body`, which is bytes or what becomes JSON, or GETs without one."""
    if body is not None:
        flags = ("--data-binary", "@-", "-H", f"Content-Type: {content_type}", *flags)
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
    return Reply(subprocess.run(["curl", "-q", "-s", "--max-time", "120", "-w", "%{stderr}%{http_code} %{header_json}", *map(str, flags), url],
                                input=body, capture_output=True))


def connect_node(address, calls):
    """Makes calls, each a `method` and a `request`, with @connectrpc/connect-node. Gives a result for each."""
    protos = SCRATCH / "protos.binpb"
    if not protos.exists():
        google = os.environ.get("GOOGLE_PROTOS", "/usr/share/gocode/src/github.com/gogo/googleapis")
        subprocess.run(["protoc", "-I", ROOT / "proto", "-I", google, "--include_imports", "-o", protos,
                        "slotmatch/v1/matching_service.proto", "google/rpc/error_details.proto"], check=True)
    run = subprocess.run(["node", ROOT / "tests/e2e/connect_caller.js", protos, f"http://{address}"], input=json.dumps(calls),
                         stdout=subprocess.PIPE, text=True, check=True, timeout=600)
    return json.loads(run.stdout)


def url(server, path="Solve", scheme="http"):
    return f"{scheme}://{server.started['http_address']}{path if path[0] == '/' else SERVICE + path}"


def by_grpc(server, method, request):
    """A response, or an error's code, message and details."""
    try:
        return getattr(server.stub, method)(json_format.ParseDict(request, getattr(api, method + "Request")()), timeout=120)
    except grpc.RpcError as error:
        details = status_pb2.Status.FromString(dict(error.trailing_metadata()).get("grpc-status-details-bin", b"")).details
        return error.code(), error.details(), [getattr(error_details_pb2, each.TypeName().split(".")[-1]).FromString(each.value) for each in details]


def by_curl(server, method, request):
    got = curl(url(server, method), body=request)
    if got.status == 200:
        return json_format.Parse(got.body, getattr(api, method + "Response")())
    error, details = got.json(), []
    for each in error.get("details", []):
        details.append(getattr(error_details_pb2, each["type"].removeprefix("google.rpc.")).FromString(base64.b64decode(each["value"] + "==")))
        assert json_format.ParseDict(each["debug"], type(details[-1])()) == details[-1]
    assert got.status == {"invalid_argument": 400, "resource_exhausted": 429}[error["code"]]
    return grpc.StatusCode[error["code"].upper()], error["message"], details


def assert_same_as_grpc(test, server, calls):
    """Makes each call, a method and its request, by gRPC, curl, and connect-node in JSON and in binary. Gives gRPC's results."""
    wanted = [by_grpc(server, *call) for call in calls]
    for call, want in zip(calls, wanted):
        test.assertEqual(by_curl(server, *call), want)
    for binary in False, True:
        results = connect_node(server.started["http_address"], [{"method": method, "request": request, "binary": binary} for method, request in calls])
        for want, got in zip(wanted, results, strict=True):
            if isinstance(want, tuple):
                test.assertEqual((got["code"], got["message"], got["details"]), (want[0].value[0], want[1], [json_format.MessageToDict(each) for each in want[2]]))
            else:
                test.assertEqual(json_format.ParseDict(got["response"], type(want)()), want)
    return wanted
