"""Times each way into and out of slotmatch, as a whole command, and checks what it prints."""
import os
import shutil
import sys
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from tools import MILLION, OUT, bench, command, market, medians, row, solve, table
from harness import Server  # After tools, which finds it.

SHAPE = "reserves"


def occurrences(text: bytes, path: Path = OUT) -> int:
    """Reads in chunks, since the kernel counts this process's peak memory in that of each command."""
    count, tail = 0, b""
    with path.open("rb") as out:
        while chunk := out.read(1 << 24):
            chunk = tail + chunk
            count, tail = count + chunk.count(text), chunk[len(chunk) - len(text) + 1:]
    return count


def matched(agents: int) -> int:
    return occurrences(b"\n", market(SHAPE, agents, "csv")) - 1


@dataclass(frozen=True)
class Way:
    label: str
    words: str = ""  # The command, if it is not a solve that prints the baseline's answer.
    is_right: Callable[[int], bool] = lambda agents: True  # Judges the output of `words`.
    form: str = "binpb"
    remote: bool = False
    tenfold_from: int = MILLION

    def run(self, agents: int, keep_output: bool = True) -> tuple[float, float]:
        """The milliseconds and the peak megabytes of the command."""
        with Server() if self.remote else nullcontext() as server:
            flags = ["--server", server.address] if server else []
            if not self.words:
                return solve(SHAPE, agents, *flags, form=self.form)
            name, *rest = (market(SHAPE, agents, "csv") if word == "OUTCOME" else word for word in self.words.split())
            measured = command(name, market(SHAPE, agents), *rest, *flags, output=OUT if keep_output else Path(os.devnull))
        if keep_output and not self.is_right(agents):
            sys.exit(f"the output of {self.words} is wrong")
        return measured


# An unmatched agent waits at, and is refused by, the group "merit" of each of their ten choices.
WAYS = {
    "binary": Way("`solve m.binpb --format csv`"),
    "server": Way("The same with `--server`", remote=True),
    "tables": Way("From CSV tables", form="tables"),
    "by-branch": Way("From tables with applications sorted by branch", form="by-branch"),
    "shuffled": Way("From tables with applications shuffled", form="shuffled"),
    "from-json": Way("From JSON", form="json"),
    "to-json": Way("`--format json`", "solve --format json", lambda agents: occurrences(b'"agent": ') == matched(agents)),
    "waitlists": Way("`--waitlists --format csv`", "solve --waitlists --format csv",
                     lambda agents: occurrences(b",merit,") >= 10 * (agents - matched(agents))),
    "verify": Way("`verify`", "verify OUTCOME", lambda agents: occurrences(b" yes\n") == 3),
    "explain": Way("`explain --unmatched --format csv`", "explain --unmatched --format csv",
                   lambda agents: occurrences(b",merit,") == 10 * (agents - matched(agents))),
    "everyone": Way("`explain --everyone --format csv`", "explain --everyone --format csv",
                    lambda agents: occurrences(b",admitted ") == matched(agents), tenfold_from=MILLION // 10),
}


def paths(runs: int, names: list[str]) -> None:
    def measure(way: Way) -> dict[str, float]:
        baseline = bench("baseline", SHAPE, MILLION)["baseline"]
        time, peak = way.run(MILLION)
        return {"baseline": baseline, "time": time, "ratio": time / baseline, "peak": peak, "bytes": OUT.stat().st_size}
    table(f"1,000,000 agents of {SHAPE}", ["Path", "Baseline", "Time", "Ratio", "Memory", "Output"])
    for way in (WAYS[name] for name in names or WAYS):
        each = medians(min(runs, 3) if way.words.startswith("explain") else runs, lambda: measure(way))
        row([way.label, f"{each['baseline'] / 1000:.2f} s", f"{each['time'] / 1000:.2f} s", f"{each['ratio']:.2f} ×",
             f"{each['peak']:,.0f} MB", f"{each['bytes'] / 1e6:,.0f} MB"])


def tenfold(runs: int, names: list[str]) -> None:
    """Long outputs are discarded at both sizes, so that the disk is not what is timed."""
    table("Ten times the agents", ["Path", "Agents", "Time", "Ten times as many", "Ratio", "Memory"])
    for way in (WAYS[name] for name in names or WAYS):
        agents = way.tenfold_from
        small, large = (medians(min(runs, 3), lambda: dict(zip(["time", "peak"], way.run(size, keep_output=False))))
                        for size in (agents, 10 * agents))
        ratio = large["time"] / small["time"]
        row([way.label, f"{agents:,}", f"{small['time'] / 1000:.2f} s", f"{large['time'] / 1000:.1f} s",
             f"{ratio:.1f} ×" + (" (over 15 ×)" if ratio > 15 else ""), f"{large['peak'] / 1000:.1f} GB"])
        if way.form != "binpb":
            written = market(SHAPE, 10 * agents, way.form)
            shutil.rmtree(written) if written.is_dir() else written.unlink()
