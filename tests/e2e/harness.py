"""Runs the real programs for tests and benchmarks. All traffic stays on loopback."""
import atexit
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

import grpc

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TEST_BUILD", ROOT / "build"))
SANITIZED = bool(os.environ.get("TEST_SANITIZED"))
EXAMPLES = ROOT / "examples"
SCRATCH = Path(tempfile.mkdtemp(prefix="slotmatch-test-"))
atexit.register(shutil.rmtree, SCRATCH, ignore_errors=True)

for name in list(os.environ):
    if name.startswith("SLOTMATCH_") or name.lower().endswith("_proxy"):
        del os.environ[name]
os.environ["GRPC_VERBOSITY"] = "NONE"
os.environ["GRPC_ENABLE_FORK_SUPPORT"] = "0"

STUBS = SCRATCH / "stubs"
subprocess.run([EXAMPLES / "backends/make-stubs", STUBS], check=True)
sys.path.insert(0, str(STUBS))

from google.protobuf import json_format  # noqa: E402
from google.rpc import error_details_pb2, status_pb2  # noqa: E402
from slotmatch.v1 import market_pb2, matching_service_pb2 as api, matching_service_pb2_grpc  # noqa: E402

Code = grpc.StatusCode


def scratch():
    return Path(tempfile.mkdtemp(dir=SCRATCH))


def slotmatch(*words, exit_code=0, **options):
    """Runs the command line, and checks its exit code."""
    run = subprocess.run([BUILD / "bin/slotmatch", *map(str, words)], capture_output=True, text=True, timeout=600, **options)
    if run.returncode != exit_code:
        raise AssertionError(f"slotmatch {words}: exit {run.returncode}, not {exit_code}\n{run.stderr}")
    return run


def slotmatch_json(*words, **options):
    return json.loads(slotmatch(*words, "--format", "json", **options).stdout)


def eventually(condition, seconds=60):
    """Waits for a true value. The bound only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"still false after {seconds} s")
        time.sleep(0.02)
    return value


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"


def fetch(url):
    with urllib.request.urlopen(url, timeout=30) as page:
        return page.read().decode()


def example(name):
    return json_format.Parse((EXAMPLES / f"{name}.json").read_text(), market_pb2.Market())


def queue(agents, groups=1):
    """Applicants to one branch in columns. With many one-seat groups, it is small but slow."""
    market = market_pb2.Market(lottery={"seed": "s"})
    branch = market.branches.add(id="b")
    for _ in range(groups):
        branch.slots.add(count=agents // 2 if groups == 1 else 1, order_by="n DESC")
    for first in range(0, agents, 50_000):
        numbers = range(first, min(first + 50_000, agents))
        block = market.agent_blocks.add(ids=[f"a{n}" for n in numbers], preference_counts=[1] * len(numbers), branches=[0] * len(numbers))
        block.agent_attributes.add(name="n", integers=numbers)
    return market


def wrap(number, payload):
    """A length-delimited Protobuf field, for requests too large to build as messages."""
    head, size = bytes([number << 3 | 2]), len(payload)
    while size >= 0x80:
        head, size = head + bytes([size & 0x7F | 0x80]), size >> 7
    return head + bytes([size]) + payload


def calls(stub, market):
    """A function for each RPC that calls it on `market` and returns all of the answer."""
    requests = {
        "Solve": api.SolveRequest(market=market), "Validate": api.ValidateRequest(market=market),
        "Verify": api.VerifyRequest(market=market), "Explain": api.ExplainRequest(market=market, unmatched=True),
        "Trace": api.TraceRequest(market=market), "Analyze": api.AnalyzeRequest(market=market),
        "Choose": api.ChooseRequest(market=market, branch=market.branches[0].id, all_offers=True),
        "Compare": api.CompareRequest(market_a=market, market_b=market, draws=2),
        "Precedence": api.PrecedenceRequest(market=market, group_by="TRUE", slots=[market.branches[0].slots[0].id or "1"]),
        "Simulate": api.SimulateRequest(market=market, draws=2)}

    def caller(method):
        def call(**options):
            request = requests[method.name.removesuffix("Stream")]
            if method.name.endswith("Stream"):
                request = iter([getattr(api, method.name + "Request")(piece=request)])
            answer = getattr(stub, method.name)(request, **options)
            return list(answer) if hasattr(answer, "__next__") else [answer]
        return call
    return {method.name: caller(method) for method in api.DESCRIPTOR.services_by_name["MatchingService"].methods}


def failure(call, *arguments, **options):
    """The error that a call ends in."""
    try:
        call(*arguments, **options)
    except grpc.RpcError as error:
        return error
    raise AssertionError("the call succeeded")


def detail(error, kind):
    """The error's detail of the google.rpc type called `kind`, or None."""
    message = getattr(error_details_pb2, kind)()
    trailer = dict(error.trailing_metadata()).get("grpc-status-details-bin", b"")
    return message if any(each.Unpack(message) for each in status_pb2.Status.FromString(trailer).details) else None


def stub_of(channel):
    return matching_service_pb2_grpc.MatchingServiceStub(channel)


def is_serving(channel):
    return channel.unary_unary("/grpc.health.v1.Health/Check")(b"", timeout=30) == b"\x08\x01"


class Server:
    """slotmatch-server on free ports. Leaving the `with` block checks that it exits cleanly."""

    def __init__(self, *flags, env=None, memory_cap=None, program=BUILD / "bin/slotmatch-server"):
        self.log_path = scratch() / "log"
        ports = [] if "--listen" in flags else ["--listen", "127.0.0.1:0"]
        cap = ["prlimit", f"--data={memory_cap}"] if memory_cap else []
        with self.log_path.open("w") as log:
            self.process = subprocess.Popen([*cap, program, *ports, "--metrics-listen", "127.0.0.1:0", *map(str, flags)],
                                            stderr=log, env={**os.environ, **(env or {})})
        eventually(lambda: self.process.poll() is not None or self.log("listening"))
        if self.process.poll() is not None:
            raise AssertionError(self.log_path.read_text())
        self.started = self.log("listening")[0]
        self.address = self.started["address"]
        self.channel = grpc.insecure_channel(self.address)
        self.stub = stub_of(self.channel)
        self.killed = False

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.channel.close()
        self.process.terminate()
        try:
            code = self.process.wait(60)
        finally:
            self.process.kill()
        if code != 0 and not self.killed:
            raise AssertionError(f"the server exited with {code}:\n{self.log_path.read_text()[-6000:]}")

    def kill(self):
        self.killed = True
        self.process.kill()

    def log(self, event):
        lines = self.log_path.read_text().split("\n")[:-1]
        return [entry for entry in (json.loads(line) for line in lines if line.startswith("{")) if entry["event"] == event]

    def metrics(self):
        return fetch(f"http://{self.started['metrics_address']}/metrics")

    def metric(self, name, **labels):
        """The sum of the series with these labels."""
        lines = re.findall(rf"^{name}(\{{.*\}})? (\S+)$", self.metrics(), re.M)
        return sum(float(value) for found, value in lines if all(f'{key}="{text}"' in found for key, text in labels.items()))

    def memory(self, field="VmRSS"):
        return int(re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[1]) * 1024


def peak_of(*command, **options):
    """Runs a command, and returns its seconds and its peak resident bytes."""
    start = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], **options)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise AssertionError(f"{command} exited with {process.returncode}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024
