"""Stock clients and proxies, for the tests of the server's doors. All traffic stays on loopback."""
import contextlib
import json
import os
import socket
import subprocess
import threading

from harness import ROOT, SCRATCH, api, eventually, free_address, scratch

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
    """The same for nginx, which has only a gRPC address."""
    folder, front = scratch(), free_address()
    shipped = (ROOT / "deploy/nginx/slotmatch.conf").read_text()
    for port, address in (50051, front), (50061, one.address), (50062, two.address):
        shipped = shipped.replace(f"127.0.0.1:{port}", address)
    paths = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "conf").write_text(f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ access_log off; {paths}\n{shipped}}}")
    with running("/usr/sbin/nginx", "-e", folder / "log", "-c", folder / "conf"):
        eventually(lambda: is_listening(front))
        yield front, None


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
