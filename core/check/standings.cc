// The part of Tallies that turns a branch's counts into its groups' standings.

#include <algorithm>
#include <optional>

#include "core/base/sort.h"
#include "core/check/minimum_fill.h"
#include "core/check/tallies.h"

namespace slotmatch {

// Goes through the contracts that were set apart, in the order in which the group takes them.
Tallies::Intake Tallies::Weigh(GroupIndex index, StandingDetail* detail) {
  const SlotGroup& group = market_.group(index);
  const Mark& worst = worst_[index];
  Intake intake{worst.count, worst.count, {worst.contract}, {worst.contract}};
  if (members_.empty()) return intake;
  Members& members = members_[index];
  if (detail != nullptr) {
    SortUnlessCancelled(members.apart, execution_, [&](const Contract& a, const Contract& b) {
      return priorities_.Prefers(group, a, b);
    });
  }
  std::optional<MinimumFill> fill;
  const auto close_minimums = [&](const Contract& by) {
    for (size_t i = 0; i < group.minimums.size(); ++i) {
      MinimumStanding& minimum = detail->minimums[i];
      minimum.filled = fill->filled(i);
      if ((fill->open() >> i & 1) == 0 && !std::exchange(minimum.closed, true)) minimum.cutoff = by;
    }
  };
  if (!group.minimums.empty()) {
    fill.emplace(group.minimums);
    for (const auto& [set, count] : members.kept_by_minimums) fill->Add(set, count);
    detail->minimums.resize(group.minimums.size());
    close_minimums({});
  }
  const auto extend = [&](Cutoff& last, const Cutoff& next) {
    if (!last.exists() ||
        (last.for_minimum != next.for_minimum ? last.for_minimum
                                              : priorities_.Prefers(group, last, next)))
      last = next;
  };
  for (const Contract& contract : members.apart) {
    if (execution_.Cancelled()) break;
    const Cutoff taken{
        contract, fill && fill->open() != 0 && fill->Add(market_.MinimumsFor(index, contract))};
    if (taken.for_minimum) close_minimums(contract);
    intake.seats += market_.size(contract.agent);
    extend(intake.last, taken);
    if (!market_.hold(contract.agent).Is(contract)) {
      intake.new_seats += market_.size(contract.agent);
      market_.policies().held ? extend(intake.last_new, taken)
                              : void(intake.last_new = intake.last);
    }
    if (market_.policies().parties)
      detail->parties.push_back({contract, intake.seats, intake.new_seats});
  }
  return intake;
}

// Checks that the last class began with room, and returns the contracts beyond it that use none of
// the branch's seats.
int64_t Tallies::WeighTies(GroupIndex index, const Intake& intake, int64_t spare, Part& part) {
  const SlotGroup& group = market_.group(index);
  Members& members = members_[index];
  Standing& standing = standings_[index];
  const auto is_last = [&](const Contract& contract) {
    return AreTied(group.ties, priorities_.Compare(group, contract, intake.last));
  };
  const auto last_new = static_cast<int64_t>(members.last_class.size());
  const int64_t others = last_new > 0 && is_last(members.last_class[0]) ? last_new : 0;
  const int64_t before = intake.seats - others - std::ranges::count_if(members.apart, is_last);
  const int64_t room = standing.capacity - standing.kept;
  if (before >= room) {
    part.findings.overfull.Add({Overfill::kGroup, index, standing.filled, standing.capacity});
    return 0;
  }
  if (last_new > 0 && intake.new_seats - last_new >= spare) {
    const int64_t seats = market_.seat_count(group.branch);
    part.findings.overfull.Add({Overfill::kBranch, index, seats - spare + intake.new_seats, seats});
  }
  standing.tied_over = std::max<int64_t>(intake.seats - room, 0);
  // Held contracts use the room first, and then the lottery says who counts as beyond it.
  const int64_t extra = std::min<int64_t>(standing.tied_over, others);
  if (extra == 0) return 0;
  SortUnlessCancelled(members.last_class, execution_, [&](const Contract& a, const Contract& b) {
    return priorities_.Prefers(group, b, a);
  });
  for (int64_t i = 0; i < extra; ++i) part.tied_over.push_back(members.last_class[i].agent);
  return extra;
}

void Tallies::SettleBranch(BranchIndex branch, Part& part) {
  const IndexRange<GroupIndex> groups = market_.groups(branch);
  const int64_t seats = market_.seat_count(branch);
  int64_t spare = seats;
  for (const GroupIndex index : groups) {
    standings_[index] = {.capacity = market_.group(index).count};
    if (members_.empty()) continue;
    spare -= standings_[index].kept = members_[index].kept;
    for (size_t i = 0; i < members_[index].apart.size() && market_.policies().held; ++i) {
      const Contract& contract = members_[index].apart[i];
      if (market_.hold(contract.agent).Is(contract)) spare -= market_.size(contract.agent);
    }
  }
  std::vector<StandingDetail*> parties;
  for (const GroupIndex index : groups) {
    const SlotGroup& group = market_.group(index);
    Standing& standing = standings_[index];
    const auto detail = market_.policies().parties || !group.minimums.empty()
                            ? std::make_shared<StandingDetail>(StandingDetail{.spare = spare})
                            : nullptr;
    if (market_.policies().parties) parties.push_back(detail.get());
    const Intake intake = Weigh(index, detail.get());
    standing.detail = detail;
    standing.filled = standing.kept + intake.seats;
    standing.cutoff = intake.last;
    if (group.ties != TieRule::kNone && intake.seats > 0) {
      spare += WeighTies(index, intake, spare, part);
    } else if (intake.seats > 0 && standing.filled > standing.capacity) {
      part.findings.overfull.Add({Overfill::kGroup, index, standing.filled, standing.capacity});
    } else if (intake.new_seats > std::max<int64_t>(spare, 0) && !members_.empty()) {
      part.findings.overfull.Add(
          {Overfill::kBranch, index, seats - spare + intake.new_seats, seats});
    }
    spare -= intake.new_seats;
    standing.limited = spare <= 0 && !members_.empty();
    standing.limit_cutoff = intake.last_new;
    if (group.unfilled_to.exists() && !standing.full())
      standings_[group.unfilled_to].capacity += standing.capacity - standing.filled;
  }
  // A seat that was lent is vacant only if it stayed so all down the chain.
  for (size_t i = parties.size(); i-- > 0;) {
    const Standing& standing = standings_[groups.first + i];
    const GroupIndex next = market_.group(groups.first + i).unfilled_to;
    parties[i]->vacant = std::min(standing.capacity - standing.filled,
                                  next.exists() ? parties[next - groups.first]->vacant : spare);
  }
}

void Tallies::SettlePool(PoolIndex index, Findings& findings) {
  const Pool& pool = market_.pool(index);
  PoolStanding& standing = pools_[index] = {};
  for (const GroupIndex group : pool.groups) {
    const Contract& cutoff = standings_[group].cutoff;
    standing.filled += standings_[group].filled;
    if (cutoff.exists() && (!standing.cutoff.exists() ||
                            priorities_.Prefers(market_.group(group), standing.cutoff, cutoff))) {
      standing.cutoff = cutoff;
      standing.cutoff_group = group;
    }
  }
  if (standing.cutoff.exists() && standing.filled > pool.count)
    findings.overfull.Add({Overfill::kPool, standing.cutoff_group, standing.filled, pool.count});
  for (const GroupIndex group : pool.groups) {
    standings_[group].limited = standing.filled >= pool.count;
    standings_[group].limit_cutoff = {standing.cutoff};
  }
}

}  // namespace slotmatch
