// Definition 6 as written: at each step, a branch chooses again from every offer it has ever had.

#ifndef SLOTMATCH_CORE_AUDIT_TRACE_H_
#define SLOTMATCH_CORE_AUDIT_TRACE_H_

#include <vector>

#include "absl/status/statusor.h"
#include "core/audit/branch_choice.h"

namespace slotmatch {

inline constexpr size_t kMostTracedContracts = 500, kMostTracedGroups = 1000;

struct TraceStep {
  Contract offer;
  std::vector<Placement> held;     // By the offer's branch, after the step.
  std::vector<Contract> rejected;  // In this step.
};

struct Trace {
  std::vector<TraceStep> steps;
  Seating seating;
};

// Refuses a market that is too large to trace.
absl::Status CheckTraceable(size_t contracts, size_t groups);

// At each step, the first agent who holds nothing and has a contract left proposes.
absl::StatusOr<Trace> TraceOffers(const Priorities& priorities, const Execution& execution);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_AUDIT_TRACE_H_
