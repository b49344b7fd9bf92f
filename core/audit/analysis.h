// The whole structure of a small market, by enumeration.

#ifndef SLOTMATCH_CORE_AUDIT_ANALYSIS_H_
#define SLOTMATCH_CORE_AUDIT_ANALYSIS_H_

#include <vector>

#include "absl/status/statusor.h"
#include "core/audit/branch_choice.h"
#include "core/audit/conditions.h"
#include "core/clear/clearing.h"

namespace slotmatch {

struct StableOutcome {
  std::vector<Contract> contracts;  // In the market's order.
  bool slot_stable = false, agent_optimal = false, matches_mechanism = false;
};

struct Analysis {
  IndexedVector<BranchIndex, std::vector<Counterexample>> counterexamples;
  std::vector<StableOutcome> stable_outcomes;
};

// Each refuses a market that is too large to analyze. The first needs no built market.
absl::Status CheckAnalyzable(size_t agents, size_t contracts, size_t branches, size_t groups);
absl::Status CheckAnalyzable(const Market& market);

// `mechanism` is the market's own outcome.
absl::StatusOr<Analysis> Analyze(const Market& market, const Clearing& mechanism,
                                 const Execution& execution);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_AUDIT_ANALYSIS_H_
