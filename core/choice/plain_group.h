// The paper's rule for one group: it keeps its best offers, as many as it has room for.

#ifndef SLOTMATCH_CORE_CHOICE_PLAIN_GROUP_H_
#define SLOTMATCH_CORE_CHOICE_PLAIN_GROUP_H_

#include "core/choice/group_state.h"

namespace slotmatch {

struct PlainGroup {
  // Rejects offers until no more than `room` are left.
  static void Trim(const GroupChange& change, int64_t room) {
    OfferHeap& heap = change.group.heap;
    if (heap.size() < room) return;
    heap.Order(change.worse, change.execution);
    while (!heap.empty() && heap.size() > room) change.Reject(heap.PopWorst(change.worse));
    change.group.gate.Lower(heap.empty() ? 0 : heap.worst().key);
  }

  static void Add(const GroupChange& change, const Held& held, int64_t room) {
    OfferHeap& heap = change.group.heap;
    if (heap.size() < room) {
      heap.Push(held, change.worse, change.arena);
    } else if (!heap.empty() && change.worse(heap.worst(), held)) {
      change.Reject(heap.ReplaceWorst(held, change.worse));
    } else {
      return change.Reject(held);
    }
    Trim(change, room);
  }

  // Rejects the offer that the group would take last, and all worse ones from now on.
  static void RejectLast(const GroupChange& change) {
    change.group.heap.Order(change.worse, change.execution);
    change.group.gate.Lower(change.group.heap.worst().key);
    change.Reject(change.group.heap.PopWorst(change.worse));
  }
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_PLAIN_GROUP_H_
