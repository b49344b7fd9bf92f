#ifndef SLOTMATCH_CORE_AUDIT_WAITLISTS_H_
#define SLOTMATCH_CORE_AUDIT_WAITLISTS_H_

#include <vector>

#include "absl/status/statusor.h"
#include "core/clear/clearing.h"

namespace slotmatch {

// A listed contract on one group's list.
struct Waiter {
  uint64_t key;  // Packed, so that sorting seldom looks up its values.
  AgentIndex agent;
  uint32_t choice;
};

using Waitlists = IndexedVector<GroupIndex, std::vector<Waiter>>;

// For each group, the contracts that it accepts and that their agents prefer to what they got,
// by stage and then best first. Keeps the first `limit` of each, or all if that is 0.
absl::StatusOr<Waitlists> FindWaitlists(const Market& market, const Clearing& clearing,
                                        size_t limit, const Execution& execution);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_AUDIT_WAITLISTS_H_
