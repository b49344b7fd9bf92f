// Checks an outcome with no heap, no packed key and no proposal. Stage by stage, it finds each
// group's standing from the seats, and then that nobody who waits would be taken: Definition 5,
// with the market's policies. By Lemma 2, a seating that passes is also stable. Then it checks the
// fallback's seats.

#ifndef SLOTMATCH_CORE_CHECK_SLOT_STABILITY_H_
#define SLOTMATCH_CORE_CHECK_SLOT_STABILITY_H_

#include <vector>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/check/findings.h"
#include "core/check/tallies.h"

namespace slotmatch {

// Each group's standing in each stage in which it changed.
class StageHistory {
 public:
  bool empty() const { return records_.empty(); }
  const Standing& At(GroupIndex group, uint32_t stage) const;

  // Stages must come in order.
  void Add(GroupIndex group, uint32_t stage, const Standing& standing);

 private:
  IndexedVector<GroupIndex, std::vector<std::pair<uint32_t, Standing>>> records_;
};

// What the check learns of an outcome beside its faults.
struct Evidence {
  Kinship kinship;
  // At the end. Cutoffs are those of the last stage to win a seat.
  Standings standings;
  IndexedVector<PoolIndex, PoolStanding> pools;
  std::vector<AgentIndex> tied_over;  // Beyond capacity by a tie rule, in the market's order.
  StageHistory history;               // On request, where stages or a fallback make it differ.
};

struct SlotAudit {
  bool passed() const { return findings.feasible() && findings.blocks.count == 0; }

  Evidence evidence;
  Findings findings;
  std::vector<Placement> fallback;  // Its seats, each in the group that would take it.
};

// Fails with INTERNAL if a seat is no contract of its agent, or is in another branch's group.
absl::StatusOr<SlotAudit> AuditSlots(const Market& market, const Lottery& lottery,
                                     const Seating& seating, const Execution& execution,
                                     bool with_history = false);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHECK_SLOT_STABILITY_H_
