"""Measures slotmatch beside the baseline, and prints the tables of docs/performance.md.

That page gives each part's method. A solve's CSV is checked against the baseline's answer.
"""
import argparse
import re
import subprocess
import sys
import time
from pathlib import Path

from paths import WAYS, paths, tenfold
from policies import POLICIES, policies
from tools import MILLION, SLOTMATCH, bench, command, market, medians, solve, table
from harness import Server, api, calls, failure, market_pb2, queue, wrap  # After tools, which finds it.

SHAPES = ["reserves", "independent"]
PHASES = ["decode", "validate", "priorities", "solve", "verify", "encode"]


def phases(runs):
    def measure(shape):
        baseline, each = bench("baseline", shape, MILLION), bench("phases", market(shape, MILLION))
        assert each["unmatched"] == baseline["unmatched"]
        return {**baseline, **each, "core": (each["priorities"] + each["solve"] + each["verify"]) / baseline["baseline"]}
    results = {shape: medians(runs, lambda: measure(shape)) for shape in SHAPES}
    table("The phases of 1,000,000 agents, in ms", ["Shape", "Baseline", *PHASES, "Validated market to checked outcome"],
          *([shape, *(f"{each[phase]:.0f}" for phase in ["baseline", *PHASES]), f"{each['core']:.2f} ×"] for shape, each in results.items()))


def nation(runs):
    rows = []
    for shape in SHAPES:
        large = market(shape, 10 * MILLION)
        with Server() as for_small, Server() as for_large:
            times = medians(min(runs, 3), lambda: {"small": solve(shape, MILLION, "--server", for_small.address)[0],
                                                   "large": solve(shape, 10 * MILLION, "--server", for_large.address)[0]})
            rows.append([shape, f"{times['small'] / 1000:.2f} s, {for_small.memory('VmHWM') / 1e9:.2f} GB",
                         f"{times['large'] / 1000:.1f} s, {for_large.memory('VmHWM') / 1e9:.1f} GB", f"{times['large'] / times['small']:.1f} ×"])
            remote = ["--server", for_large.address]
            verify = command("verify", large, large.with_suffix(".csv"), *remote)[0]
            explain = command("explain", large, "--agent", "a7", *remote)[0]
            rows[-1] += [f"{verify / 1000:.0f} s, {for_large.memory('VmHWM') / 1e9:.1f} GB", f"{explain / 1000:.0f} s"]
    table("Through the server, with its peak memory", ["Shape", "Solve 1,000,000", "Solve 10,000,000", "Ratio", "Verify 10,000,000", "Explain one of them"], *rows)


def budget(_):
    def least(*words):
        for megabytes in range(300, 3000, 100):
            with Server("--memory-budget", megabytes * MILLION) as server:
                run = subprocess.run([SLOTMATCH, *words, "--server", server.address, "--attempts", "1"], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
            if "memory-budget" not in run.stderr:
                run.check_returncode()
                return f"{megabytes} MB"
        sys.exit(f"no budget is enough for {words[0]}")
    files = [(shape, market(shape, MILLION), market(shape, MILLION, "csv")) for shape in SHAPES]
    table("The least --memory-budget for 1,000,000 agents, in steps of 100 MB", ["Shape", "Solve", "Verify", "Explain everyone"],
          *([shape, least("solve", path, "--format", "csv"), least("verify", path, outcome), least("explain", path, "--everyone", "--format", "csv")]
            for shape, path, outcome in files))


def flight(runs):
    rows = []
    with Server() as server:
        for callers in 1, 8:
            each = medians(runs, lambda: bench("flight", server.address, callers, 8000 // callers))
            for caller, prefix in ("Prepared bytes", "bytes_"), ("The C++ library", ""):
                health, rate, p50, p99 = (each[prefix + name] for name in ("health_rate", "flight_rate", "flight_p50", "flight_p99"))
                rows.append([caller, str(callers), f"{health:,.0f}", f"{rate:,.0f}", f"{rate / health:.0%}", f"{p50:.2f} ms", f"{p99:.2f} ms"])
    table("A flight over loopback", ["Caller", "At once", "Health checks a second", "Flights a second", "Share", "p50", "p99"], *rows)


def awkward(runs):
    rows = []
    for shape, agents in {"same-list": 100_000, "big-branch": 100_000, "own-rules": 100_000, "many-bids": 20_000, "many-groups": 5000, "long-transfers": 5000}.items():
        times = medians(min(runs, 3), lambda: {size: total(shape, size) for size in (agents, 10 * agents)})
        rows.append([shape, f"{agents:,}", f"{times[agents]:.0f} ms", f"{times[10 * agents]:.0f} ms", f"{times[10 * agents] / times[agents]:.1f} ×"])
    table("Awkward shapes, all phases", ["Shape", "Agents", "Time", "Ten times the size", "Ratio"], *rows)


def total(shape, agents):
    each = bench("phases", market(shape, agents))
    return sum(each[phase] for phase in PHASES)


def simulate(runs):
    rows = []
    for shape in SHAPES:
        each = medians(min(runs, 3), lambda: {**medians(5, lambda: bench("baseline", shape, 100_000)),
                                              "draws": command("simulate", market(shape, 100_000), "--draws", 1000, "--format", "csv")[0]})
        rows.append([shape, f"{each['baseline']:.0f} ms", f"{each['draws'] / 1000:.1f} s", f"{each['draws'] / each['baseline']:.0f} ×"])
    table("1,000 draws of 100,000 agents", ["Shape", "Baseline", "`simulate`", "Ratio"], *rows)


def cancel(runs):
    """Lets a deadline pass at many points of each RPC, and times how long the server stays busy."""
    def lag(server, call, timeout):
        try:
            failure(call, timeout=timeout)
        except AssertionError:
            return 0  # It was done in time.
        start = time.perf_counter()
        while server.metric("slotmatch_workers_busy") > 0:
            pass
        return 1000 * (time.perf_counter() - start)

    def raw(server, method, request):
        return lambda timeout: list(server.channel.unary_stream(f"/slotmatch.v1.MatchingService/{method}")(request, timeout=timeout))
    large = wrap(1, market("reserves", MILLION).read_bytes())
    rows_form = wrap(1, market_pb2.Market(branches=[{"id": "b", "slots": [{"count": 1}]}]).SerializeToString() + b"".join(
        wrap(1, wrap(1, b"a%d" % n) + wrap(2, wrap(1, b"flag") + wrap(2, b"\x20\x01")) + wrap(3, wrap(1, b"b"))) for n in range(MILLION)))
    requests = [("Solve", large), ("Solve", large + b"\x10\x01"), ("Solve", rows_form), ("Validate", large), ("Verify", large), ("Explain", large + b"\x18\x01"),
                ("Choose", large + api.ChooseRequest(branch="b0", all_offers=True).SerializeToString()), ("Simulate", large + b"\x10\x01"),
                ("Compare", large + b"\x12" + large[1:]), ("Precedence", large + wrap(2, b"low_income"))]
    worst = {}
    with Server() as server:
        tries = [(name, raw(server, name, request), timeout / 10) for name, request in requests for timeout in range(3, 3 + 2 * (runs + 3), 2)]
        for name, market_size in ("Trace", (500, 1000)), ("Analyze", (16, 64)):
            tries.append((name, calls(server.stub, queue(*market_size))[name], 0.1))
        for name, call, timeout in tries:
            worst[name] = max(worst.get(name, 0), lag(server, call, timeout))
    table("The longest time from a deadline to an idle worker, in ms", list(worst), [f"{each:.0f}" for each in worst.values()])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (paths, tenfold, phases, policies, nation, budget, flight, awkward, simulate, cancel)}
    rows = {"paths": WAYS, "tenfold": WAYS, "policies": POLICIES}
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__, epilog=(
        f"The rows of paths and tenfold are {', '.join(WAYS)}. Those of policies are {', '.join(POLICIES)}."))
    parser.add_argument("parts", nargs="*", metavar="PART[:ROW,...]", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    chosen = [(name, names.split(",") if names else []) for name, _, names in (word.partition(":") for word in arguments.parts or parts)]
    for name, names in chosen:
        if name not in parts:
            parser.error(f"no part called {name}")
        if unknown := set(names) - set(rows.get(name, [])):
            parser.error(f"{name} has no row called {min(unknown)}")
    processors = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{len(processors)} × {processors[0]}" if processors else "An unnamed processor")
    for name, names in chosen:
        parts[name](arguments.runs, *([names] if name in rows else []))
