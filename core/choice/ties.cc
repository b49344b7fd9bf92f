#include "core/choice/ties.h"

#include <algorithm>

namespace slotmatch {
namespace {

// Offers of one class are in no order among themselves.
class ClassOrder {
 public:
  explicit ClassOrder(const GroupChange& change)
      : change_(change), exact_(change.group.exact_ties) {}

  bool operator()(const Held& a, const Held& b) const {
    if (a.key != b.key || exact_) return a.key > b.key;
    const Comparison comparison = change_.worse.Compare(b, a);
    return comparison.first_wins &&
           !AreTied(change_.priorities.market().group(change_.index).ties, comparison);
  }

 private:
  const GroupChange& change_;
  bool exact_;
};

void CountTied(const GroupChange& change, const Held& held) {
  ++change.group.tied;
  const Market& market = change.priorities.market();
  if (market.policies().held)
    change.group.tied_held += market.hold(held.agent).Is(change.worse.ContractOf(held));
}

// The worst class is a subtree at the heap's root.
void CountSubtree(const GroupChange& change, const ClassOrder& worse, size_t at) {
  const std::span<const Held> heap = change.group.heap.offers();
  CountTied(change, heap[at]);
  for (size_t child = 4 * at + 1; child < std::min(4 * at + 5, heap.size()); ++child) {
    if (!worse(heap[0], heap[child])) CountSubtree(change, worse, child);
  }
}

void CountLastClass(const GroupChange& change) {
  change.group.tied = change.group.tied_held = 0;
  if (!change.group.heap.empty()) CountSubtree(change, ClassOrder(change), 0);
}

void OrderClasses(const GroupChange& change) {
  if (change.group.heap.ordered()) return;
  change.group.heap.Order(ClassOrder(change), change.execution);
  CountLastClass(change);
}

}  // namespace

void TieGroup::Add(const GroupChange& change, const Held& held) {
  GroupState& group = change.group;
  const ClassOrder worse(change);
  const bool ordered = group.heap.ordered();
  if (ordered && (group.heap.empty() || worse(held, group.heap.worst()))) {
    if (group.heap.size() >= group.room) return change.Reject(held);
    group.tied = group.tied_held = 0;
    CountTied(change, held);
  } else if (ordered && !worse(group.heap.worst(), held)) {
    CountTied(change, held);
  } else if (ordered && group.tied == 1 && group.heap.size() == group.room) {
    change.Reject(group.heap.ReplaceWorst(held, worse));
    CountLastClass(change);
    return Trim(change);
  }
  group.heap.Push(held, worse, change.arena);
  Trim(change);
}

void TieGroup::Trim(const GroupChange& change) {
  GroupState& group = change.group;
  if (group.heap.size() < group.room) return;
  OrderClasses(change);
  while (!group.heap.empty() && group.heap.size() - group.tied >= group.room) RejectLast(change);
  group.gate.Lower(group.heap.empty() ? 0 : group.heap.worst().key);
}

void TieGroup::RejectLast(const GroupChange& change) {
  GroupState& group = change.group;
  OrderClasses(change);
  group.gate.Lower(group.heap.worst().key);
  for (; group.tied > 0; --group.tied) change.Reject(group.heap.PopWorst(ClassOrder(change)));
  CountLastClass(change);
}

TieGroup::LastClass TieGroup::Weigh(const GroupChange& change) {
  const GroupState& group = change.group;
  OrderClasses(change);
  const int64_t others = group.tied - group.tied_held;
  // Held contracts use the room first.
  const int64_t seats = std::clamp<int64_t>(group.room - (group.heap.size() - others), 0, others);
  return {others - seats, seats};
}

}  // namespace slotmatch
