// A market under many lotteries.

#ifndef SLOTMATCH_CORE_STUDY_SIMULATION_H_
#define SLOTMATCH_CORE_STUDY_SIMULATION_H_

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/study/draws.h"

namespace slotmatch {

// A group's last admitted contract in one draw.
struct DrawnCutoff {
  Contract contract;
  uint64_t lottery_number = 0;
  bool tie = false;
};

struct CutoffSpread {
  Estimate capacity, filled;
  uint32_t times_full = 0, times_tied = 0;
  // Strictest, 5%, median, 95% and loosest, among the draws in which the group was full.
  std::optional<std::array<DrawnCutoff, 5>> quantiles;
};

struct Simulation {
  IndexedVector<ContractIndex, uint32_t> wins;  // In how many draws each contract was signed.
  std::map<std::pair<AgentIndex, BranchIndex>, uint32_t> unlisted_wins;
  IndexedVector<GroupIndex, CutoffSpread> cutoffs;
  std::vector<Estimate> matched_by_choice;
  Estimate unmatched;
  uint32_t unstable = 0;  // Draws in which parties found no stable outcome.
};

// Every draw is checked for stability. `plan.draws` must be at least 1.
absl::StatusOr<Simulation> Simulate(const Market& market, const StudyPlan& plan,
                                    const Execution& execution);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_STUDY_SIMULATION_H_
