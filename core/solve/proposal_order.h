// The order in which agents first propose changes no outcome (Theorem A.1), but it changes the
// work. Where slot groups largely agree on who is better, as they do under one score or one
// lottery, letting the best go first means that few offers are taken only to be evicted.

#ifndef SLOTMATCH_CORE_SOLVE_PROPOSAL_ORDER_H_
#define SLOTMATCH_CORE_SOLVE_PROPOSAL_ORDER_H_

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/choice/gate.h"

namespace slotmatch {

// The cohort's agents in a few bands, best first, judged by their first offers. Within a band they
// keep their order, so that memory is still read forwards. Empty if the cohort is small, or if a
// sample shows that the groups do not agree.
absl::StatusOr<LargeVector<AgentIndex>> BestFirst(const Priorities& priorities,
                                                  const Packers& packers, Cohort cohort,
                                                  const Execution& execution);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_SOLVE_PROPOSAL_ORDER_H_
