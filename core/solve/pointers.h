// The state of the process for parties. Each agent points at a place in their list, and each branch
// chooses from all contracts at or above the pointers. An agent is settled if they point at their
// best chosen contract, or past their list with none chosen. When all are, the outcome is stable.

#ifndef SLOTMATCH_CORE_SOLVE_POINTERS_H_
#define SLOTMATCH_CORE_SOLVE_POINTERS_H_

#include <span>
#include <vector>

#include "core/choice/parties.h"
#include "core/priority/prefetcher.h"

namespace slotmatch {

class Pointers {
 public:
  // An agent's position in the stage's cohort.
  using Member = uint32_t;

  // Every agent starts at the top. `priorities` and `branches` must outlive this.
  Pointers(const Priorities& priorities, Cohort cohort, PartyBranches& branches);

  const Priorities& priorities() const { return priorities_; }
  uint32_t size() const { return members_.size(); }
  AgentIndex agent(Member member) const { return cohort_[member]; }
  // The contracts that the agent would offer, in order. Place `length` is past the last.
  uint32_t length(Member member) const { return members_[member].length; }
  Contract contract(Member member, uint32_t place) const;

  uint32_t place(Member member) const { return members_[member].place; }
  // With `alone`, the contracts above the pointer are not on offer.
  void Move(Member member, uint32_t place, bool alone = false);

  // Moves many at once, which is faster.
  void Move(std::span<const std::pair<Member, uint32_t>> moves);

  // Lets the branches choose. What follows is as of the last call.
  void Refresh();
  std::span<const Member> unsettled() const { return unsettled_; }
  // Where the agent would point next: at their best chosen contract, or else one place down.
  uint32_t Target(Member member) const;
  // The contract pointed at and the group that takes it, or no seat.
  Seat SeatOf(Member member) const;

  // Grows with each contract that is offered for the first time.
  uint64_t contracts_offered() const { return contracts_offered_; }
  uint64_t work() const { return branches_.work() + moves_; }

 private:
  static constexpr uint32_t kSettled = ~uint32_t{0};
  struct State {
    uint32_t first = 0, length = 0;  // In `places_`.
    uint32_t place = 0;
    uint32_t top = 0, end = 0;  // The places on offer.
    uint32_t known = 0;         // The places that have a bid.
    uint32_t among_unsettled = kSettled;
  };
  struct Place {
    uint32_t choice;
    PartyBranches::Bid bid;
  };

  const Priorities& priorities_;
  Cohort cohort_;
  PartyBranches& branches_;
  const Prefetcher prefetcher_;
  LargeVector<State> members_;
  LargeVector<Place> places_;
  std::vector<Member> changed_, unsettled_;
  uint64_t contracts_offered_ = 0, moves_ = 0;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_SOLVE_POINTERS_H_
