#include "core/solve/fallback.h"

#include <algorithm>
#include <array>

#include "core/base/status_macros.h"
#include "core/choice/vacancies.h"
#include "core/priority/pair_tree.h"

namespace slotmatch {
namespace {

class Placer {
 public:
  Placer(const Priorities& priorities, const Execution& execution, Seating& seating)
      : market_(priorities.market()),
        execution_(execution),
        seating_(seating),
        order_(priorities),
        vacancies_(market_) {
    is_open_[PairTree::kAgents].resize(seating.size());
    for (const AgentIndex agent : market_.agents()) {
      if (seating[agent].matched()) vacancies_.Add(agent, seating[agent].group);
      is_open_[PairTree::kAgents][agent.value()] =
          !seating[agent].matched() && !market_.declined(agent);
    }
    for (const BranchIndex branch : market_.branches())
      is_open_[PairTree::kBranches].push_back(vacancies_.Spare(branch) > 0);
  }

  // Goes down the pairs, with `side` in the tree and the other in the heap. Returns false once it
  // has looked again much more often than it has seated anyone; `patience` scales that.
  absl::StatusOr<bool> Run(PairTree::Side side, size_t patience) {
    Plant(side);
    const PairTree::Side other = PairTree::Other(side);
    const std::vector<uint32_t> partners = OpenItems(other);
    std::vector<Pair> waiting(partners.size());
    RETURN_IF_ERROR(ParallelFor(execution_, partners.size(), 512, [&](size_t begin, size_t end) {
      Scratch scratch;
      for (size_t i = begin; i < end; ++i) FindFirst(partners[i], waiting[i], scratch);
    }));
    for (size_t i = 0; i < partners.size(); ++i)
      is_open_[other][partners[i]] = waiting[i].contract.exists();
    std::erase_if(waiting, [](const Pair& pair) { return !pair.contract.exists(); });

    const auto later = [&](const Pair& a, const Pair& b) { return order_.Before(b, a); };
    for (auto end = waiting.begin(); end != waiting.end() && !execution_.Cancelled();)
      std::push_heap(waiting.begin(), ++end, later);
    size_t credit = patience * (4 + (partners.size() + leaf_.size()) / 4);
    for (Scratch scratch; !waiting.empty() && open_below_[0] > 0;) {
      RETURN_IF_ERROR(execution_.Check());
      std::ranges::pop_heap(waiting, later);
      const Contract contract = waiting.back().contract;
      if (const GroupIndex group = GroupFor(contract, scratch); group.exists()) {
        Seat(contract, group);
        credit += 4 * patience;
      } else if (credit-- == 0) {
        return false;
      }
      const uint32_t partner =
          other == PairTree::kAgents ? contract.agent.value() : contract.branch.value();
      if (is_open_[other][partner] && FindFirst(partner, waiting.back(), scratch)) {
        std::ranges::push_heap(waiting, later);
      } else {
        is_open_[other][partner] = false;
        waiting.pop_back();
      }
    }
    return true;
  }

 private:
  // Working memory for one thread.
  struct Scratch {
    Pair candidate;
    std::array<std::array<Pair, 2>, 32> bounds;  // For each level of the tree.
    std::vector<int64_t> rooms;
  };

  std::vector<uint32_t> OpenItems(PairTree::Side side) const {
    std::vector<uint32_t> items;
    for (size_t item = 0; item < is_open_[side].size(); ++item) {
      if (is_open_[side][item]) items.push_back(item);
    }
    return items;
  }

  void Plant(PairTree::Side side) {
    side_ = side;
    tree_.emplace(order_, side, OpenItems(side), execution_);
    leaf_.clear();
    open_below_.assign(std::max<size_t>(tree_->nodes().size(), 1), 0);
    for (size_t i = 0; i < tree_->nodes().size(); ++i) {
      const PairTree::Node& node = tree_->nodes()[i];
      open_below_[i] = node.end - node.begin;
      if (!node.is_leaf()) continue;
      for (const uint32_t item : tree_->items(node)) leaf_[item] = i;
    }
  }

  void Close(PairTree::Side side, uint32_t item) {
    if (!is_open_[side][item]) return;
    is_open_[side][item] = false;
    if (side != side_) return;
    for (uint32_t node = leaf_.at(item); node != 0; node = tree_->nodes()[node].parent)
      --open_below_[node];
    --open_below_[0];
  }

  // The group that would take the contract, if any.
  GroupIndex GroupFor(const Contract& contract, Scratch& scratch) const {
    const int32_t size = market_.size(contract.agent);
    if (seating_[contract.agent].matched() || vacancies_.Spare(contract.branch) < size)
      return GroupIndex::None();
    vacancies_.Rooms(contract.branch, scratch.rooms);
    const IndexRange<GroupIndex> groups = market_.groups(contract.branch);
    for (const GroupIndex group : groups) {
      if (scratch.rooms[group - groups.first] >= size && Accepts(market_.group(group), contract))
        return group;
    }
    return GroupIndex::None();
  }

  void Seat(const Contract& contract, GroupIndex group) {
    seating_[contract.agent] = {0, group};
    vacancies_.Add(contract.agent, group);
    Close(PairTree::kAgents, contract.agent.value());
    if (vacancies_.Spare(contract.branch) > 0) return;
    Close(PairTree::kBranches, contract.branch.value());
    const PoolIndex pool = market_.group(group).pool;
    if (!pool.exists() || vacancies_.taken(group) >= market_.group(group).count) return;
    for (const GroupIndex each : market_.pool(pool).groups)
      Close(PairTree::kBranches, market_.group(each).branch.value());
  }

  // Sets `best` to the partner's first pair that has a seat, and returns whether there is one.
  bool FindFirst(uint32_t partner, Pair& best, Scratch& scratch) const {
    best.contract = {};
    for (const uint32_t item : tree_->Kin(partner)) Consider(partner, item, best, scratch);
    if (open_below_[0] > 0) Descend(partner, 0, 0, best, scratch);
    return best.contract.exists();
  }

  void Consider(uint32_t partner, uint32_t item, Pair& best, Scratch& scratch) const {
    Pair& pair = scratch.candidate;
    if (is_open_[side_][item] && tree_->Evaluate(partner, item, pair) &&
        (!best.contract.exists() || order_.Before(pair, best)) &&
        !market_.Lists(pair.contract.agent, pair.contract.branch) &&
        GroupFor(pair.contract, scratch).exists())
      std::swap(pair, best);
  }

  void Descend(uint32_t partner, uint32_t index, size_t depth, Pair& best, Scratch& scratch) const {
    const PairTree::Node& node = tree_->nodes()[index];
    if (execution_.Cancelled()) return;
    if (node.is_leaf()) {
      for (const uint32_t item : tree_->items(node)) Consider(partner, item, best, scratch);
      return;
    }
    const std::array children = {node.left, node.right};
    std::array<Pair, 2>& bounds = scratch.bounds[depth];
    std::array<bool, 2> eligible = {};
    for (size_t i = 0; i < 2; ++i)
      eligible[i] = open_below_[children[i]] > 0 && tree_->Bound(partner, children[i], bounds[i]);
    const size_t first = eligible[0] && eligible[1] && order_.Before(bounds[1], bounds[0]) ? 1 : 0;
    for (const size_t i : {first, 1 - first}) {
      if (eligible[i] && (!best.contract.exists() || order_.Before(bounds[i], best)))
        Descend(partner, children[i], depth + 1, best, scratch);
    }
  }

  const Market& market_;
  const Execution& execution_;
  Seating& seating_;
  const PairOrder order_;
  Vacancies vacancies_;
  std::array<std::vector<bool>, 2>
      is_open_;  // By side: those that may yet be in a pair that is seated.
  PairTree::Side side_ = PairTree::kBranches;
  std::optional<PairTree> tree_;
  absl::flat_hash_map<uint32_t, uint32_t> leaf_;  // Of each item.
  std::vector<uint32_t> open_below_;              // By node.
};

}  // namespace

absl::Status PlaceByFallback(const Priorities& priorities, const Execution& execution,
                             Seating& seating) {
  Placer placer(priorities, execution, seating);
  PairTree::Side side = PairTree::kBranches;
  for (size_t patience = 1;; patience *= 2, side = PairTree::Other(side)) {
    ASSIGN_OR_RETURN(const bool done, placer.Run(side, patience));
    if (done) return execution.Check();
  }
}

}  // namespace slotmatch
