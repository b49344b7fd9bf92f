#include "core/check/optimality.h"

namespace slotmatch {

std::vector<Placement> FindImprovement(const Market& market, const Seating& seating,
                                       const Waiting& waiting) {
  IndexedVector<GroupIndex, Placement> next(market.groups().size());
  for (size_t i = next.size(); i-- > 0;) {
    const GroupIndex group(i), receiver = market.group(group).unfilled_to;
    next[group] = waiting.best(group).exists() || !receiver.exists()
                      ? Placement{waiting.best(group), group}
                      : next[receiver];
  }
  const auto follow = [&](GroupIndex group) {
    const Contract& contract = next[group].contract;
    return contract.exists() && !market.IsFallbackSeat(contract.agent, seating[contract.agent])
               ? seating[contract.agent].group
               : GroupIndex::None();
  };
  IndexedVector<GroupIndex, GroupIndex> reached_from(next.size(), GroupIndex::None());
  for (const GroupIndex start : market.groups()) {
    GroupIndex at = start;
    for (; at.exists() && !reached_from[at].exists(); at = follow(at)) reached_from[at] = start;
    if (!at.exists() || reached_from[at] != start) continue;
    std::vector<Placement> moves = {next[at]};
    for (GroupIndex each = follow(at); each != at; each = follow(each)) moves.push_back(next[each]);
    return moves;
  }
  return {};
}

}  // namespace slotmatch
