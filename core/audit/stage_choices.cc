#include "core/audit/stage_choices.h"

#include <algorithm>

#include "core/base/status_macros.h"

namespace slotmatch {

absl::Status ChooseByStage(
    const Market& market, const Lottery& lottery, const Seating& seating,
    const Execution& execution,
    absl::FunctionRef<void(const Priorities&, AgentIndex, std::vector<Contract>&)> offer,
    absl::FunctionRef<void(const BranchChoice&)> use) {
  Kinship kinship(market);
  const Priorities priorities(market, lottery, &kinship);
  Outsiders outsiders;
  const auto pin = [&](uint32_t stage, bool held, int change) {
    const Cohort cohort = market.cohort(stage);
    for (size_t i = 0; i < cohort.size() && !execution.Cancelled(); ++i) {
      const Seat seat = held ? market.held_seat(cohort[i]) : seating[cohort[i]];
      if (seat.group.exists() && !market.IsFallbackSeat(cohort[i], seat))
        outsiders.Add(market, priorities.contract(cohort[i], seat), seat.group, change);
    }
  };
  for (uint32_t stage = 1; stage < market.stage_count(); ++stage) pin(stage, true, 1);

  constexpr uint32_t kNone = ~uint32_t{0};
  IndexedVector<BranchIndex, uint32_t> place(market.branches().size(), kNone);
  MemoryMeter memory(execution);
  std::vector<Contract> offers;
  for (uint32_t stage = 0; stage < market.stage_count(); ++stage) {
    const Cohort cohort = market.cohort(stage);
    if (stage > 0) pin(stage, true, -1);
    kinship.Open(market, cohort);
    std::vector<BranchChoice> choices;
    for (size_t i = 0; i < cohort.size(); ++i) {
      offers.clear();
      offer(priorities, cohort[i], offers);
      if (!memory.Add(offers.size() * 4 * sizeof(Contract))) return memory.Check();
      for (const Contract& contract : offers) {
        const PoolIndex pool =
            market.policies().pools ? market.pool_of(contract.branch) : PoolIndex::None();
        const BranchIndex branch =
            pool.exists() ? market.group(market.pool(pool).groups[0]).branch : contract.branch;
        if (place[branch] == kNone) {
          place[branch] = choices.size();
          choices.push_back({branch});
        }
        choices[place[branch]].offers.push_back(contract);
      }
    }
    std::ranges::sort(choices, {}, &BranchChoice::branch);
    RETURN_IF_ERROR(ParallelFor(execution, choices.size(), 64, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i)
        choices[i].chosen =
            Choose(priorities, choices[i].branch, choices[i].offers, execution, outsiders);
    }));
    for (const BranchChoice& choice : choices) {
      RETURN_IF_ERROR(execution.Check());
      place[choice.branch] = kNone;
      use(choice);
    }
    if (stage + 1 == market.stage_count()) break;
    kinship.Record(market, cohort, seating);
    pin(stage, false, 1);
  }
  return execution.Check();
}

}  // namespace slotmatch
