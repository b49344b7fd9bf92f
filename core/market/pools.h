#ifndef SLOTMATCH_CORE_MARKET_POOLS_H_
#define SLOTMATCH_CORE_MARKET_POOLS_H_

#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/market/draft.h"
#include "core/market/rule_book.h"
#include "core/market/views.h"

namespace slotmatch {

// Checks a market's pools, and gives their branches' groups the pool's order.
class Pools {
 public:
  Pools(Draft& draft, RuleBook& rule_book, std::vector<ListedRanking>& rankings)
      : draft_(draft), rule_book_(rule_book), rankings_(rankings) {}

  // Call before any branch is added.
  void Add(PoolView view);

  // Returns whether the group's branch is in a pool, and if so sets the group's priority.
  bool Join(GroupIndex group, const SlotGroupView& view);

  // Call once the branches are complete and indexed.
  void Finish();

 private:
  Place PlaceOf(PoolIndex pool) const;

  Draft& draft_;
  RuleBook& rule_book_;
  std::vector<ListedRanking>& rankings_;
  IndexedVector<PoolIndex, PoolView> views_;
  IndexedVector<PoolIndex, size_t> ranking_;  // A position in `rankings_`, if it has one.
  absl::flat_hash_map<absl::string_view, PoolIndex> by_id_, by_branch_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_POOLS_H_
