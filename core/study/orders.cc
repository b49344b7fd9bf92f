#include "core/study/orders.h"

#include <algorithm>
#include <bit>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "core/base/limit.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/base/violations.h"

namespace slotmatch {
namespace {

// The distinct ids of the market's groups, as they first appear.
SlotOrder IdsOf(const Market& market) {
  SlotOrder ids;
  absl::flat_hash_set<absl::string_view> seen;
  for (const GroupIndex group : market.groups()) {
    if (seen.insert(market.id(group)).second) ids.emplace_back(market.id(group));
  }
  return ids;
}

void CheckNames(const SlotOrder& order, const SlotOrder& ids,
                const absl::flat_hash_set<absl::string_view>& known, absl::string_view field,
                Violations& violations) {
  absl::flat_hash_set<absl::string_view> seen;
  for (size_t i = 0; i < order.size() && !violations.full(); ++i) {
    if (!known.contains(order[i])) {
      violations.Add(
          absl::StrCat(field, "[", i, "]"),
          absl::StrCat("no branch has a slot group ", Quote(order[i]),
                       violations.empty()
                           ? DidYouMean(order[i], std::vector<std::string>(ids.begin(), ids.end()))
                           : ""));
    } else if (!seen.insert(order[i]).second) {
      violations.Add(absl::StrCat(field, "[", i, "]"),
                     absl::StrCat(Quote(order[i]), " is named twice"));
    }
  }
}

// Those of `ids` that share a branch with another of them.
SlotOrder WithRivals(const Market& market, SlotOrder ids) {
  absl::flat_hash_map<absl::string_view, bool> has_rival;
  for (const absl::string_view id : ids) has_rival[id] = false;
  std::vector<bool*> here;
  for (const BranchIndex branch : market.branches()) {
    here.clear();
    for (const GroupIndex group : market.groups(branch)) {
      if (const auto found = has_rival.find(market.id(group)); found != has_rival.end())
        here.push_back(&found->second);
    }
    for (bool* flag : here) *flag |= here.size() > 1;
  }
  std::erase_if(ids, [&](absl::string_view id) { return !has_rival[id]; });
  return ids;
}

// Two ids that share no branch can trade places without changing anything. Of each set of orders
// that are alike in this way, this lists the first in dictionary order.
class OrderLister {
 public:
  static constexpr size_t kMostIds = 63;

  OrderLister(const Market& market, const SlotOrder& ids) : ids_(ids), rivals_(ids.size()) {
    absl::flat_hash_map<absl::string_view, Set> sets;
    for (size_t i = 0; i < ids.size(); ++i) sets[ids[i]] = Set{1} << i;
    for (const BranchIndex branch : market.branches()) {
      Set here = 0;
      for (const GroupIndex group : market.groups(branch)) {
        if (const auto found = sets.find(market.id(group)); found != sets.end())
          here |= found->second;
      }
      for (Set rest = here; rest != 0; rest &= rest - 1) rivals_[std::countr_zero(rest)] |= here;
    }
  }

  // Stops after `most`.
  std::vector<SlotOrder> List(size_t most) && {
    Extend((Set{1} << ids_.size()) - 1, 0, most);
    return std::move(orders_);
  }

 private:
  using Set = uint64_t;  // Of positions in `ids_`.

  // An id that was passed over is `waiting`: it may come only after one of its rivals.
  void Extend(Set left, Set waiting, size_t most) {
    if (left == 0) orders_.push_back(order_);
    if (Reach(left & ~waiting, left) != left) return;
    for (Set free = left & ~waiting; free != 0 && orders_.size() < most; free &= free - 1) {
      const int next = std::countr_zero(free);
      const Set bit = Set{1} << next;
      order_.push_back(ids_[next]);
      Extend(left & ~bit, (waiting | (bit - 1)) & ~rivals_[next], most);
      order_.pop_back();
    }
  }

  // The ids of `within` that chains of rivals lead to.
  Set Reach(Set from, Set within) const {
    for (Set done = 0; done != from;) {
      const int next = std::countr_zero(from & ~done);
      done |= Set{1} << next;
      from |= rivals_[next] & within;
    }
    return from;
  }

  const SlotOrder& ids_;
  std::vector<Set> rivals_;
  SlotOrder order_;
  std::vector<SlotOrder> orders_;
};

}  // namespace

absl::Status CheckOrders(const Market& market, std::span<const SlotOrder> orders) {
  const SlotOrder ids = IdsOf(market);
  const absl::flat_hash_set<absl::string_view> known(ids.begin(), ids.end());
  Violations violations;
  for (size_t i = 0; i < orders.size(); ++i)
    CheckNames(orders[i], ids, known, absl::StrCat("orders[", i, "].slots"), violations);
  return violations.ToStatus();
}

absl::StatusOr<std::vector<SlotOrder>> AllOrders(const Market& market, const SlotOrder& slots,
                                                 size_t max_orders) {
  SlotOrder ids = IdsOf(market);
  Violations violations;
  CheckNames(slots, ids, {ids.begin(), ids.end()}, "slots", violations);
  RETURN_IF_ERROR(violations.ToStatus());
  const absl::flat_hash_set<absl::string_view> named(slots.begin(), slots.end());
  if (!slots.empty()) std::erase_if(ids, [&](absl::string_view id) { return !named.contains(id); });
  const SlotOrder rivals = WithRivals(market, ids);
  if (rivals.empty()) return std::vector<SlotOrder>{ids};
  // Each pair of rivals at least doubles the count, so more ids than this would give billions.
  if (rivals.size() <= OrderLister::kMostIds) {
    std::vector<SlotOrder> orders = OrderLister(market, rivals).List(max_orders + 1);
    if (orders.size() <= max_orders) return orders;
  }
  return LimitError("max-orders", max_orders,
                    absl::StrCat("orders of ", rivals.size(),
                                 " slot groups; name fewer groups, or the orders to try"));
}

}  // namespace slotmatch
