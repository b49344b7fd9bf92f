#include "core/priority/pair_order.h"

namespace slotmatch {

bool PairOrder::Evaluate(AgentIndex agent, BranchIndex branch, Pair& pair) const {
  pair.contract = priorities_.unlisted(agent, branch);
  pair.values.resize(rule_.order_by.size());
  for (size_t i = 0; i < pair.values.size(); ++i)
    pair.values[i] = rule_.order_by[i].expression.Evaluate(pair.contract);
  return !rule_.eligible || rule_.eligible->Holds(pair.contract);
}

bool PairOrder::Before(const Pair& a, const Pair& b) const {
  for (size_t i = 0; i < a.values.size(); ++i) {
    if (const int order = rule_.order_by[i].Compare(a.values[i], b.values[i]); order != 0)
      return order < 0;
  }
  const Market& market = priorities_.market();
  // Where numbers differ by branch, a bound could have the lowest.
  const auto number = [&](const Contract& contract) {
    return !contract.exists() && market.data().per_branch_lottery
               ? 0
               : priorities_.lottery().Number(contract);
  };
  const uint64_t number_a = number(a.contract), number_b = number(b.contract);
  if (number_a != number_b) return number_a < number_b;
  if (a.contract.agent != b.contract.agent)
    return market.id(a.contract.agent) < market.id(b.contract.agent);
  return market.id(a.contract.branch) < market.id(b.contract.branch);
}

}  // namespace slotmatch
