#include "core/check/fallback_check.h"

#include <algorithm>
#include <array>
#include <atomic>

#include "core/base/sort.h"
#include "core/base/status_macros.h"
#include "core/priority/pair_tree.h"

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

class Replay {
 public:
  Replay(const Priorities& priorities, const Seating& seating, const Standings& standings,
         const Execution& execution)
      : market_(priorities.market()),
        seating_(seating),
        execution_(execution),
        order_(priorities),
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

  // Each agent is checked against a tree of the branches. Where agents crowd together that prunes
  // little, and each branch is checked against a tree of the agents in its place.
  absl::Status FindPassedOver(Findings& findings) {
    RETURN_IF_ERROR(execution_.Check());
    FindDeadlines();
    constexpr size_t kNodesForEachAgent = 80;
    ASSIGN_OR_RETURN(const bool done,
                     Search(PairTree::kBranches,
                            kNodesForEachAgent * items_[PairTree::kAgents].size(), findings));
    return done ? absl::OkStatus() : Search(PairTree::kAgents, SIZE_MAX, findings).status();
  }

 private:
  static constexpr uint32_t kNever = ~uint32_t{0};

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

  // A pair is of interest only before the turn at which its agent is seated, and before that at
  // which its branch's seats run out.
  void FindDeadlines() {
    std::vector<uint32_t>& of_agents = deadlines_[PairTree::kAgents];
    for (const AgentIndex agent : market_.agents()) {
      const bool waits =
          !market_.hold(agent).exists() && !market_.declined(agent) && !seating_[agent].listed();
      of_agents.push_back(waits ? kNever : 0);
      if (waits) items_[PairTree::kAgents].push_back(agent.value());
    }
    for (uint32_t turn = 0; turn < seats_.size(); ++turn)
      of_agents[seats_[turn].contract.agent.value()] = turn + 1;
    for (const BranchIndex branch : market_.branches()) {
      uint32_t& deadline = deadlines_[PairTree::kBranches].emplace_back(0);
      for (const GroupIndex group : market_.groups(branch)) {
        const PoolIndex pool = market_.group(group).pool;
        deadline =
            std::max(deadline, std::min(rooms_[group].RunsOut(),
                                        pool.exists() ? pool_rooms_[pool].RunsOut() : kNever));
      }
      if (deadline > 0) items_[PairTree::kBranches].push_back(branch.value());
    }
  }

  bool IsInTime(const Pair& pair, uint32_t deadline) const {
    return deadline > 0 && (deadline == kNever || order_.Before(pair, seats_[deadline - 1]));
  }

  // Returns false, with no findings, if that takes more than `most` nodes.
  absl::StatusOr<bool> Search(PairTree::Side side, size_t most, Findings& findings) const {
    const PairTree tree(order_, side, items_[side], execution_);
    std::vector<uint32_t> latest(tree.nodes().size());  // Each node's deadline.
    for (size_t i = latest.size(); i-- > 0;) {
      const PairTree::Node& node = tree.nodes()[i];
      if (!node.is_leaf()) latest[i] = std::max(latest[node.left], latest[node.right]);
      for (size_t k = 0; node.is_leaf() && k < tree.items(node).size(); ++k)
        latest[i] = std::max(latest[i], deadlines_[side][tree.items(node)[k]]);
    }
    constexpr size_t kAtATime = 256;
    const std::vector<uint32_t>& partners = items_[PairTree::Other(side)];
    std::vector<Faults<FallbackFault>> found(partners.size() / kAtATime + 1);
    std::atomic<size_t> visited = 0;
    RETURN_IF_ERROR(ParallelFor(
        execution_, latest.empty() ? 0 : partners.size(), kAtATime, [&](size_t begin, size_t end) {
          Pair pair;
          for (size_t i = begin; i < end && visited <= most; ++i) {
            size_t nodes = 0;
            if (WasPassedOver(tree, side, latest, partners[i], pair, nodes))
              found[begin / kAtATime].Add({FallbackFault::kPassedOver, pair.contract});
            visited += nodes;
          }
        }));
    if (visited > most) return false;
    for (const Faults<FallbackFault>& part : found) findings.fallback.Add(part);
    return true;
  }

  // If so, `pair` is the evidence.
  bool WasPassedOver(const PairTree& tree, PairTree::Side side, const std::vector<uint32_t>& latest,
                     uint32_t partner, Pair& pair, size_t& visited) const {
    const uint32_t own = deadlines_[PairTree::Other(side)][partner];
    const auto had_seat = [&](uint32_t item) {
      if (!tree.Evaluate(partner, item, pair) ||
          !IsInTime(pair, std::min(own, deadlines_[side][item])) ||
          market_.Lists(pair.contract.agent, pair.contract.branch))
        return false;
      const auto turn = std::ranges::partition_point(
          seats_, [&](const Pair& seat) { return order_.Before(seat, pair); });
      return GroupAt(turn - seats_.begin(), pair.contract).exists();
    };
    if (std::ranges::any_of(tree.Kin(partner), had_seat)) return true;
    std::array<uint32_t, 64> pending = {0};  // At most one for each level of the tree.
    for (size_t count = 1; count > 0 && !execution_.Cancelled(); ++visited) {
      const uint32_t index = pending[--count];
      if (!tree.Bound(partner, index, pair) || !IsInTime(pair, std::min(own, latest[index])))
        continue;
      const PairTree::Node& node = tree.nodes()[index];
      if (node.is_leaf()) {
        if (std::ranges::any_of(tree.items(node), had_seat)) return true;
      } else {
        pending[count++] = node.left;
        pending[count++] = node.right;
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
  std::array<std::vector<uint32_t>, 2> items_, deadlines_;  // By side.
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
