// Checks the fallback's seats without searching for any. It replays them in the fallback's order,
// which shows when each group's seats ran out. Then no agent may have an earlier pair than their
// own whose branch still had a seat for them.

#ifndef SLOTMATCH_CORE_CHECK_FALLBACK_CHECK_H_
#define SLOTMATCH_CORE_CHECK_FALLBACK_CHECK_H_

#include <vector>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/check/findings.h"

namespace slotmatch {

// `standings` are those after the last stage. Returns the fallback's seats, each in the group that
// would take it.
absl::StatusOr<std::vector<Placement>> CheckFallback(const Priorities& priorities,
                                                     const Seating& seating,
                                                     const Standings& standings,
                                                     const Execution& execution,
                                                     Findings& findings);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHECK_FALLBACK_CHECK_H_
