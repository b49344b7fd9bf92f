// The order in which the fallback goes through pairs of an agent and a branch.

#ifndef SLOTMATCH_CORE_PRIORITY_PAIR_ORDER_H_
#define SLOTMATCH_CORE_PRIORITY_PAIR_ORDER_H_

#include <vector>

#include "core/priority/priority.h"

namespace slotmatch {

// A contract of the fallback's, with all that orders it. A bound on many pairs has no contract
// index.
struct Pair {
  Contract contract;
  std::vector<double> values;  // Of `order_by`.
};

// Thread-safe.
class PairOrder {
 public:
  // The market must have a fallback. `priorities` must outlive this.
  explicit PairOrder(const Priorities& priorities)
      : priorities_(priorities), rule_(*priorities.market().data().fallback) {}

  const Priorities& priorities() const { return priorities_; }
  const Rule& rule() const { return rule_; }

  // Sets `pair`, and returns whether `fallback.eligible` accepts it.
  bool Evaluate(AgentIndex agent, BranchIndex branch, Pair& pair) const;
  bool Before(const Pair& a, const Pair& b) const;

 private:
  const Priorities& priorities_;
  const Rule& rule_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_PRIORITY_PAIR_ORDER_H_
