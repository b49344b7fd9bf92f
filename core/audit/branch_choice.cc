#include "core/audit/branch_choice.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "core/base/sort.h"
#include "core/check/minimum_fill.h"
#include "core/priority/offer_list.h"

namespace slotmatch {
namespace {

class Chooser {
 public:
  Chooser(const Priorities& priorities, std::span<const Contract> offers,
          const Execution& execution, const Outsiders& outsiders)
      : priorities_(priorities),
        market_(priorities.market()),
        offers_(offers),
        execution_(execution),
        outsiders_(outsiders) {}

  std::vector<Placement> AtBranch(BranchIndex branch) && {
    spare_ = market_.seat_count(branch);
    for (const GroupIndex group : market_.groups(branch)) spare_ -= OutsidersIn(group).seats;
    for (const Contract& offer : offers_) spare_ -= IsHeld(offer) ? market_.size(offer.agent) : 0;
    absl::flat_hash_map<GroupIndex, int64_t> received;
    for (const GroupIndex index : market_.groups(branch)) {
      const SlotGroup& group = market_.group(index);
      const auto transfer = received.find(index);
      room_ = group.count + (transfer == received.end() ? 0 : transfer->second) -
              OutsidersIn(index).seats;
      Fill(index);
      if (group.unfilled_to.exists() && room_ > 0) received[group.unfilled_to] += room_;
    }
    return std::move(chosen_);
  }

  std::vector<Placement> InPool(const Pool& pool) && {
    const auto group_of = [&](const Contract& offer) { return market_.groups(offer.branch).first; };
    absl::flat_hash_map<GroupIndex, int64_t> rooms;
    int64_t room = pool.count;
    for (const GroupIndex group : pool.groups) {
      rooms[group] = market_.group(group).count - OutsidersIn(group).seats;
      room -= OutsidersIn(group).seats;
    }
    const auto take = [&](const Contract& offer) {
      if (!seated_.insert(offer.agent).second) return;
      chosen_.push_back({offer, group_of(offer)});
      --rooms[group_of(offer)];
      --room;
    };
    std::vector<Contract> queue;
    for (const Contract& offer : offers_) {
      if (IsHeld(offer)) {
        take(offer);
      } else if (Accepts(market_.group(group_of(offer)), offer)) {
        queue.push_back(offer);
      }
    }
    Sort(queue, market_.group(pool.groups[0]));
    for (const Contract& offer : queue) {
      if (room > 0 && rooms[group_of(offer)] > 0) take(offer);
    }
    return std::move(chosen_);
  }

 private:
  bool IsHeld(const Contract& offer) const { return market_.hold(offer.agent).Is(offer); }

  const Outsiders::InGroup& OutsidersIn(GroupIndex group) const {
    const auto found = outsiders_.groups.find(group);
    return found == outsiders_.groups.end() ? nobody_ : found->second;
  }

  void Sort(std::vector<Contract>& queue, const SlotGroup& group) const {
    SortUnlessCancelled(queue, execution_, [&](const Contract& a, const Contract& b) {
      const Comparison comparison = priorities_.Compare(group, a, b);
      return comparison.decider == Decider::kOwnOrder
                 ? OfferList(priorities_, a.agent).Prefers(a, b)
                 : comparison.first_wins;
    });
  }

  bool Fits(const Contract& offer) const {
    const int32_t size = market_.size(offer.agent);
    return !seated_.contains(offer.agent) && size <= room_ && (IsHeld(offer) || size <= spare_);
  }

  void Take(const Contract& offer, GroupIndex group, bool uses_room = true) {
    seated_.insert(offer.agent);
    chosen_.push_back({offer, group});
    if (!uses_room) return;
    room_ -= market_.size(offer.agent);
    if (!IsHeld(offer)) spare_ -= market_.size(offer.agent);
  }

  void Fill(GroupIndex index) {
    const SlotGroup& group = market_.group(index);
    const size_t first = chosen_.size();
    for (size_t i = 0; i < offers_.size() && market_.policies().held; ++i) {
      const Contract& offer = offers_[i];
      if (IsHeld(offer) && market_.hold(offer.agent).group == index &&
          !seated_.contains(offer.agent))
        Take(offer, index);
    }
    if (room_ <= 0) return;
    std::vector<Contract> queue;
    for (const Contract& offer : offers_) {
      if (execution_.Cancelled()) return;
      if (offer.choice != 0 && !seated_.contains(offer.agent) && Accepts(group, offer))
        queue.push_back(offer);
    }
    Sort(queue, group);
    if (group.ties != TieRule::kNone) return TakeClasses(queue, index);
    if (!group.minimums.empty()) {
      MinimumFill fill(group.minimums);
      for (const auto& [set, count] : OutsidersIn(index).by_minimums) fill.Add(set, count);
      for (size_t i = first; i < chosen_.size(); ++i)
        fill.Add(market_.MinimumsFor(index, chosen_[i].contract));
      for (const Contract& offer : queue) {
        if (!execution_.Cancelled() && Fits(offer) && fill.Add(market_.MinimumsFor(index, offer)))
          Take(offer, index);
      }
    }
    for (const Contract& offer : queue) {
      if (Fits(offer)) Take(offer, index);
    }
  }

  void TakeClasses(const std::vector<Contract>& queue, GroupIndex index) {
    const SlotGroup& group = market_.group(index);
    for (size_t begin = 0, end = 0; begin < queue.size() && room_ > 0; begin = end) {
      while (end < queue.size() &&
             AreTied(group.ties, priorities_.Compare(group, queue[begin], queue[end])))
        ++end;
      const bool branch_has_room = spare_ > 0;
      for (const bool held : {true, false}) {
        for (size_t i = begin; i < end && (held || branch_has_room); ++i) {
          if (IsHeld(queue[i]) == held && !seated_.contains(queue[i].agent))
            Take(queue[i], index, room_ > 0);
        }
      }
    }
  }

  const Priorities& priorities_;
  const Market& market_;
  std::span<const Contract> offers_;
  const Execution& execution_;
  const Outsiders& outsiders_;
  const Outsiders::InGroup nobody_;
  std::vector<Placement> chosen_;
  absl::flat_hash_set<AgentIndex> seated_;
  int64_t room_ = 0, spare_ = 0;  // Of the group that is choosing, and of its branch.
};

}  // namespace

void Outsiders::Add(const Market& market, const Contract& contract, GroupIndex group, int change) {
  groups[group].seats += int64_t{change} * market.size(contract.agent);
  if (const MinimumSet set = market.MinimumsFor(group, contract))
    groups[group].by_minimums[set] += change;
}

std::vector<Placement> Choose(const Priorities& priorities, BranchIndex branch,
                              std::span<const Contract> offers, const Execution& execution,
                              const Outsiders& outsiders) {
  const PoolIndex pool = priorities.market().pool_of(branch);
  Chooser chooser(priorities, offers, execution, outsiders);
  return pool.exists() ? std::move(chooser).InPool(priorities.market().pool(pool))
                       : std::move(chooser).AtBranch(branch);
}

std::vector<Contract> Rejected(std::span<const Contract> offers,
                               std::span<const Placement> chosen) {
  absl::flat_hash_set<ContractIndex> kept;
  for (const Placement& placement : chosen) kept.insert(placement.contract.index);
  std::vector<Contract> rejected;
  for (const Contract& offer : offers) {
    if (!kept.contains(offer.index)) rejected.push_back(offer);
  }
  return rejected;
}

}  // namespace slotmatch
