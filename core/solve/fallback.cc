#include "core/solve/fallback.h"

#include <algorithm>
#include <array>

#include "core/base/status_macros.h"
#include "core/choice/vacancies.h"
#include "core/priority/pair_order.h"

namespace slotmatch {
namespace {

std::vector<BranchIndex> WithVacancies(const Market& market, const Vacancies& vacancies) {
  std::vector<BranchIndex> branches;
  for (const BranchIndex branch : market.branches()) {
    if (vacancies.Spare(branch) > 0) branches.push_back(branch);
  }
  return branches;
}

// The branches that still have a seat.
class OpenBranches {
 public:
  OpenBranches(const Priorities& priorities, Vacancies& vacancies, const Execution& execution)
      : market_(priorities.market()),
        vacancies_(vacancies),
        execution_(execution),
        order_(priorities, WithVacancies(market_, vacancies), execution),
        leaf_(market_.branches().size(), kClosed) {
    for (const PairOrder::Node& node : order_.nodes()) {
      for (const BranchIndex branch : order_.branches(node)) leaf_[branch] = open_.size();
      open_.push_back(node.end - node.begin);
    }
  }

  const PairOrder& order() const { return order_; }
  bool empty() const { return open_.empty() || open_[0] == 0; }

  // Working memory for one thread.
  struct Scratch {
    Pair candidate;
    std::vector<Pair> bounds = std::vector<Pair>(2 * 32);  // Two for each level of the tree.
    std::vector<int64_t> rooms;
  };

  // The group that would take the contract, if any.
  GroupIndex GroupFor(const Contract& contract, Scratch& scratch) const {
    const int32_t size = market_.size(contract.agent);
    if (leaf_[contract.branch] == kClosed || vacancies_.Spare(contract.branch) < size)
      return GroupIndex::None();
    vacancies_.Rooms(contract.branch, scratch.rooms);
    const IndexRange<GroupIndex> groups = market_.groups(contract.branch);
    for (const GroupIndex group : groups) {
      if (scratch.rooms[group - groups.first] >= size && Accepts(market_.group(group), contract))
        return group;
    }
    return GroupIndex::None();
  }

  // Sets `best` to the agent's first pair that has a seat, and returns whether there is one.
  bool FindFirst(AgentIndex agent, Pair& best, Scratch& scratch) const {
    best.contract = {};
    for (const BranchIndex branch : order_.FamilyBranches(agent))
      Consider(agent, branch, best, scratch);
    if (!empty()) Descend(agent, 0, 0, best, scratch);
    return best.contract.exists();
  }

  void Seat(const Contract& contract, GroupIndex group) {
    vacancies_.Add(contract.agent, group);
    if (vacancies_.Spare(contract.branch) > 0) return;
    Close(contract.branch);
    const PoolIndex pool = market_.group(group).pool;
    if (!pool.exists() || vacancies_.taken(group) >= market_.group(group).count) return;
    for (const GroupIndex other : market_.pool(pool).groups) Close(market_.group(other).branch);
  }

 private:
  static constexpr uint32_t kClosed = ~uint32_t{0};

  void Close(BranchIndex branch) {
    uint32_t node = std::exchange(leaf_[branch], kClosed);
    if (node == kClosed) return;
    for (; node != 0; node = order_.nodes()[node].parent) --open_[node];
    --open_[0];
  }

  void Consider(AgentIndex agent, BranchIndex branch, Pair& best, Scratch& scratch) const {
    Pair& pair = scratch.candidate;
    if (leaf_[branch] != kClosed && order_.Evaluate(agent, branch, pair) &&
        (!best.contract.exists() || order_.Before(pair, best)) && !market_.Lists(agent, branch) &&
        GroupFor(pair.contract, scratch).exists())
      std::swap(pair, best);
  }

  void Descend(AgentIndex agent, uint32_t index, size_t depth, Pair& best, Scratch& scratch) const {
    const PairOrder::Node& node = order_.nodes()[index];
    if (execution_.Cancelled()) return;
    if (node.is_leaf()) {
      for (const BranchIndex branch : order_.branches(node)) Consider(agent, branch, best, scratch);
      return;
    }
    const std::array children = {node.left, node.right};
    // With one way to go, the next level's bounds are as cheap and tighter.
    for (size_t side = 0; side < 2; ++side) {
      if (open_[children[1 - side]] == 0)
        return Descend(agent, children[side], depth + 1, best, scratch);
    }
    Pair* bounds = &scratch.bounds[2 * depth];
    const std::array eligible = {order_.Bound(agent, node.left, bounds[0]),
                                 order_.Bound(agent, node.right, bounds[1])};
    const size_t first = eligible[0] && eligible[1] && order_.Before(bounds[1], bounds[0]) ? 1 : 0;
    for (const size_t side : {first, 1 - first}) {
      if (eligible[side] && (!best.contract.exists() || order_.Before(bounds[side], best)))
        Descend(agent, children[side], depth + 1, best, scratch);
    }
  }

  const Market& market_;
  Vacancies& vacancies_;
  const Execution& execution_;
  const PairOrder order_;
  IndexedVector<BranchIndex, uint32_t> leaf_;
  std::vector<uint32_t> open_;  // By node.
};

}  // namespace

absl::Status PlaceByFallback(const Priorities& priorities, const Execution& execution,
                             Seating& seating) {
  const Market& market = priorities.market();
  Vacancies vacancies(market);
  std::vector<Pair> waiting;
  for (const AgentIndex agent : market.agents()) {
    if (seating[agent].matched()) {
      vacancies.Add(agent, seating[agent].group);
    } else if (!market.declined(agent)) {
      waiting.push_back({{.agent = agent}});
    }
  }
  OpenBranches branches(priorities, vacancies, execution);
  RETURN_IF_ERROR(ParallelFor(execution, waiting.size(), 1024, [&](size_t begin, size_t end) {
    OpenBranches::Scratch scratch;
    for (size_t i = begin; i < end; ++i)
      branches.FindFirst(waiting[i].contract.agent, waiting[i], scratch);
  }));
  std::erase_if(waiting, [](const Pair& pair) { return !pair.contract.exists(); });

  const auto later = [&](const Pair& a, const Pair& b) { return branches.order().Before(b, a); };
  for (auto end = waiting.begin(); end != waiting.end() && !execution.Cancelled();)
    std::push_heap(waiting.begin(), ++end, later);
  OpenBranches::Scratch scratch;
  while (!waiting.empty() && !branches.empty() && !execution.Cancelled()) {
    std::ranges::pop_heap(waiting, later);
    const Contract contract = waiting.back().contract;
    if (const GroupIndex group = branches.GroupFor(contract, scratch); group.exists()) {
      seating[contract.agent] = {0, group};
      branches.Seat(contract, group);
    } else if (branches.FindFirst(contract.agent, waiting.back(), scratch)) {
      std::ranges::push_heap(waiting, later);
      continue;
    }
    waiting.pop_back();
  }
  return execution.Check();
}

}  // namespace slotmatch
