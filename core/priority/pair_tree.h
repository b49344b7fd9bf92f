// A k-d tree of branches, or of agents, with bounds on the fallback's order, so that nobody need
// look at every pair. Its items are the numbers of the one kind, and a query's `partner` is of the
// other.

#ifndef SLOTMATCH_CORE_PRIORITY_PAIR_TREE_H_
#define SLOTMATCH_CORE_PRIORITY_PAIR_TREE_H_

#include <optional>
#include <span>
#include <vector>

#include "core/priority/pair_order.h"
#include "core/rules/bounds.h"

namespace slotmatch {

// Thread-safe.
class PairTree {
 public:
  enum Side { kBranches, kAgents };
  static Side Other(Side side) { return side == kBranches ? kAgents : kBranches; }

  // Node 0 is the root, if there are any items, and a node comes before its children.
  struct Node {
    bool is_leaf() const { return left == 0; }

    uint32_t begin, end;  // Its part of the items.
    uint32_t parent = 0, left = 0, right = 0;
    uint32_t first = 0;  // Its item that wins a tie.
  };

  // `order` must outlive this.
  PairTree(const PairOrder& order, Side side, std::vector<uint32_t> items,
           const Execution& execution);

  std::span<const Node> nodes() const { return nodes_; }
  std::span<const uint32_t> items(const Node& node) const {
    return std::span(items_).subspan(node.begin, node.end - node.begin);
  }
  // The items with which the partner has `family.seated`. Bound() does not cover those.
  std::vector<uint32_t> Kin(uint32_t partner) const;

  // As PairOrder's.
  bool Evaluate(uint32_t partner, uint32_t item, Pair& pair) const {
    const Contract contract = Unlisted(partner, item);
    return order_.Evaluate(contract.agent, contract.branch, pair);
  }
  // Sets `pair` to one that comes no later than the partner's with any of the node's items. Returns
  // false if none of those is eligible.
  bool Bound(uint32_t partner, uint32_t node, Pair& pair) const;

 private:
  Contract Unlisted(uint32_t partner, uint32_t item) const {
    return side_ == kBranches ? market_.unlisted(AgentIndex(partner), BranchIndex(item))
                              : market_.unlisted(AgentIndex(item), BranchIndex(partner));
  }
  bool WinsTie(uint32_t a, uint32_t b) const;
  uint32_t Build(uint32_t begin, uint32_t end, uint32_t parent, size_t depth,
                 const Execution& execution);

  const PairOrder& order_;
  const Market& market_;
  const Side side_;
  std::vector<const Column*> columns_;
  std::optional<Bounder> eligible_;
  std::vector<Bounder> keys_;
  std::vector<uint32_t> items_;
  std::vector<Node> nodes_;
  std::vector<Bounds> boxes_;  // For each node, of each column.
  absl::flat_hash_map<uint32_t, std::vector<uint32_t>> by_site_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_PRIORITY_PAIR_TREE_H_
