#include "core/solve/mechanism.h"

#include <algorithm>
#include <memory>

#include "core/base/status_macros.h"
#include "core/solve/fallback.h"
#include "core/solve/party_offers.h"
#include "core/solve/policy_offers.h"

namespace slotmatch {

size_t Mechanism::working_bytes() const {
  const Policies& policies = market_.policies();
  const size_t agents = market_.agents().size(), groups = market_.groups().size();
  size_t bytes = agents * 96 + groups * 800;
  if (!policies.plain_choice())
    bytes += agents * 96 + groups * 256 + market_.branches().size() * size_t{64};
  if (policies.kinship) bytes += agents * 64 + market_.contract_count() / 4;
  for (const GroupIndex group : market_.groups()) {
    // Each kind of offer in a minimum seat has a count for every minimum.
    const size_t minimums = market_.group(group).minimums.size();
    const size_t kinds = std::min<size_t>({size_t{1} << std::min<size_t>(minimums, 20), agents,
                                           size_t{1} + market_.group(group).count});
    if (minimums > 0) bytes += 1024 + minimums * 512 + kinds * (384 + minimums * 16);
  }
  if (policies.parties) {
    // Every contract may wait in each group of its branch.
    bytes += agents * 192;
    for (const BranchIndex branch : market_.data().contract_branch)
      bytes += 96 + size_t{market_.groups(branch).size()} * 48;
  }
  if (policies.fallback) {
    const size_t each =
        256 + 8 * market_.data().fallback->order_by.size() + 32 * market_.data().columns.size();
    bytes += (agents + market_.branches().size()) * each;
  }
  return bytes;
}

absl::Status Mechanism::PrepareForManyLotteries(const Execution& execution) {
  if (!market_.policies().plain_choice()) return absl::OkStatus();
  RETURN_IF_ERROR(execution.Reserve(working_bytes()));
  return plain_.PrepareForManyLotteries(execution);
}

absl::StatusOr<Solution> Mechanism::SolveStages(const Priorities& priorities, Kinship& kinship,
                                                const Execution& execution) const {
  std::unique_ptr<StageSolver> solver;
  if (market_.policies().parties) {
    solver = std::make_unique<PartyOffers>(priorities, packers_, execution);
  } else {
    solver = std::make_unique<PolicyOffers>(priorities, packers_, execution);
  }
  const auto pin_holders = [&](Cohort cohort, int change) {
    for (size_t i = 0; i < cohort.size() && market_.policies().held && !execution.Cancelled();
         ++i) {
      if (market_.hold(cohort[i]).exists())
        solver->Pin(cohort[i], market_.held_seat(cohort[i]), change);
    }
  };
  Solution solution{Seating(market_.agents().size())};
  const uint32_t stages = market_.stage_count();
  for (uint32_t stage = 1; stage < stages; ++stage) pin_holders(market_.cohort(stage), 1);
  for (uint32_t stage = 0; stage < stages; ++stage) {
    const Cohort cohort = market_.cohort(stage);
    if (stage > 0) pin_holders(cohort, -1);
    kinship.Open(market_, cohort);
    ASSIGN_OR_RETURN(const bool settled, solver->Solve(cohort, solution.seating));
    solution.settled &= settled;
    kinship.Record(market_, cohort, solution.seating);
    for (size_t i = 0; i < cohort.size() && stage + 1 < stages && !execution.Cancelled(); ++i) {
      if (const Seat& seat = solution.seating[cohort[i]]; seat.matched())
        solver->Pin(cohort[i], seat, 1);
    }
  }
  return solution;
}

absl::StatusOr<Solution> Mechanism::Solve(const Lottery& lottery,
                                          const Execution& execution) const {
  Kinship kinship(market_);
  const Priorities priorities(market_, lottery, &kinship);
  Solution solution;
  if (market_.policies().plain_choice()) {
    ASSIGN_OR_RETURN(solution.seating, plain_.Solve(lottery, execution));
    kinship.Record(market_, market_.cohort(0), solution.seating);
  } else {
    ASSIGN_OR_RETURN(solution, SolveStages(priorities, kinship, execution));
  }
  if (market_.policies().fallback)
    RETURN_IF_ERROR(PlaceByFallback(priorities, execution, solution.seating));
  return solution;
}

}  // namespace slotmatch
