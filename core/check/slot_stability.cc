#include "core/check/slot_stability.h"

#include <algorithm>
#include <atomic>

#include "core/base/status_macros.h"

namespace slotmatch {
namespace {

constexpr size_t kAgentsAtATime = 16384;

class Auditor {
 public:
  Auditor(const Priorities& priorities, const Seating& seating, const Execution& execution)
      : priorities_(priorities),
        market_(priorities.market()),
        seating_(seating),
        execution_(execution) {}

  absl::StatusOr<SlotAudit> Run() {
    if (seating_.size() != market_.agents().size())
      return absl::InternalError("a seating of the wrong size");
    Prepare();
    RETURN_IF_ERROR(FindCutoffs());
    CountCapacities();
    RETURN_IF_ERROR(FindBlocks());
    return std::move(audit_);
  }

 private:
  // What both passes need to know about a group, in one cache line.
  struct alignas(64) Tally {
    const Rule* rule = nullptr;
    Contract cutoff;
    std::array<double, 3> values = {};  // The cutoff's first sort values.
    uint32_t filled = 0;
    bool has_room = false, tie = false, blocked = false;
  };

  void Prepare() {
    tallies_.resize(market_.groups().size());
    for (const GroupIndex group : market_.groups())
      tallies_[group].rule = market_.group(group).rule;
  }

  bool Accepted(GroupIndex group, const Contract& contract) const {
    const Rule* rule = tallies_[group].rule;
    return rule != nullptr ? !rule->eligible || rule->eligible->Holds(contract)
                           : Accepts(market_.group(group), contract);
  }

  // Priorities::Compare(contract, cutoff), sparing most look-ups of the cutoff's values.
  Comparison AgainstCutoff(GroupIndex group, const Contract& contract) const {
    const Tally& tally = tallies_[group];
    for (size_t i = 0; i < RememberedKeys(tally); ++i) {
      const SortKey& key = tally.rule->order_by[i];
      const int order = key.Compare(key.expression.Evaluate(contract), tally.values[i]);
      if (order != 0) return {order < 0, Decider::kSortKey, i};
    }
    return priorities_.Compare(market_.group(group), contract, tally.cutoff);
  }

  static size_t RememberedKeys(const Tally& tally) {
    return tally.rule == nullptr ? 0 : std::min(tally.values.size(), tally.rule->order_by.size());
  }

  // Threads divide the groups between them, and each reads the whole seating for its own.
  absl::Status FindCutoffs() {
    const size_t parts =
        seating_.size() > kAgentsAtATime ? std::clamp(execution_.threads, 1, 4) : 1;
    std::vector<SlotAudit> found(parts);
    std::atomic<bool> sound = true;
    RETURN_IF_ERROR(ParallelFor(execution_, parts, 1, [&](size_t part, size_t) {
      std::array<AgentIndex, 256> mine;
      for (size_t begin = 0; begin < seating_.size(); begin += mine.size()) {
        size_t count = 0;
        for (AgentIndex agent(begin);
             agent < AgentIndex(std::min(seating_.size(), begin + mine.size())); ++agent) {
          mine[count] = agent;
          count += static_cast<int>(seating_[agent].matched()) &
                   static_cast<int>((seating_[agent].group.value() % 64 * parts) / 64 == part);
        }
        for (size_t i = 0; i < count; ++i) {
          if (seating_[mine[i]].group < market_.groups().last)
            PrefetchLine(&tallies_[seating_[mine[i]].group]);
        }
        for (size_t i = 0; i < count; ++i) {
          if (execution_.Cancelled()) return;
          if (!CountSeat(mine[i], found[part])) sound = false;
        }
      }
    }));
    if (!sound) return absl::InternalError("a seat that is not in the market");
    for (const SlotAudit& part : found) {
      audit_.unacceptable_count += part.unacceptable_count;
      audit_.unacceptable.insert(audit_.unacceptable.end(), part.unacceptable.begin(),
                                 part.unacceptable.end());
    }
    std::ranges::sort(audit_.unacceptable, {},
                      [](const Placement& each) { return each.contract.agent; });
    audit_.unacceptable.resize(std::min(audit_.unacceptable.size(), SlotAudit::kMostListed));
    return absl::OkStatus();
  }

  bool CountSeat(AgentIndex agent, SlotAudit& found) {
    const Seat& seat = seating_[agent];
    if (seat.choice > market_.list_length(agent)) return false;
    const Contract contract = market_.contract(agent, seat.choice);
    const IndexRange<GroupIndex> groups = market_.groups(contract.branch);
    if (seat.group < groups.first || seat.group >= groups.last) return false;
    Tally& tally = tallies_[seat.group];
    ++tally.filled;
    if (!Accepted(seat.group, contract)) {
      if (found.unacceptable_count++ < SlotAudit::kMostListed)
        found.unacceptable.push_back({contract, seat.group});
    } else if (!tally.cutoff.exists() || !AgainstCutoff(seat.group, contract).first_wins) {
      tally.cutoff = contract;
      for (size_t i = 0; i < RememberedKeys(tally); ++i)
        tally.values[i] = tally.rule->order_by[i].expression.Evaluate(contract);
    }
    return true;
  }

  void CountCapacities() {
    audit_.standings.resize(tallies_.size());
    for (const GroupIndex index : market_.groups()) {
      const SlotGroup& group = market_.group(index);
      Standing& standing = audit_.standings[index];
      standing.capacity += group.count;
      standing.filled = tallies_[index].filled;
      standing.cutoff = tallies_[index].cutoff;
      tallies_[index].has_room = !standing.full();
      if (standing.filled > standing.capacity) {
        audit_.overfull.push_back(index);
      } else if (group.unfilled_to.exists()) {
        audit_.standings[group.unfilled_to].capacity += standing.capacity - standing.filled;
      }
    }
  }

  bool Blocks(const Contract& contract, GroupIndex group) {
    Tally& tally = tallies_[group];
    if (!Accepted(group, contract)) return false;
    if (tally.has_room) return true;
    if (!tally.cutoff.exists()) return false;
    const Comparison comparison = AgainstCutoff(group, contract);
    if (comparison.decider == Decider::kLottery || comparison.decider == Decider::kAgentId)
      Raise(tally.tie);
    return comparison.first_wins;
  }

  static void Raise(bool& flag) {
    const std::atomic_ref<bool> shared(flag);
    if (!shared.load(std::memory_order_relaxed)) shared.store(true, std::memory_order_relaxed);
  }

  // Fetches the tallies that an agent soon to be visited will need.
  void PrefetchFor(AgentIndex agent) const {
    const uint32_t choices = std::min(market_.preferred_count(agent, seating_[agent]), 16U);
    for (uint32_t choice = 1; choice <= choices; ++choice) {
      PrefetchLine(tallies_.data() +
                   market_.groups(market_.contract(agent, choice).branch).first.value());
    }
  }

  absl::Status FindBlocks() {
    std::vector<SlotAudit> found(seating_.size() / kAgentsAtATime + 1);
    const bool outgrows_cache = tallies_.size() > 50'000;
    RETURN_IF_ERROR(
        ParallelFor(execution_, seating_.size(), kAgentsAtATime, [&](size_t begin, size_t end) {
          SlotAudit& part = found[begin / kAgentsAtATime];
          for (AgentIndex agent(begin); agent < AgentIndex(end); ++agent) {
            if (outgrows_cache && agent + 4 < AgentIndex(end)) PrefetchFor(agent + 4);
            ForEachPreferred(market_, agent, seating_[agent], execution_,
                             [&](const Contract& contract, GroupIndex group) {
                               if (!Blocks(contract, group)) return;
                               Raise(tallies_[group].blocked);
                               if (part.block_count++ < SlotAudit::kMostListed)
                                 part.blocks.push_back({contract, group});
                             });
          }
        }));
    for (const SlotAudit& part : found) {
      audit_.block_count += part.block_count;
      for (const Placement& block : part.blocks) {
        if (audit_.blocks.size() < SlotAudit::kMostListed) audit_.blocks.push_back(block);
      }
    }
    for (const GroupIndex group : market_.groups()) {
      audit_.standings[group].tie_at_cutoff = tallies_[group].tie;
      audit_.standings[group].blocked = tallies_[group].blocked;
    }
    return absl::OkStatus();
  }

  const Priorities& priorities_;
  const Market& market_;
  const Seating& seating_;
  const Execution& execution_;
  IndexedVector<GroupIndex, Tally> tallies_;
  SlotAudit audit_;
};

}  // namespace

absl::StatusOr<SlotAudit> AuditSlots(const Priorities& priorities, const Seating& seating,
                                     const Execution& execution) {
  return Auditor(priorities, seating, execution).Run();
}

}  // namespace slotmatch
