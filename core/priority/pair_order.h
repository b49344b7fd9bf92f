// The order in which the fallback goes through pairs of an agent and a branch, and a tree of
// branches with bounds on it, so that nobody need look at every pair.

#ifndef SLOTMATCH_CORE_PRIORITY_PAIR_ORDER_H_
#define SLOTMATCH_CORE_PRIORITY_PAIR_ORDER_H_

#include <optional>
#include <span>
#include <vector>

#include "core/priority/priority.h"
#include "core/rules/bounds.h"

namespace slotmatch {

// A contract of the fallback's, with all that orders it.
struct Pair {
  Contract contract;
  std::vector<double> values;  // Of `order_by`.
};

// Thread-safe.
class PairOrder {
 public:
  // A k-d tree over the values that the fallback's rule reads. Node 0 is the root, if there are any
  // branches, and a node comes before its children.
  struct Node {
    bool is_leaf() const { return left == 0; }

    uint32_t begin, end;  // Its part of branches().
    uint32_t parent = 0, left = 0, right = 0;
    BranchIndex first_id;  // Its branch with the lowest id.
  };

  // The market must have a fallback. `priorities` must outlive this.
  PairOrder(const Priorities& priorities, std::vector<BranchIndex> branches,
            const Execution& execution);

  std::span<const Node> nodes() const { return nodes_; }
  std::span<const BranchIndex> branches(const Node& node) const {
    return std::span(branches_).subspan(node.begin, node.end - node.begin);
  }
  // The tree's branches at which the agent's family is seated. Bound() does not cover those.
  std::vector<BranchIndex> FamilyBranches(AgentIndex agent) const;

  // Sets `pair`, and returns whether `fallback.eligible` accepts it.
  bool Evaluate(AgentIndex agent, BranchIndex branch, Pair& pair) const;
  // Sets `pair` to one that comes no later than the agent's with any of the node's branches.
  // Returns false if none of those is eligible.
  bool Bound(AgentIndex agent, uint32_t node, Pair& pair) const;

  bool Before(const Pair& a, const Pair& b) const;

 private:
  uint32_t Build(uint32_t begin, uint32_t end, uint32_t parent, size_t depth,
                 const Execution& execution);
  uint64_t NumberOf(const Contract& contract) const;

  const Priorities& priorities_;
  const Market& market_;
  const Rule& rule_;
  std::vector<const Column*> columns_;
  std::optional<Bounder> eligible_;
  std::vector<Bounder> keys_;
  std::vector<BranchIndex> branches_;
  std::vector<Node> nodes_;
  std::vector<Bounds> boxes_;  // For each node, of each column.
  absl::flat_hash_map<uint32_t, std::vector<BranchIndex>> by_site_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_PRIORITY_PAIR_ORDER_H_
