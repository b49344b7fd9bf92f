// One limit over several branches. Each branch keeps its best offers as usual, and when the pool
// has too many it rejects the worst of them all, which a tournament of the branches' worst finds.

#ifndef SLOTMATCH_CORE_CHOICE_POOLS_H_
#define SLOTMATCH_CORE_CHOICE_POOLS_H_

#include <vector>

#include "core/choice/group_state.h"

namespace slotmatch {

class PoolSeats {
 public:
  using Groups = IndexedVector<GroupIndex, GroupState>;

  PoolSeats(const Pool& pool, Groups& groups) : pool_(&pool), groups_(&groups) {}

  // Forgets the stage's offers.
  void Reset() { tree_.clear(); }

  // Call after each change to one of the pool's groups, with the seats that the pool then has free.
  // Rejects an offer if that is negative.
  void Settle(const GroupChange& change, int64_t spare);

 private:
  // A group's worst offer. An empty group has none.
  struct Leader {
    Held worst;
    GroupIndex group = GroupIndex::None();
  };

  Leader LeaderOf(GroupIndex group, const GroupChange& change) const;
  void Play(size_t node, const OfferOrder& worse);
  void Update(GroupIndex group, const GroupChange& change);

  const Pool* pool_;
  Groups* groups_;
  std::vector<Leader> tree_;  // Empty until the pool is full. The root is at 1.
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_POOLS_H_
