"""Measures slotmatch beside the baseline, and prints the tables of docs/performance.md.

Times are medians. Each run of slotmatch alternates with a run of what it is compared to, and its
answer is checked against the baseline's.
"""
import argparse
import filecmp
import json
import re
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import BUILD, SCRATCH, Server, api, calls, failure, market_pb2, peak_of, queue, wrap  # noqa: E402

BENCH, SLOTMATCH = BUILD / "bin/slotmatch-bench", BUILD / "bin/slotmatch"
SHAPES = ["reserves", "independent"]
PHASES = ["decode", "validate", "priorities", "solve", "verify", "encode"]
MILLION = 1_000_000


def bench(*words):
    return json.loads(subprocess.run([BENCH, *map(str, words)], check=True, stdout=subprocess.PIPE).stdout)


def market(shape, agents):
    """The prefix of the market's files, which are written once."""
    prefix = SCRATCH / f"{shape}-{agents}"
    if not prefix.with_suffix(".binpb").exists():
        bench("write", shape, agents, prefix, *(["tables"] if agents == MILLION else []))
    return prefix


def command(*words):
    """The milliseconds and the peak megabytes of a command, whose output goes to a file."""
    with (SCRATCH / "out").open("w") as out:
        seconds, peak = peak_of(SLOTMATCH, *words, stdout=out)
    return 1000 * seconds, peak / 1e6


def solve(prefix, suffix, *flags):
    measured = command("solve", prefix.with_suffix(suffix), "--format", "csv", "--seed", "bench", *flags)
    if not filecmp.cmp(SCRATCH / "out", prefix.with_suffix(".csv"), shallow=False):
        sys.exit(f"the outcome of {prefix.name} differs from the baseline's")
    return measured


def medians(runs, measure):
    samples = [measure() for _ in range(runs)]
    return {name: median(sample[name] for sample in samples) for name in samples[0]}


def table(title, *rows):
    print(f"\n{title}\n")
    for row in rows[0], ["---"] * len(rows[0]), *rows[1:]:
        print("| " + " | ".join(row) + " |", flush=True)


def million(runs):
    def measure(shape):
        prefix = market(shape, MILLION)
        baseline, phases = bench("baseline", shape, MILLION), bench("phases", prefix.with_suffix(".binpb"))
        assert phases["unmatched"] == baseline["unmatched"]
        return {**baseline, **phases, "core": phases["priorities"] + phases["solve"] + phases["verify"],
                **dict(zip(["binary", "binary_peak", "tables", "tables_peak"], solve(prefix, ".binpb") + solve(prefix, "")))}
    results = [medians(runs, lambda: measure(shape)) for shape in SHAPES]

    def ratio(each, name):
        peak = f", {each[name + '_peak']:.0f} MB" if name != "core" else ""
        return f"{each[name]:.0f} ms, {each[name] / each['baseline']:.2f} ×{peak}"
    table("1,000,000 agents", ["Work", "Target", *SHAPES], ["Baseline", "", *(f"{each['baseline']:.0f} ms" for each in results)],
          *([label, target, *(ratio(each, name) for each in results)] for label, target, name in [
              ("Validated market to checked outcome", "0.5 ×", "core"), ("`solve m.binpb --format csv`", "1.5 ×, 800 MB", "binary"), ("The same from CSV tables", "4 ×", "tables")]))
    table("Phases, in ms", ["Shape", *PHASES], *([shape, *(f"{each[phase]:.0f}" for phase in PHASES)] for shape, each in zip(SHAPES, results)))


def nation(runs):
    rows = []
    for shape in SHAPES:
        small, large = market(shape, MILLION), market(shape, 10 * MILLION)
        with Server() as for_small, Server() as for_large:
            times = medians(min(runs, 3), lambda: {"small": solve(small, ".binpb", "--server", for_small.address)[0],
                                                   "large": solve(large, ".binpb", "--server", for_large.address)[0]})
            rows.append([shape, f"{times['small'] / 1000:.2f} s, {for_small.memory('VmHWM') / 1e9:.2f} GB",
                         f"{times['large'] / 1000:.1f} s, {for_large.memory('VmHWM') / 1e9:.1f} GB", f"{times['large'] / times['small']:.1f} ×"])
            remote = ["--server", for_large.address]
            verify = command("verify", large.with_suffix(".binpb"), large.with_suffix(".csv"), *remote)[0]
            explain = command("explain", large.with_suffix(".binpb"), "--agent", "a7", *remote)[0]
            rows[-1] += [f"{verify / 1000:.0f} s, {for_large.memory('VmHWM') / 1e9:.1f} GB", f"{explain / 1000:.0f} s"]
        large.with_suffix(".binpb").unlink()
    table("Through the server, with its peak memory (targets: 15 ×, 8 GB)", ["Shape", "Solve 1,000,000", "Solve 10,000,000", "Ratio", "Verify 10,000,000", "Explain one of them"], *rows)


def budget(_):
    def least(*words):
        for megabytes in range(300, 3000, 100):
            with Server("--memory-budget", megabytes * MILLION) as server:
                run = subprocess.run([SLOTMATCH, *words, "--server", server.address, "--attempts", "1"], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
            if "memory-budget" not in run.stderr:
                run.check_returncode()
                return f"{megabytes} MB"
        sys.exit(f"no budget is enough for {words[0]}")
    files = [(shape, *(market(shape, MILLION).with_suffix(suffix) for suffix in (".binpb", ".csv"))) for shape in SHAPES]
    table("The least --memory-budget for 1,000,000 agents, in steps of 100 MB", ["Shape", "Solve", "Verify"],
          *([shape, least("solve", path, "--format", "csv"), least("verify", path, outcome)] for shape, path, outcome in files))


def flight(runs):
    rows = []
    with Server() as server:
        for callers in 1, 8:
            each = medians(runs, lambda: bench("flight", server.address, callers, 8000 // callers))
            for caller, prefix in ("Prepared bytes", "bytes_"), ("The C++ library", ""):
                health, rate, p50, p99 = (each[prefix + name] for name in ("health_rate", "flight_rate", "flight_p50", "flight_p99"))
                rows.append([caller, str(callers), f"{health:,.0f}", f"{rate:,.0f}", f"{rate / health:.0%}", f"{p50:.2f} ms", f"{p99:.2f} ms"])
    table("A flight over loopback (target: 40%)", ["Caller", "At once", "Health checks a second", "Flights a second", "Share", "p50", "p99"], *rows)


def awkward(runs):
    rows = []
    for shape, agents in {"same-list": 100_000, "big-branch": 100_000, "own-rules": 100_000, "many-bids": 20_000, "many-groups": 5000, "long-transfers": 5000}.items():
        times = medians(min(runs, 3), lambda: {size: total(shape, size) for size in (agents, 10 * agents)})
        rows.append([shape, f"{agents:,}", f"{times[agents]:.0f} ms", f"{times[10 * agents]:.0f} ms", f"{times[10 * agents] / times[agents]:.1f} ×"])
    table("Awkward shapes, all phases", ["Shape", "Agents", "Time", "Ten times the size", "Ratio"], *rows)


def total(shape, agents):
    phases = bench("phases", market(shape, agents).with_suffix(".binpb"))
    return sum(phases[phase] for phase in PHASES)


def simulate(runs):
    rows = []
    for shape in SHAPES:
        each = medians(min(runs, 3), lambda: {**medians(5, lambda: bench("baseline", shape, 100_000)),
                                              "draws": command("simulate", market(shape, 100_000).with_suffix(".binpb"), "--draws", 1000, "--format", "csv")[0]})
        rows.append([shape, f"{each['baseline']:.0f} ms", f"{each['draws'] / 1000:.1f} s", f"{each['draws'] / each['baseline']:.0f} ×"])
    table("1,000 draws of 100,000 agents (target: 300 ×)", ["Shape", "Baseline", "`simulate`", "Ratio"], *rows)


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
    large = wrap(1, market("reserves", MILLION).with_suffix(".binpb").read_bytes())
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
    table("The longest time from a deadline to an idle worker, in ms (target: 100)", list(worst), [f"{each:.0f}" for each in worst.values()])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (million, nation, budget, flight, awkward, simulate, cancel)}
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no part called {min(unknown)}")
    processors = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{len(processors)} × {processors[0]}" if processors else "An unnamed processor")
    for name in arguments.parts or parts:
        parts[name](arguments.runs)
