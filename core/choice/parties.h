// Branch choice where agents need several seats: a group goes down its order, skips whoever does
// not fit, and carries on. A skipped party can fit later, so a branch keeps every offer in order
// and chooses again when its offers change. It seldom reads past its cutoff, so offers beyond that
// wait unsorted until it does.

#ifndef SLOTMATCH_CORE_CHOICE_PARTIES_H_
#define SLOTMATCH_CORE_CHOICE_PARTIES_H_

#include <span>
#include <vector>

#include "core/choice/gate.h"
#include "core/choice/vacancies.h"

namespace slotmatch {

class PartyBranches {
 public:
  // A contract that has been on offer in this stage, numbered in order of arrival.
  using Bid = uint32_t;

  // `pinned` has the agents outside the stage. The arguments must outlive this.
  PartyBranches(const Priorities& priorities, const Packers& packers, const Vacancies& pinned,
                const Execution& execution);

  // Forgets all bids. The caller numbers the stage's contracts from 0, and has `places` of them.
  void StartStage(size_t places);

  // Adds a contract, to be put on offer before the next Choose(). `owner` is the caller's number
  // for its agent.
  Bid Add(const Contract& contract, uint32_t owner, uint32_t place);
  void SetOffered(Bid bid, bool offered);

  // Lets each branch whose offers have changed choose again. Appends the owners of the bids that
  // gain or lose a seat.
  void Choose(std::vector<uint32_t>& owners);

  // The group that takes the bid, if any.
  GroupIndex chosen(Bid bid) const { return bids_[bid].chosen; }
  // The same by place, where an agent's lie side by side.
  bool IsChosen(uint32_t place) const { return is_chosen_[place] != 0; }
  // The offers read so far: a measure of effort that does not depend on the input's order.
  uint64_t work() const { return work_; }

 private:
  struct BidState {
    Contract contract;
    uint32_t owner, place;
    int32_t size;
    GroupIndex chosen = GroupIndex::None();
    GroupIndex holds_in = GroupIndex::None();  // For a held contract.
    bool offered = false, was_chosen = false;
    bool is_new = true;  // Just added, and beyond every group's cutoff.
  };
  struct Entry {
    uint64_t key;
    Bid bid;
  };
  struct Queue {
    Gate gate;  // Its bar is the last key that the group read, if it then had no room left.
    std::vector<Entry> sorted, fresh, beyond;
    uint64_t best_beyond = kNoBar;
  };
  struct Branch {
    std::vector<Bid> held, chosen;
    bool used = false, stale = false;
  };

  void MarkStale(BranchIndex branch);
  void SortFresh(GroupIndex group);
  void ChooseAt(BranchIndex branch, std::vector<uint32_t>& owners);
  void Fill(GroupIndex group, bool any_held, int64_t& room, int64_t& spare,
            std::vector<Bid>& chosen);
  bool Seat(Bid bid, GroupIndex group, std::vector<Bid>& chosen);

  const Priorities& priorities_;
  const Market& market_;
  const Vacancies& pinned_;
  const Execution& execution_;
  LargeVector<BidState> bids_;
  LargeVector<uint8_t> is_chosen_;
  IndexedVector<GroupIndex, Queue> queues_;
  IndexedVector<BranchIndex, Branch> branches_;
  std::vector<BranchIndex> used_, stale_;
  LargeVector<uint64_t> seated_in_;  // By owner: the last choice that seated them.
  uint64_t choices_ = 0, work_ = 0;
  std::vector<Bid> before_;
  std::vector<int64_t> received_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_PARTIES_H_
