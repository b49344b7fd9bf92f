#ifndef SLOTMATCH_CORE_CHOICE_VACANCIES_H_
#define SLOTMATCH_CORE_CHOICE_VACANCIES_H_

#include <cstdint>

#include "core/market/market.h"
#include "core/priority/priority.h"

namespace slotmatch {

// The seats that are left while everyone who has one stays put, as holders do.
class Vacancies {
 public:
  // Nobody is seated at first. `market` must outlive this.
  explicit Vacancies(const Market& market)
      : market_(market), taken_(market.groups().size(), 0), in_pool_(market.pools().size(), 0) {}

  // Seats the agent's party, or with -1 releases its seats.
  void Add(AgentIndex agent, GroupIndex group, int change = 1) {
    const int64_t seats = int64_t{change} * market_.size(agent);
    taken_[group] += seats;
    if (market_.group(group).pool.exists()) in_pool_[market_.group(group).pool] += seats;
  }
  int64_t taken(GroupIndex group) const { return taken_[group]; }

  // What is left of the sum of the branch's counts, and of its pool's.
  int64_t Spare(BranchIndex branch) const;
  // Each of the branch's groups' capacity less its seats taken, which may be negative.
  void Rooms(BranchIndex branch, std::vector<int64_t>& rooms) const;

 private:
  const Market& market_;
  IndexedVector<GroupIndex, int64_t> taken_;
  IndexedVector<PoolIndex, int64_t> in_pool_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_VACANCIES_H_
