#include "core/choice/pools.h"

#include <algorithm>

namespace slotmatch {

PoolSeats::Leader PoolSeats::LeaderOf(GroupIndex group, const GroupChange& change) const {
  OfferHeap& heap = (*groups_)[group].heap;
  heap.Order(change.worse, change.execution);
  return heap.empty() ? Leader{{}} : Leader{heap.worst(), group};
}

void PoolSeats::Play(size_t node, const OfferOrder& worse) {
  const Leader &a = tree_[2 * node], &b = tree_[2 * node + 1];
  tree_[node] = !b.group.exists() || (a.group.exists() && worse(a.worst, b.worst)) ? a : b;
}

void PoolSeats::Update(GroupIndex group, const GroupChange& change) {
  size_t node = pool_->groups.size() +
                (std::ranges::lower_bound(pool_->groups, group) - pool_->groups.begin());
  const Leader leader = LeaderOf(group, change);
  if (leader.group == tree_[node].group && leader.worst.contract == tree_[node].worst.contract)
    return;
  tree_[node] = leader;
  while ((node /= 2) > 0) Play(node, change.worse);
}

void PoolSeats::Settle(const GroupChange& change, int64_t spare) {
  const size_t leaves = pool_->groups.size();
  if (!tree_.empty()) {
    Update(change.index, change);
  } else if (spare <= 0) {
    tree_.resize(2 * leaves);
    for (size_t i = 0; i < leaves; ++i) tree_[leaves + i] = LeaderOf(pool_->groups[i], change);
    for (size_t node = leaves - 1; node > 0; --node) Play(node, change.worse);
  }
  if (spare > 0) return;
  if (const GroupIndex loser = tree_[1].group; spare < 0 && loser.exists()) {
    change.rejected.push_back({(*groups_)[loser].heap.PopWorst(change.worse), loser});
    Update(loser, change);
  }
  // The other groups' gates learn of the pool's bar with their own next offers.
  change.group.gate.Lower(tree_[1].group.exists() ? tree_[1].worst.key : 0);
}

}  // namespace slotmatch
