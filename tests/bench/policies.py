"""Times each policy beside the plain solve of the same market."""
import sys
from pathlib import Path

from tools import MILLION, bench, command, market, medians, row, table
from harness import SCRATCH  # After tools, which finds it.

POLICIES = {
    "second-round": ("A second round after 5% withdraw", MILLION),
    "stages": ("14 stages, with a quarter of the agents in families", MILLION),
    "ties": ("`admit_ties` in every group", MILLION),
    "fallback": ("A fallback by distance, of 50,000 agents among 5,000 branches", MILLION),
    "minimums": ("Three minimums in every group", MILLION),
    "pools": ("Every branch in a pool", MILLION),
    "parties": ("Parties", MILLION // 10),
    "flight": ("A flight with parties and a cascade", 60),
}


def markets(name: str, agents: int) -> tuple[Path, Path]:
    """The market without the policy, and with it."""
    if name != "second-round":
        return market(name, agents, "plain.binpb"), market(name, agents)
    first, answers, second = market("reserves", agents), SCRATCH / "answers.csv", SCRATCH / "second-round.binpb"
    answers.write_text("agent,answer\n" + "".join(f"a{n},withdraw\n" for n in range(0, agents, 20)))
    command("next-round", first, market("reserves", agents, "csv"), "--answers", answers, "-o", second)
    return first, second


def solve_in_process(path: Path, agents: int) -> dict[str, float]:
    return bench("solve", path, 2000 if agents < 1000 else 1)


def policies(runs: int, names: list[str]) -> None:
    def measure(plain_market: Path, policy_market: Path, agents: int) -> dict[str, float]:
        plain, policy = solve_in_process(plain_market, agents), solve_in_process(policy_market, agents)
        return {**policy, "plain": plain["solve"], "plain_peak": plain["peak"], "ratio": policy["solve"] / plain["solve"]}

    def ms(time: float) -> str:
        return f"{time:,.0f} ms" if time >= 10 else f"{time:.3f} ms"
    table("Policies", ["Policy", "Agents", "Plain", "With it", "Ratio"])
    for name in names or POLICIES:
        label, agents = POLICIES[name]
        pair = markets(name, agents)
        each = medians(runs, lambda: measure(*pair, agents))
        if name == "fallback" and each["fallback"] < 0.045 * agents:
            sys.exit(f"the fallback placed only {each['fallback']:,} agents")
        row([label, f"{agents:,}", f"{ms(each['plain'])}, {each['plain_peak']:.0f} MB", f"{ms(each['solve'])}, {each['peak']:.0f} MB", f"{each['ratio']:.2f} ×"])
