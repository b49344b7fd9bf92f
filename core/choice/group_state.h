#ifndef SLOTMATCH_CORE_CHOICE_GROUP_STATE_H_
#define SLOTMATCH_CORE_CHOICE_GROUP_STATE_H_

#include <array>
#include <vector>

#include "core/choice/gate.h"
#include "core/choice/offer_heap.h"

namespace slotmatch {

class MinimumSeats;

// What one slot group holds during a stage. Most offers touch only its first cache line.
struct alignas(128) GroupState {
  enum Kind : uint8_t { kPlain, kTies, kMinimums, kPooled };

  Gate gate;
  OfferHeap heap;
  // Its capacity less its holders' seats. Negative if they exceed it.
  int64_t room = 0;
  uint32_t unit = 0;         // Its branch, or its pool counted on from the branches.
  uint32_t tied = 0;         // Under a tie rule: the offers that tie with the heap's worst.
  uint32_t in_minimums = 0;  // The offers in minimum seats, which are not in `heap`.
  Kind kind = kPlain;
  uint8_t minimum_table = 0;
  bool lends = false;       // It has passed on slots that it could still take back.
  bool exact_ties = false;  // Equal keys are a tie.

  // The gate's bar for a contract that counts for each minimum. The last is for all the rest too.
  std::array<std::atomic<uint64_t>, 4> minimum_bars = {};
  MinimumSeats* minimums = nullptr;
  int64_t lent = 0;
  int64_t pinned = 0;  // Seats of agents outside the stage.
  GroupIndex unfilled_to = GroupIndex::None();
  uint32_t tied_held = 0;  // Those of `tied` that are held contracts.
};

// What a rule of choice needs to change one group.
struct GroupChange {
  void Reject(const Held& held) const { rejected.push_back({held, index}); }

  GroupState& group;
  GroupIndex index;
  OfferOrder worse;
  const Priorities& priorities;
  HeapArena& arena;
  const Execution& execution;
  std::vector<Offer>& rejected;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_GROUP_STATE_H_
