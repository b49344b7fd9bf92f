#include "core/check/tallies.h"

#include <algorithm>
#include <array>

#include "core/base/status_macros.h"
#include "core/priority/offer_list.h"

namespace slotmatch {
namespace {

constexpr size_t kAgentsWorthThreads = 16384;

}  // namespace

Tallies::Tallies(const Priorities& priorities, const Seating& seating, const Execution& execution)
    : priorities_(priorities),
      market_(priorities.market()),
      seating_(seating),
      execution_(execution),
      prefetcher_(priorities),
      worst_(market_.groups().size()),
      members_(market_.policies().plain_choice() ? 0 : market_.groups().size()),
      standings_(market_.groups().size()),
      pools_(market_.pools().size()),
      is_stale_(market_.branches().size()) {
  for (const GroupIndex index : market_.groups()) {
    const SlotGroup& group = market_.group(index);
    worst_[index] = {.rule = group.rule,
                     .ties = group.ties,
                     .has_minimums = !group.minimums.empty(),
                     .minimum_table = group.minimum_table};
    NoteChange(index);
  }
}

void Tallies::NoteChange(GroupIndex index) {
  const auto note = [&](BranchIndex branch) {
    is_stale_[branch.value()] = true;
    stale_.push_back(branch);
  };
  const SlotGroup& group = market_.group(index);
  if (is_stale_[group.branch.value()]) return;
  if (!group.pool.exists()) return note(group.branch);
  for (const GroupIndex each : market_.pool(group.pool).groups) note(market_.group(each).branch);
}

void Tallies::Keep(const Contract& contract, GroupIndex group, int change) {
  members_[group].kept += int64_t{change} * market_.size(contract.agent);
  if (market_.policies().minimums) {
    if (const MinimumSet set = market_.MinimumsFor(group, contract))
      members_[group].kept_by_minimums[set] += change;
  }
}

void Tallies::Pin(AgentIndex agent, const Seat& seat, int change) {
  if (members_.empty()) {
    worst_[seat.group].count += change;
  } else {
    Keep(priorities_.contract(agent, seat), seat.group, change);
  }
  NoteChange(seat.group);
}

void Tallies::CountOnMerit(const Contract& contract, GroupIndex group) {
  Mark& worst = worst_[group];
  ++worst.count;
  const Comparison comparison = worst.contract.exists()
                                    ? worst.Against(priorities_, group, contract)
                                    : Comparison{.decider = Decider::kSortKey};
  if (worst.ties != TieRule::kNone) {
    const bool tied = AreTied(worst.ties, comparison);
    if (!tied && !comparison.first_wins) members_[group].last_class.clear();
    if (tied || !comparison.first_wins) members_[group].last_class.push_back(contract);
  }
  if (!comparison.first_wins) worst.Set(priorities_, contract);
}

void Tallies::CountSeat(AgentIndex agent, Part& part) {
  const Seat& seat = seating_[agent];
  const Hold hold = market_.hold(agent);
  if (seat.choice > market_.list_length(agent) || seat.group >= market_.groups().last ||
      (!seat.listed() && !(hold.exists() ? hold.choice == 0 : market_.policies().fallback))) {
    part.sound = false;
    return;
  }
  if (market_.IsFallbackSeat(agent, seat)) return;
  const Contract contract = priorities_.contract(agent, seat);
  const IndexRange<GroupIndex> groups = market_.groups(contract.branch);
  if (seat.group < groups.first || seat.group >= groups.last) {
    part.sound = false;
    return;
  }
  const bool held = hold.Is(contract);
  if (held && seat.group == hold.group) return Keep(contract, seat.group, 1);
  if (hold.exists() && !OfferList(priorities_, agent).Has(contract)) part.findings.lost.Add(agent);

  Mark& worst = worst_[seat.group];
  if ((held && (!seat.listed() || seat.group > hold.group)) ||
      !worst.Accepts(market_, seat.group, contract)) {
    part.findings.unacceptable.Add({contract, seat.group});
    members_.empty() ? void(++worst.count) : Keep(contract, seat.group, 1);
  } else if (held || market_.policies().parties ||
             (worst.has_minimums &&
              market_.MinimumsFor(seat.group, worst.minimum_table, contract) != 0)) {
    std::vector<Contract>& apart = members_[seat.group].apart;
    if (apart.capacity() == 0 && !held)
      apart.reserve(std::min(market_.group(seat.group).count / 2, 16));
    apart.push_back(contract);
  } else {
    CountOnMerit(contract, seat.group);
  }
}

absl::Status Tallies::Count(Cohort cohort, Findings& findings) {
  for (size_t i = 0;
       i < cohort.size() && (market_.policies().held || stale_.size() < is_stale_.size()); ++i) {
    const Seat& seat = seating_[cohort[i]];
    if (!seat.matched() && market_.hold(cohort[i]).exists()) findings.lost.Add(cohort[i]);
    if (stale_.size() < is_stale_.size() && seat.group < market_.groups().last)
      NoteChange(seat.group);
  }
  // Threads divide the groups between them, and each reads the whole cohort for its own.
  std::vector<Part> parts(cohort.size() > kAgentsWorthThreads ? std::clamp(execution_.threads, 1, 4)
                                                              : 1);
  RETURN_IF_ERROR(ParallelFor(execution_, parts.size(), 1, [&](size_t part, size_t) {
    std::array<AgentIndex, 256> mine;
    for (size_t begin = 0; begin < cohort.size(); begin += mine.size()) {
      size_t count = 0;
      for (size_t i = begin; i < std::min(cohort.size(), begin + mine.size()); ++i) {
        const Seat& seat = seating_[mine[count] = cohort[i]];
        count += static_cast<int>(seat.matched()) &
                 static_cast<int>((seat.group.value() % 64 * parts.size()) / 64 == part);
      }
      for (size_t i = 0; i < count; ++i) {
        if (seating_[mine[i]].group < market_.groups().last)
          PrefetchLine(&worst_[seating_[mine[i]].group]);
      }
      for (size_t i = 0; i < count; ++i) {
        if (execution_.Cancelled()) return;
        if (market_.policies().stages) prefetcher_.Ahead({mine.data(), count}, i, count);
        CountSeat(mine[i], parts[part]);
      }
    }
  }));
  if (!std::ranges::all_of(parts, &Part::sound))
    return absl::InternalError("a seat that is not in the market");

  constexpr size_t kBranchesAtATime = 1024;
  const size_t counting = parts.size();
  parts.resize(counting + stale_.size() / kBranchesAtATime + 1);
  if (stale_.size() == is_stale_.size()) {
    for (const BranchIndex branch : market_.branches()) stale_[branch.value()] = branch;
  }
  RETURN_IF_ERROR(ParallelFor(counting > 1 ? execution_ : execution_.OnOneThread(), stale_.size(),
                              kBranchesAtATime, [&](size_t begin, size_t end) {
                                for (size_t i = begin; i < end && !execution_.Cancelled(); ++i)
                                  SettleBranch(stale_[i],
                                               parts[counting + begin / kBranchesAtATime]);
                              }));
  changed_.clear();
  for (const BranchIndex branch : std::exchange(stale_, {})) {
    is_stale_[branch.value()] = false;
    for (const GroupIndex group : market_.groups(branch)) {
      changed_.push_back(group);
      const PoolIndex pool = pools_.empty() ? PoolIndex::None() : market_.group(group).pool;
      if (pool.exists() && market_.pool(pool).groups[0] == group) SettlePool(pool, findings);
    }
  }

  // Whatever the threads, the faults listed are the first in the market's order.
  std::vector<Placement> unacceptable;
  std::vector<AgentIndex> lost;
  for (const Part& part : parts) {
    const Findings& found = part.findings;
    unacceptable.insert(unacceptable.end(), found.unacceptable.listed.begin(),
                        found.unacceptable.listed.end());
    lost.insert(lost.end(), found.lost.listed.begin(), found.lost.listed.end());
    findings.overfull.Add(found.overfull);
    tied_over_.insert(tied_over_.end(), part.tied_over.begin(), part.tied_over.end());
  }
  std::ranges::sort(unacceptable, {}, [](const Placement& each) { return each.contract.agent; });
  std::ranges::sort(lost);
  for (const Placement& each : unacceptable) findings.unacceptable.Add(each);
  for (const AgentIndex agent : lost) findings.lost.Add(agent);
  for (const Part& part : parts) {
    findings.unacceptable.count +=
        part.findings.unacceptable.count - part.findings.unacceptable.listed.size();
    findings.lost.count += part.findings.lost.count - part.findings.lost.listed.size();
  }
  return execution_.Check();
}

void Tallies::EndStage() {
  if (members_.empty()) return;
  for (const GroupIndex group : changed_) {
    Members& members = members_[group];
    if (worst_[group].count == 0 && members.apart.empty()) continue;
    if (execution_.Cancelled()) return;
    members.kept += std::exchange(worst_[group].count, 0);
    worst_[group].contract = {};
    for (const Contract& contract : members.apart) Keep(contract, group, 1);
    members.apart.clear();
    members.last_class.clear();
    NoteChange(group);
  }
}

}  // namespace slotmatch
