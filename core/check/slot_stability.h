// Checks Definition 5 in two passes over the agents, with no heap, no packed key and no proposal.
// By Lemma 2, a seating that passes is also stable.

#ifndef SLOTMATCH_CORE_CHECK_SLOT_STABILITY_H_
#define SLOTMATCH_CORE_CHECK_SLOT_STABILITY_H_

#include <vector>

#include "absl/status/statusor.h"
#include "core/audit/branch_choice.h"
#include "core/base/execution.h"
#include "core/priority/priority.h"

namespace slotmatch {

// How one slot group is filled.
struct Standing {
  bool full() const { return filled >= capacity; }

  int64_t capacity = 0;  // With the slots received from other groups.
  uint32_t filled = 0;
  Contract cutoff;             // The worst contract held, if any.
  bool tie_at_cutoff = false;  // Another agent wanted a slot and lost only the lottery.
  bool blocked = false;
};

using Standings = IndexedVector<GroupIndex, Standing>;

struct SlotAudit {
  static constexpr size_t kMostListed = 100;

  bool passed() const { return unacceptable_count == 0 && overfull.empty() && block_count == 0; }

  Standings standings;
  std::vector<GroupIndex> overfull;
  // Each list has the first kMostListed, in the market's agent order.
  std::vector<Placement> unacceptable;  // Held by a group that does not accept it.
  std::vector<Placement> blocks;        // Wanted by both the agent and the group.
  size_t unacceptable_count = 0, block_count = 0;
};

// Fails with INTERNAL if a seat is no contract of its agent, or is in another branch's group.
absl::StatusOr<SlotAudit> AuditSlots(const Priorities& priorities, const Seating& seating,
                                     const Execution& execution);

// Calls `visit(contract, group)` on each pair that the agent prefers to `seat` in the agent-slot
// market (section 3.1), best first: better contracts anywhere, then their own in earlier groups.
template <typename Visitor>
void ForEachPreferred(const Market& market, AgentIndex agent, const Seat& seat,
                      const Execution& execution, const Visitor& visit) {
  const uint32_t last = seat.matched() ? seat.choice : market.list_length(agent);
  for (uint32_t choice = 1; choice <= last; ++choice) {
    const Contract contract = market.contract(agent, choice);
    IndexRange<GroupIndex> groups = market.groups(contract.branch);
    if (choice == seat.choice) groups.last = seat.group;
    for (const GroupIndex group : groups) {
      if (execution.Cancelled()) return;
      visit(contract, group);
    }
  }
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHECK_SLOT_STABILITY_H_
