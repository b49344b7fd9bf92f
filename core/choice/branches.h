// What every branch holds during one stage's offers, in a market with held seats, stages, ties,
// minimums or pools. Each of those rules has a file beside this one. This one hands a group's
// offers to its rule, passes unfilled slots on, and keeps the limit on a whole branch.
//
// Held seats: a holder's own contract takes its seat out of the group's room, as does each agent
// outside the stage. Only holders can put a group over its capacity, so only they can make a branch
// exceed the sum of its counts. It then rejects what it would take last, until it does not.

#ifndef SLOTMATCH_CORE_CHOICE_BRANCHES_H_
#define SLOTMATCH_CORE_CHOICE_BRANCHES_H_

#include <bit>
#include <vector>

#include "core/choice/group_state.h"
#include "core/choice/minimums.h"
#include "core/choice/pools.h"

namespace slotmatch {

class Branches {
 public:
  // If `shared`, several threads may make offers at once. The arguments must outlive this.
  Branches(const Priorities& priorities, const Packers& packers, bool shared,
           const Execution& execution);

  // Between stages: keeps an agent in a slot, or with -1 releases them.
  void Pin(AgentIndex agent, const Seat& seat, int change);
  // Forgets all offers since the last call, and applies the pins.
  void StartStage();

  // Whether the contract, whose key this sets, is acceptable and not plainly below the cutoff.
  bool Passes(const Contract& contract, GroupIndex index, uint64_t& key) const {
    const GroupState& group = groups_[index];
    uint64_t bar = group.gate.bar();
    for (MinimumSet set = MinimumsFor(index, contract); set != 0; set &= set - 1) {
      const size_t minimum = std::min<size_t>(std::countr_zero(set), group.minimum_bars.size() - 1);
      bar = std::max(bar, group.minimum_bars[minimum].load(std::memory_order_relaxed));
    }
    return group.gate.Admits(market_, &priorities_.lottery(), contract, index, bar, key);
  }
  void PrefetchGate(GroupIndex index) const { PrefetchLine(&groups_[index]); }
  // Fetches what Take() will touch.
  void Prefetch(GroupIndex index, const Contract& contract) const {
    const GroupState& group = groups_[index];
    group.heap.Prefetch(group.gate.bar() != kNoBar);
    PrefetchLine(&units_[group.unit]);
    if (group.minimum_table != 0 && MinimumsFor(index, contract) != 0) group.minimums->Prefetch();
  }

  // Makes an offer that passed, or with `holder`, a held contract's to its own group. Appends the
  // offers that are rejected as a result.
  void Take(const Offer& offer, bool holder, std::vector<Offer>& rejected);

  // Writes the seats won on merit. Whoever has none and holds a seat is in that.
  absl::Status WriteSeats(Seating& seating) const;

  // A branch that has met its limit may have left a held contract out of an earlier group that
  // has room. If there are such, this empties them and lifts their limit, and the contracts that
  // they held, for which IsReopened() is true, are to be offered once more.
  bool ReopenFullBranches();
  bool IsReopened(GroupIndex group) const { return units_[groups_[group].unit].reopened; }

 private:
  // A branch, or a pool with all its branches.
  struct Unit {
    int64_t spare = 0;  // Its seats, less those of holders and of all offers held.
    std::atomic<bool> locked = false;
    bool changed = false;  // It is listed in `changed_`.
    bool has_holders = false, has_ties = false, met_limit = false, reopened = false;
  };

  template <typename Visitor>
  void ForEachGroup(uint32_t unit, const Visitor& visit) const;
  MinimumSet MinimumsFor(GroupIndex index, const Contract& contract) const {
    const GroupState& group = groups_[index];
    return group.kind == GroupState::kMinimums
               ? market_.MinimumsFor(index, group.minimum_table, contract)
               : 0;
  }
  void AddOffer(const GroupChange& change, const Held& held) const;
  GroupChange Change(GroupIndex index, std::vector<Offer>& rejected);
  void NoteChange(uint32_t unit);
  void Reset(uint32_t unit);
  void RecallSlots(GroupIndex index, std::vector<Offer>& rejected);
  void KeepLimit(uint32_t unit, std::vector<Offer>& rejected);

  const Priorities& priorities_;
  const Market& market_;
  const Execution& execution_;
  const bool shared_;
  HeapArena arena_;
  IndexedVector<GroupIndex, GroupState> groups_;
  std::vector<Unit> units_;
  LargeVector<MinimumSeats> minimums_;
  IndexedVector<PoolIndex, PoolSeats> pools_;
  std::vector<uint32_t> changed_;
  std::atomic<size_t> changed_count_ = 0;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_BRANCHES_H_
