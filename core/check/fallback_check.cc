#include "core/check/fallback_check.h"

#include <algorithm>

#include "core/base/sort.h"
#include "core/base/status_macros.h"
#include "core/priority/pair_order.h"

namespace slotmatch {
namespace {

// A number of seats that only falls, at each turn of the fallback. Turn t is just before its seat
// t.
class Countdown {
 public:
  void Set(uint32_t turn, int64_t seats) {
    if (changes_.empty() || changes_.back().second != seats) changes_.emplace_back(turn, seats);
  }
  int64_t At(uint32_t turn) const {
    return std::ranges::upper_bound(changes_, turn, {},
                                    [](const auto& each) { return each.first; })[-1]
        .second;
  }
  // The first turn at which there are none.
  uint32_t RunsOut() const {
    const auto none =
        std::ranges::find_if(changes_, [](const auto& each) { return each.second <= 0; });
    return none == changes_.end() ? ~uint32_t{0} : none->first;
  }

 private:
  std::vector<std::pair<uint32_t, int64_t>> changes_;
};

std::vector<BranchIndex> NotFull(const Market& market, const Standings& standings) {
  std::vector<BranchIndex> branches;
  for (const BranchIndex branch : market.branches()) {
    int64_t filled = 0;
    for (const GroupIndex group : market.groups(branch)) filled += standings[group].filled;
    if (filled < market.seat_count(branch)) branches.push_back(branch);
  }
  return branches;
}

class Replay {
 public:
  Replay(const Priorities& priorities, const Seating& seating, const Standings& standings,
         const Execution& execution)
      : market_(priorities.market()),
        seating_(seating),
        execution_(execution),
        order_(priorities, NotFull(market_, standings), execution),
        rooms_(market_.groups().size()),
        in_pool_(market_.pools().size(), 0),
        pool_rooms_(market_.pools().size()),
        received_(market_.groups().size()) {
    for (const GroupIndex group : market_.groups()) {
      filled_.push_back(standings[group].filled);
      if (market_.group(group).pool.exists()) in_pool_[market_.group(group).pool] += filled_.back();
    }
    for (const int32_t size : market_.data().sizes) largest_ = std::max<int64_t>(largest_, size);
    for (const BranchIndex branch : market_.branches()) Recount(branch, 0);
  }

  std::vector<Placement> SeatInOrder(Findings& findings) {
    for (const AgentIndex agent : market_.agents()) {
      if (!market_.IsFallbackSeat(agent, seating_[agent]) || execution_.Cancelled()) continue;
      const BranchIndex branch = market_.group(seating_[agent].group).branch;
      if (!order_.Evaluate(agent, branch, seats_.emplace_back()) || market_.Lists(agent, branch) ||
          market_.declined(agent))
        findings.fallback.Add({FallbackFault::kNotAllowed, seats_.back().contract});
    }
    SortUnlessCancelled(seats_, execution_,
                        [&](const Pair& a, const Pair& b) { return order_.Before(a, b); });
    std::vector<Placement> placements;
    for (uint32_t turn = 0; turn < seats_.size() && !execution_.Cancelled(); ++turn) {
      const Contract& contract = seats_[turn].contract;
      GroupIndex group = GroupAt(turn, contract);
      if (!group.exists()) {
        findings.fallback.Add({FallbackFault::kNoSeat, contract});
        group = seating_[contract.agent].group;
      }
      findings.misplaced += group != seating_[contract.agent].group;
      placements.push_back({contract, group});
      filled_[group] += market_.size(contract.agent);
      if (market_.group(group).pool.exists())
        in_pool_[market_.group(group).pool] += market_.size(contract.agent);
      Recount(contract.branch, turn + 1);
    }
    return placements;
  }

  absl::Status FindPassedOver(Findings& findings) {
    RETURN_IF_ERROR(execution_.Check());
    FindClosingTurns();
    constexpr size_t kAgentsAtATime = 4096;
    std::vector<Faults<FallbackFault>> found(seating_.size() / kAgentsAtATime + 1);
    RETURN_IF_ERROR(
        ParallelFor(execution_, seating_.size(), kAgentsAtATime, [&](size_t begin, size_t end) {
          Pair own, pair;
          std::vector<uint32_t> nodes;
          for (AgentIndex agent(begin); agent < AgentIndex(end); ++agent) {
            const Seat& seat = seating_[agent];
            if ((seat.matched() && !market_.IsFallbackSeat(agent, seat)) ||
                market_.declined(agent) || market_.hold(agent).exists())
              continue;
            own.contract = {};
            if (seat.matched()) order_.Evaluate(agent, market_.group(seat.group).branch, own);
            if (WasPassedOver(agent, own, pair, nodes))
              found[begin / kAgentsAtATime].Add({FallbackFault::kPassedOver, pair.contract});
          }
        }));
    for (const Faults<FallbackFault>& part : found) findings.fallback.Add(part);
    return absl::OkStatus();
  }

 private:
  // Counts above the largest party are all alike.
  void Recount(BranchIndex branch, uint32_t turn) {
    int64_t spare = 0;
    for (const GroupIndex group : market_.groups(branch)) {
      spare += market_.group(group).count - filled_[group];
      received_[group] = 0;
    }
    for (const GroupIndex index : market_.groups(branch)) {
      const SlotGroup& group = market_.group(index);
      const int64_t room = std::max<int64_t>(group.count + received_[index] - filled_[index], 0);
      if (group.unfilled_to.exists()) received_[group.unfilled_to] += room;
      rooms_[index].Set(turn, std::clamp<int64_t>(std::min(room, spare), 0, largest_));
      if (group.pool.exists())
        pool_rooms_[group.pool].Set(
            turn, std::clamp<int64_t>(market_.pool(group.pool).count - in_pool_[group.pool], 0,
                                      largest_));
    }
  }

  GroupIndex GroupAt(uint32_t turn, const Contract& contract) const {
    const int32_t size = market_.size(contract.agent);
    for (const GroupIndex index : market_.groups(contract.branch)) {
      const SlotGroup& group = market_.group(index);
      if (rooms_[index].At(turn) >= size &&
          (!group.pool.exists() || pool_rooms_[group.pool].At(turn) >= size) &&
          Accepts(group, contract))
        return index;
    }
    return GroupIndex::None();
  }

  void FindClosingTurns() {
    closes_.resize(order_.nodes().size());
    for (size_t i = closes_.size(); i-- > 0;) {
      const PairOrder::Node& node = order_.nodes()[i];
      if (!node.is_leaf()) {
        closes_[i] = std::max(closes_[node.left], closes_[node.right]);
        continue;
      }
      for (const BranchIndex branch : order_.branches(node)) {
        for (const GroupIndex group : market_.groups(branch)) {
          const PoolIndex pool = market_.group(group).pool;
          closes_[i] = std::max(
              closes_[i], std::min(rooms_[group].RunsOut(),
                                   pool.exists() ? pool_rooms_[pool].RunsOut() : ~uint32_t{0}));
        }
      }
    }
  }

  // Whether `pair` comes before the agent's own, and before the seats ran out at turn `closes`.
  bool IsInTime(const Pair& pair, const Pair& own, uint32_t closes) const {
    return closes > 0 && (!own.contract.exists() || order_.Before(pair, own)) &&
           (closes > seats_.size() || order_.Before(pair, seats_[closes - 1]));
  }

  // If so, `pair` is the evidence.
  bool WasPassedOver(AgentIndex agent, const Pair& own, Pair& pair,
                     std::vector<uint32_t>& nodes) const {
    const auto had_seat = [&](BranchIndex branch, uint32_t closes) {
      if (!order_.Evaluate(agent, branch, pair) || !IsInTime(pair, own, closes) ||
          market_.Lists(agent, branch))
        return false;
      const auto turn = std::ranges::partition_point(
          seats_, [&](const Pair& seat) { return order_.Before(seat, pair); });
      return GroupAt(turn - seats_.begin(), pair.contract).exists();
    };
    for (const BranchIndex branch : order_.FamilyBranches(agent)) {
      if (had_seat(branch, ~uint32_t{0})) return true;
    }
    for (nodes.assign(closes_.empty() ? 0 : 1, 0); !nodes.empty() && !execution_.Cancelled();) {
      const uint32_t index = nodes.back();
      nodes.pop_back();
      if (!order_.Bound(agent, index, pair) || !IsInTime(pair, own, closes_[index])) continue;
      const PairOrder::Node& node = order_.nodes()[index];
      if (!node.is_leaf()) {
        nodes.insert(nodes.end(), {node.left, node.right});
        continue;
      }
      for (const BranchIndex branch : order_.branches(node)) {
        if (had_seat(branch, closes_[index])) return true;
      }
    }
    return false;
  }

  const Market& market_;
  const Seating& seating_;
  const Execution& execution_;
  const PairOrder order_;
  std::vector<Pair> seats_;  // In order.
  int64_t largest_ = 1;
  IndexedVector<GroupIndex, int64_t> filled_;
  IndexedVector<GroupIndex, Countdown> rooms_;
  IndexedVector<PoolIndex, int64_t> in_pool_;
  IndexedVector<PoolIndex, Countdown> pool_rooms_;
  IndexedVector<GroupIndex, int64_t> received_;
  std::vector<uint32_t>
      closes_;  // By node: the first turn at which none of its branches has a seat.
};

}  // namespace

absl::StatusOr<std::vector<Placement>> CheckFallback(const Priorities& priorities,
                                                     const Seating& seating,
                                                     const Standings& standings,
                                                     const Execution& execution,
                                                     Findings& findings) {
  Replay replay(priorities, seating, standings, execution);
  std::vector<Placement> placements = replay.SeatInOrder(findings);
  RETURN_IF_ERROR(replay.FindPassedOver(findings));
  return placements;
}

}  // namespace slotmatch
