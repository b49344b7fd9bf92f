#include "core/study/simulation.h"

#include "core/base/sort.h"

namespace slotmatch {
namespace {

// The group's priority, across draws: each cutoff carries the lottery number of its own.
bool IsStricter(const SlotGroup& group, const DrawnCutoff& a, const DrawnCutoff& b) {
  if (group.rule == nullptr)
    return group.ranking->at(a.contract.index) < group.ranking->at(b.contract.index);
  const int order = group.rule->Compare(a.contract, b.contract);
  return order != 0 ? order < 0 : a.lottery_number < b.lottery_number;
}

}  // namespace

absl::StatusOr<Simulation> Simulate(const Market& market, const StudyPlan& plan,
                                    const Execution& execution) {
  const size_t groups = market.groups().size();
  RETURN_IF_ERROR(execution.Reserve(market.contract_count() * 4 +
                                    groups * (300 + size_t{plan.draws} * sizeof(DrawnCutoff))));
  Simulation simulation;
  simulation.wins.assign(market.contract_count(), 0);
  simulation.cutoffs.resize(groups);
  IndexedVector<GroupIndex, std::vector<DrawnCutoff>> drawn(groups);

  MemoryMeter memory(execution);
  Mechanism solver(market);
  RETURN_IF_ERROR(plan.Prepare(solver, execution));
  const auto solve = [&](size_t draw, const Execution& inner) {
    return Clear(solver, plan.Seed(market, draw), inner);
  };
  const auto fold = [&](size_t draw, const Clearing& clearing) {
    uint32_t unmatched = 0;
    for (const AgentIndex agent : market.agents()) {
      const Seat& seat = clearing.seating[agent];
      if (seat.listed()) {
        ++simulation.wins[market.data().first_contract[agent] + (seat.choice - 1)];
      } else if (!seat.matched()) {
        ++unmatched;
      } else if (simulation.unlisted_wins[{agent, market.group(seat.group).branch}]++ == 0 &&
                 !memory.Add(64)) {
        return memory.Check();
      }
    }
    AddCounts(CountChoices(clearing.seating), draw, simulation.matched_by_choice);
    simulation.unmatched.Add(unmatched);
    simulation.unstable += clearing.unstable();
    for (const GroupIndex group : market.groups()) {
      const Standing& standing = clearing.standings[group];
      CutoffSpread& spread = simulation.cutoffs[group];
      spread.capacity.Add(standing.capacity);
      spread.filled.Add(standing.filled);
      if (!standing.full() || standing.filled == 0) continue;
      ++spread.times_full;
      if (!standing.cutoff.exists()) continue;  // Holders fill it.
      spread.times_tied += standing.tie_at_cutoff;
      drawn[group].reserve(plan.draws);
      drawn[group].push_back(
          {standing.cutoff, clearing.lottery.Number(standing.cutoff), standing.tie_at_cutoff});
    }
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(RunTasks(plan.draws, solver.working_bytes(), plan, execution, solve, fold));

  RETURN_IF_ERROR(ParallelFor(execution, groups, 64, [&](size_t begin, size_t end) {
    for (GroupIndex group(begin); group < GroupIndex(end); ++group) {
      std::vector<DrawnCutoff>& cutoffs = drawn[group];
      if (cutoffs.empty()) continue;
      SortUnlessCancelled(cutoffs, execution, [&](const auto& a, const auto& b) {
        return IsStricter(market.group(group), a, b);
      });
      const auto at = [&](size_t percent) {
        return cutoffs[((cutoffs.size() - 1) * percent + 50) / 100];
      };
      simulation.cutoffs[group].quantiles = {at(0), at(5), at(50), at(95), at(100)};
    }
  }));
  return simulation;
}

}  // namespace slotmatch
