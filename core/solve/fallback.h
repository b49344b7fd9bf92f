// The fallback, without its list of all pairs. Each unmatched agent waits in a heap with their
// first pair that has a seat. Seats only ever run out, so an agent whose turn comes either still
// has that seat or looks for their next. Where agents crowd together, they all want the same seats
// and keep looking again. The branches then take over the heap, each with its first agent, and so
// on by turns. Memory grows with agents + branches.

#ifndef SLOTMATCH_CORE_SOLVE_FALLBACK_H_
#define SLOTMATCH_CORE_SOLVE_FALLBACK_H_

#include "absl/status/status.h"
#include "core/base/execution.h"
#include "core/priority/priority.h"

namespace slotmatch {

// Adds the fallback's seats to those of the stages.
absl::Status PlaceByFallback(const Priorities& priorities, const Execution& execution,
                             Seating& seating);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_SOLVE_FALLBACK_H_
