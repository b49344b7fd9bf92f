#ifndef SLOTMATCH_CORE_CHECK_MARK_H_
#define SLOTMATCH_CORE_CHECK_MARK_H_

#include <algorithm>
#include <array>

#include "core/priority/priority.h"

namespace slotmatch {

// A contract that many others are compared with at one group. It fills one cache line with what
// most comparisons need, so that they look up none of its values.
struct alignas(64) Mark {
  // Priorities::Compare(other, contract). Under a ranking, the group must accept `other`.
  [[gnu::always_inline]] Comparison Against(const Priorities& priorities, GroupIndex group,
                                            const Contract& other) const {
    for (size_t i = 0; i < RememberedKeys(); ++i) {
      const SortKey& key = rule->order_by[i];
      const int order = key.Compare(key.expression.Evaluate(other), values[i]);
      if (order != 0) return {order < 0, Decider::kSortKey, i};
    }
    if (rule != nullptr && rule->order_by.size() <= values.size()) {
      const uint64_t other_number = priorities.lottery().Number(other);
      if (other_number != number) return {other_number < number, Decider::kLottery};
    }
    return priorities.Compare(priorities.market().group(group), other, contract);
  }

  bool Accepts(const Market& market, GroupIndex group, const Contract& other) const {
    return rule != nullptr ? !rule->eligible || rule->eligible->Holds(other)
                           : slotmatch::Accepts(market.group(group), other);
  }

  void Set(const Priorities& priorities, const Contract& marked) {
    contract = marked;
    for (size_t i = 0; i < RememberedKeys(); ++i)
      values[i] = rule->order_by[i].expression.Evaluate(marked);
    if (rule != nullptr) number = priorities.lottery().Number(marked);
  }

  size_t RememberedKeys() const {
    return rule == nullptr ? 0 : std::min(values.size(), rule->order_by.size());
  }

  const Rule* rule = nullptr;  // The group's.
  Contract contract;
  std::array<double, 3> values = {};
  uint64_t number = 0;
  uint32_t count = 0;  // For its owner's use, as are the rest.
  TieRule ties = TieRule::kNone;
  bool has_minimums = false;
  uint8_t minimum_table = 0;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHECK_MARK_H_
