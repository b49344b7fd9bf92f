#include "core/priority/priority.h"

namespace slotmatch {

Comparison Priorities::Compare(const SlotGroup& group, const Contract& a, const Contract& b) const {
  if (a.index == b.index && a.branch == b.branch) return {};
  if (group.rule == nullptr) {
    const uint32_t rank_a = group.ranking->at(a.index), rank_b = group.ranking->at(b.index);
    // One entry of a pool's ranking can stand for several contracts.
    if (rank_a == rank_b) return {a.choice < b.choice, Decider::kOwnOrder};
    return {rank_a < rank_b, Decider::kRanking};
  }
  for (size_t i = 0; i < group.rule->order_by.size(); ++i) {
    const SortKey& key = group.rule->order_by[i];
    const int order = key.Compare(key.expression.Evaluate(a), key.expression.Evaluate(b));
    if (order != 0) return {order < 0, Decider::kSortKey, i};
  }
  const uint64_t number_a = lottery_.Number(a), number_b = lottery_.Number(b);
  if (number_a != number_b) return {number_a < number_b, Decider::kLottery};
  if (a.agent == b.agent) return {a.choice < b.choice, Decider::kOwnOrder};
  return {market_.id(a.agent) < market_.id(b.agent), Decider::kAgentId};
}

}  // namespace slotmatch
