#include "core/choice/branches.h"

#include <algorithm>

#include "core/choice/plain_group.h"
#include "core/choice/spin_lock.h"
#include "core/choice/ties.h"

namespace slotmatch {
namespace {

int64_t OfferCount(const GroupState& group) { return group.heap.size() + group.in_minimums; }

void TrimGroup(const GroupChange& change) {
  switch (change.group.kind) {
    case GroupState::kTies:
      return TieGroup::Trim(change);
    case GroupState::kMinimums:
      return change.group.minimums->Trim(change);
    default:
      return PlainGroup::Trim(change, change.group.room);
  }
}

void RejectLastOffer(const GroupChange& change) {
  switch (change.group.kind) {
    case GroupState::kTies:
      return TieGroup::RejectLast(change);
    case GroupState::kMinimums:
      return change.group.minimums->RejectLast(change);
    default:
      return PlainGroup::RejectLast(change);
  }
}

}  // namespace

Branches::Branches(const Priorities& priorities, const Packers& packers, bool shared,
                   const Execution& execution)
    : priorities_(priorities),
      market_(priorities.market()),
      execution_(execution),
      shared_(shared),
      arena_(market_.agents().size() / 2 + 64),
      groups_(market_.groups().size()),
      units_(market_.branches().size() + market_.pools().size()),
      changed_(units_.size()) {
  // Heaps start with a fair share of a stage's agents and grow, so memory never follows `count`.
  const int64_t share = 2 * int64_t{market_.agents().size()} / market_.stage_count() /
                            std::max<int64_t>(groups_.size(), 1) +
                        1;
  minimums_.reserve(market_.data().minimums.size());
  for (const GroupIndex index : market_.groups()) {
    const SlotGroup& given = market_.group(index);
    GroupState& group = groups_[index];
    group.gate.Open(given, packers);
    group.heap.Reserve(std::min<int64_t>(given.count + int64_t{1}, share), arena_);
    group.unfilled_to = given.unfilled_to;
    group.unit = given.branch.value();
    if (given.pool.exists()) {
      group.kind = GroupState::kPooled;
      group.unit = market_.branches().size() + given.pool.value();
    } else if (given.ties != TieRule::kNone) {
      group.kind = GroupState::kTies;
      group.exact_ties = given.ties == TieRule::kAll && group.gate.packer->exact();
      units_[group.unit].has_ties = true;
    } else if (!given.minimums.empty()) {
      group.kind = GroupState::kMinimums;
      group.minimums = &minimums_.emplace_back(given.minimums, group);
      group.minimum_table = given.minimum_table;
    }
    NoteChange(group.unit);
  }
  for (const PoolIndex pool : market_.pools()) pools_.emplace_back(market_.pool(pool), groups_);
}

template <typename Visitor>
void Branches::ForEachGroup(uint32_t unit, const Visitor& visit) const {
  const uint32_t branches = market_.branches().size();
  if (unit >= branches) {
    for (const GroupIndex group : market_.pool(PoolIndex(unit - branches)).groups) visit(group);
  } else {
    for (const GroupIndex group : market_.groups(BranchIndex(unit))) visit(group);
  }
}

GroupChange Branches::Change(GroupIndex index, std::vector<Offer>& rejected) {
  return {groups_[index], index,   OfferOrder(priorities_, index), priorities_, arena_,
          execution_,     rejected};
}

void Branches::NoteChange(uint32_t unit) {
  if (!std::exchange(units_[unit].changed, true)) changed_[changed_count_++] = unit;
}

void Branches::Pin(AgentIndex agent, const Seat& seat, int change) {
  GroupState& group = groups_[seat.group];
  group.pinned += change;
  if (group.minimums != nullptr)
    group.minimums->Pin(MinimumsFor(seat.group, priorities_.contract(agent, seat)), change);
  NoteChange(group.unit);
}

void Branches::Reset(uint32_t index) {
  Unit& unit = units_[index];
  int64_t seats = 0, pinned = 0;
  ForEachGroup(index, [&](GroupIndex each) {
    GroupState& group = groups_[each];
    group.room = market_.group(each).count - group.pinned;
    seats += market_.group(each).count;
    pinned += group.pinned;
  });
  ForEachGroup(index, [&](GroupIndex each) {
    GroupState& group = groups_[each];
    group.heap.Clear();
    group.gate.last_bar.store(group.room > 0 ? kNoBar : 0, std::memory_order_relaxed);
    group.lends = group.unfilled_to.exists() && group.room > 0;
    group.lent = group.room;
    if (group.lends) groups_[group.unfilled_to].room += group.room;
    if (group.minimums != nullptr) group.minimums->Reset();
  });
  if (index >= market_.branches().size()) {
    const PoolIndex pool(index - market_.branches().size());
    seats = market_.pool(pool).count;
    pools_[pool].Reset();
  }
  unit.spare = seats - pinned;
  unit.has_holders = pinned > 0;
  unit.met_limit = unit.reopened = false;
}

void Branches::StartStage() {
  // In order, a large number of them is read front to back.
  if (changed_count_ > units_.size() / 8) {
    for (uint32_t unit = 0; unit < units_.size() && !execution_.Cancelled(); ++unit) {
      if (std::exchange(units_[unit].changed, false)) Reset(unit);
    }
  } else {
    for (size_t i = 0; i < changed_count_; ++i) {
      units_[changed_[i]].changed = false;
      Reset(changed_[i]);
    }
  }
  changed_count_ = 0;
}

// Takes back the slots that a group lent and now fills, and so on down the chain.
void Branches::RecallSlots(GroupIndex index, std::vector<Offer>& rejected) {
  for (GroupState* group = &groups_[index]; group->lends; group = &groups_[group->unfilled_to]) {
    const int64_t unfilled = std::max<int64_t>(group->room - OfferCount(*group), 0);
    if (unfilled >= group->lent) return;
    groups_[group->unfilled_to].room -= std::exchange(group->lent, unfilled) - unfilled;
    group->lends = unfilled > 0;
    TrimGroup(Change(group->unfilled_to, rejected));
  }
}

void Branches::KeepLimit(uint32_t index, std::vector<Offer>& rejected) {
  Unit& unit = units_[index];
  // Under a tie rule, a class of contracts is refused even if it would only be beyond capacity.
  while (unit.spare < (unit.has_ties ? 1 : 0)) {
    GroupIndex last = GroupIndex::None();
    int64_t spare = unit.spare, seats_of_last = 0;
    for (const GroupIndex group : market_.groups(BranchIndex(index))) {
      if (OfferCount(groups_[group]) == 0) continue;
      const TieGroup::LastClass weight = groups_[group].kind == GroupState::kTies
                                             ? TieGroup::Weigh(Change(group, rejected))
                                             : TieGroup::LastClass{.new_seats = 1};
      last = group;
      spare += weight.extra;
      seats_of_last = weight.new_seats;
    }
    if (!last.exists() || spare + seats_of_last > 0) return;
    const size_t before = rejected.size();
    RejectLastOffer(Change(last, rejected));
    unit.spare += rejected.size() - before;
    unit.met_limit = true;
  }
}

void Branches::AddOffer(const GroupChange& change, const Held& held) const {
  GroupState& group = change.group;
  if (group.kind == GroupState::kTies) return TieGroup::Add(change, held);
  if (group.kind == GroupState::kMinimums) {
    const MinimumSet set =
        MinimumsFor(change.index, group.minimum_table != 0 ? Contract{.agent = held.agent}
                                                           : change.worse.ContractOf(held));
    if (set != 0) return group.minimums->Add(change, held, set);
  }
  PlainGroup::Add(change, held, group.room - group.in_minimums);
}

void Branches::Take(const Offer& offer, bool holder, std::vector<Offer>& rejected) {
  const GroupChange change = Change(offer.group, rejected);
  GroupState& group = change.group;
  Unit& unit = units_[group.unit];
  const SpinLock lock(unit.locked, shared_);
  NoteChange(group.unit);
  const auto before = static_cast<int64_t>(rejected.size());
  --unit.spare;
  if (!holder) {
    AddOffer(change, offer.held);
  } else {
    --group.room;
    unit.has_holders = true;
    const AgentIndex agent = offer.held.agent;
    group.kind == GroupState::kMinimums
        ? group.minimums->AddHolder(
              change,
              MinimumsFor(offer.group, priorities_.contract(agent, market_.held_seat(agent))))
        : TrimGroup(change);
  }
  RecallSlots(offer.group, rejected);
  unit.spare += static_cast<int64_t>(rejected.size()) - before;
  if (group.kind == GroupState::kPooled) {
    const size_t by_branch = rejected.size();
    pools_[PoolIndex(group.unit - market_.branches().size())].Settle(change, unit.spare);
    unit.spare += rejected.size() - by_branch;
  } else if ((unit.has_holders || (unit.has_ties && market_.policies().held)) && !unit.reopened) {
    KeepLimit(group.unit, rejected);
  }
}

absl::Status Branches::WriteSeats(Seating& seating) const {
  const auto write = [&](GroupIndex index) {
    const GroupState& group = groups_[index];
    const auto seat = [&](const Held& held) {
      seating[held.agent] = {held.contract - market_.data().first_contract[held.agent] + 1, index};
    };
    if (execution_.Cancelled()) return;
    for (const Held& held : group.heap.offers()) {
      PrefetchLine(&seating[held.agent]);
      PrefetchLine(&market_.data().first_contract[held.agent]);
    }
    std::ranges::for_each(group.heap.offers(), seat);
    if (group.kind == GroupState::kMinimums) group.minimums->ForEachOffer(seat);
  };
  return ParallelFor(execution_, changed_count_, 512, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) ForEachGroup(changed_[i], write);
  });
}

bool Branches::ReopenFullBranches() {
  bool any = false;
  for (size_t i = 0; i < changed_count_ && market_.policies().held; ++i) {
    if (!units_[changed_[i]].met_limit) continue;
    Reset(changed_[i]);
    any = units_[changed_[i]].reopened = true;
  }
  return any;
}

}  // namespace slotmatch
