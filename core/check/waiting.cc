#include "core/check/waiting.h"

#include <algorithm>
#include <atomic>
#include <bit>

#include "core/base/status_macros.h"
#include "core/priority/offer_list.h"

namespace slotmatch {
namespace {

constexpr size_t kAgentsAtATime = 8192;

}  // namespace

Waiting::Waiting(const Priorities& priorities, const Seating& seating, const Execution& execution)
    : priorities_(priorities),
      market_(priorities.market()),
      seating_(seating),
      execution_(execution),
      prefetcher_(priorities) {
  AddPart();
}

void Waiting::AddPart() {
  LargeVector<Mark>& best = parts_.emplace_back().best;
  size_t rows = market_.groups().size();
  best.reserve(rows);
  for (const GroupIndex index : market_.groups()) {
    const SlotGroup& group = market_.group(index);
    best.push_back({.rule = group.rule,
                    .count = static_cast<uint32_t>(rows),
                    .has_minimums = !group.minimums.empty(),
                    .minimum_table = group.minimum_table});
    rows += group.minimums.size();
  }
  best.reserve(rows);
  for (const GroupIndex index : market_.groups())
    best.insert(best.end(), market_.group(index).minimums.size(),
                {.rule = market_.group(index).rule});
}

void Waiting::Clear(Part& part) const {
  for (const GroupIndex group : part.wanted) {
    Mark& best = part.best[group.value()];
    best.contract = {};
    for (size_t i = 0; best.has_minimums && i < market_.group(group).minimums.size(); ++i)
      part.best[best.count + i].contract = {};
  }
  part.wanted.clear();
  part.blocked = false;
}

inline void Waiting::Note(const Contract& contract, GroupIndex group, Part& part) const {
  Mark* best = &part.best[group.value()];
  // Most contracts lose on their first sort value, and need no test of eligibility.
  if (best->rule == nullptr && !best->Accepts(market_, group, contract)) return;
  const auto beats = [&](const Mark& mark) {
    return !mark.contract.exists() || mark.Against(priorities_, group, contract).first_wins;
  };
  if (beats(*best)) {
    if (!best->Accepts(market_, group, contract)) return;
    if (!best->contract.exists()) part.wanted.push_back(group);
    best->Set(priorities_, contract);
  }
  if (!best->has_minimums) return;
  for (MinimumSet set = market_.MinimumsFor(group, best->minimum_table, contract); set != 0;
       set &= set - 1) {
    Mark& of_minimum = part.best[best->count + std::countr_zero(set)];
    if (beats(of_minimum) && best->Accepts(market_, group, contract))
      of_minimum.Set(priorities_, contract);
  }
}

bool Waiting::Blocks(const Contract& contract, GroupIndex index, const Standings& standings) const {
  const Standing& standing = standings[index];
  if (standing.full() && !standing.cutoff.exists()) return false;
  const SlotGroup& group = market_.group(index);
  if (!Accepts(group, contract) ||
      RuleOn(priorities_, group, standing, contract).kind != Ruling::kTaken)
    return false;
  // A branch that has seated a party reads none of its other contracts. With sizes of 1 those are
  // rejected all the same, but a larger party may fit where it no longer competes.
  const Seat& seat = seating_[contract.agent];
  if (!market_.policies().parties || !seat.matched() || index < seat.group) return true;
  const Contract own = priorities_.contract(contract.agent, seat);
  if (own.branch != contract.branch) return true;
  return index == seat.group && seat != market_.held_seat(contract.agent) &&
         (!Accepts(group, own) || priorities_.Prefers(group, contract, own));
}

inline void Waiting::Visit(AgentIndex agent, const Standings& standings, Part& part) const {
  const Hold hold = market_.hold(agent);
  const bool parties = market_.policies().parties;
  ForEachPreferred(priorities_, agent, seating_[agent], execution_,
                   [&](const Contract& contract, GroupIndex group) {
                     // The best waiting cannot speak for a held contract, which needs no seat of
                     // the branch's, or for a smaller party.
                     if (parties || hold.Is(contract)) [[unlikely]] {
                       part.blocked |= Blocks(contract, group, standings);
                       if (!parties) return;
                     }
                     Note(contract, group, part);
                   });
}

inline void Waiting::PrefetchMarks(AgentIndex agent, const Part& part) const {
  prefetcher_.Groups(agent, market_.data().first_contract[agent],
                     std::min(market_.preferred_count(agent, seating_[agent]) + 1, 16U),
                     [&](GroupIndex group) { PrefetchLine(&part.best[group.value()]); });
}

absl::Status Waiting::Check(Cohort cohort, Standings& standings, Findings& findings) {
  const size_t parts =
      cohort.size() > 2 * kAgentsAtATime ? std::clamp(execution_.threads, 1, 4) : 1;
  while (parts_.size() < parts) AddPart();
  std::atomic<size_t> next = 0;
  RETURN_IF_ERROR(ParallelFor(execution_, parts, 1, [&](size_t index, size_t) {
    Part part = std::move(parts_[index]);  // Apart from the other threads' cache lines.
    Clear(part);
    for (size_t begin = 0;
         (begin = next.fetch_add(kAgentsAtATime)) < cohort.size() && !execution_.Cancelled();) {
      const size_t end = std::min(cohort.size(), begin + kAgentsAtATime);
      for (size_t i = begin; i < end; ++i) {
        if (cohort.is_scattered()) {
          prefetcher_.Ahead(cohort, i, end);
          if (i + 16 < end) PrefetchLine(&seating_[cohort[i + 16]]);
        }
        if (i + 3 < end) PrefetchMarks(cohort[i + 3], part);
        Visit(cohort[i], standings, part);
      }
    }
    parts_[index] = std::move(part);
  }));

  Part& all = parts_[0];
  const auto for_each_best = [&](const Part& part, const auto& visit) {
    for (size_t i = 0; i < part.wanted.size() && !execution_.Cancelled(); ++i) {
      const GroupIndex group = part.wanted[i];
      const Mark& best = part.best[group.value()];
      visit(best.contract, group);
      for (size_t row = 0; best.has_minimums && row < market_.group(group).minimums.size(); ++row) {
        if (const Contract& contract = part.best[best.count + row].contract; contract.exists())
          visit(contract, group);
      }
    }
  };
  for (size_t i = 1; i < parts; ++i) {
    all.blocked |= parts_[i].blocked;
    for_each_best(parts_[i],
                  [&](const Contract& contract, GroupIndex group) { Note(contract, group, all); });
  }
  for_each_best(all, [&](const Contract& contract, GroupIndex group) {
    Standing& standing = standings[group];
    all.blocked |= Blocks(contract, group, standings);
    if (standing.full() || standing.limited)
      standing.tie_at_cutoff |=
          LosesOnlyLottery(priorities_, market_.group(group), contract, standing.cutoff);
  });
  for (size_t i = 0; i < all.wanted.size() && market_.policies().minimums; ++i) {
    const GroupIndex index = all.wanted[i];
    const SlotGroup& group = market_.group(index);
    for (size_t row = 0; row < group.minimums.size(); ++row) {
      MinimumStanding& minimum = standings[index].detail->minimums[row];
      minimum.tie_at_cutoff =
          LosesOnlyLottery(priorities_, group,
                           all.best[all.best[index.value()].count + row].contract, minimum.cutoff);
    }
  }
  return all.blocked ? ListBlocks(cohort, standings, findings) : execution_.Check();
}

absl::Status Waiting::ListBlocks(Cohort cohort, const Standings& standings,
                                 Findings& findings) const {
  for (size_t i = 0; i < cohort.size(); ++i) {
    RETURN_IF_ERROR(execution_.Check());
    ForEachPreferred(priorities_, cohort[i], seating_[cohort[i]], execution_,
                     [&](const Contract& contract, GroupIndex group) {
                       if (!Blocks(contract, group, standings)) return;
                       const Standing& standing = standings[group];
                       const bool parties = market_.policies().parties;
                       const bool fits =
                           parties ? market_.size(contract.agent) <= standing.detail->vacant
                                   : !standing.full() && !standing.limited;
                       findings.blocks_that_fit += fits;
                       findings.blocks.Add({contract, group,
                                            fits                         ? Cutoff()
                                            : standing.full() || parties ? standing.cutoff
                                                                         : standing.limit_cutoff});
                     });
  }
  return execution_.Check();
}

}  // namespace slotmatch
