#include "core/audit/branch_choice.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

namespace slotmatch {

std::vector<Placement> Choose(const Priorities& priorities, BranchIndex branch,
                              std::span<const Contract> offers, const Execution& execution) {
  const Market& market = priorities.market();
  std::vector<Placement> chosen;
  absl::flat_hash_set<AgentIndex> seated;
  absl::flat_hash_map<GroupIndex, int64_t> received;
  std::vector<Contract> queue;
  for (const GroupIndex index : market.groups(branch)) {
    const SlotGroup& group = market.group(index);
    const auto transfer = received.find(index);
    int64_t empty = group.count + (transfer == received.end() ? 0 : transfer->second);
    if (empty == 0) continue;
    const auto worse = [&](const Contract& a, const Contract& b) {
      return priorities.Prefers(group, b, a);
    };
    queue.clear();
    for (const Contract& offer : offers) {
      if (execution.Cancelled()) return chosen;
      if (seated.contains(offer.agent) || !Accepts(group, offer)) continue;
      queue.push_back(offer);
      std::ranges::push_heap(queue, worse);
    }
    while (empty > 0 && !queue.empty() && !execution.Cancelled()) {
      std::ranges::pop_heap(queue, worse);
      if (seated.insert(queue.back().agent).second) {
        chosen.push_back({queue.back(), index});
        --empty;
      }
      queue.pop_back();
    }
    if (group.unfilled_to.exists()) received[group.unfilled_to] += empty;
  }
  return chosen;
}

std::vector<Contract> Rejected(std::span<const Contract> offers,
                               std::span<const Placement> chosen) {
  absl::flat_hash_set<ContractIndex> kept;
  for (const Placement& placement : chosen) kept.insert(placement.contract.index);
  std::vector<Contract> rejected;
  for (const Contract& offer : offers) {
    if (!kept.contains(offer.index)) rejected.push_back(offer);
  }
  return rejected;
}

}  // namespace slotmatch
