#include "core/audit/waitlists.h"

#include <algorithm>

#include "core/base/sort.h"
#include "core/base/status_macros.h"
#include "core/priority/offer_list.h"

namespace slotmatch {

absl::StatusOr<Waitlists> FindWaitlists(const Market& market, const Clearing& clearing,
                                        size_t limit, const Execution& execution) {
  const Priorities priorities = clearing.priorities(market);
  const auto better_in = [&](GroupIndex group) {
    return [&, &group = market.group(group)](const Contract& a, const Contract& b) {
      if (market.stage(a.agent) != market.stage(b.agent))
        return market.stage(a.agent) < market.stage(b.agent);
      return priorities.Prefers(group, a, b);
    };
  };
  Waitlists waitlists(market.groups().size());
  MemoryMeter memory(execution);
  for (const AgentIndex agent : market.agents()) {
    const Seat& seat = clearing.seating[agent];
    ForEachPreferred(
        priorities, agent, seat, execution, [&](const Contract& contract, GroupIndex group) {
          if (contract.choice == seat.choice || !Accepts(market.group(group), contract)) return;
          std::vector<Contract>& list = waitlists[group];
          if ((limit == 0 || list.size() < limit) && !memory.Add(2 * sizeof contract)) return;
          list.push_back(contract);
          if (limit == 0) return;
          std::ranges::push_heap(list, better_in(group));
          if (list.size() <= limit) return;
          std::ranges::pop_heap(list, better_in(group));
          list.pop_back();
        });
    RETURN_IF_ERROR(memory.Check());
  }
  RETURN_IF_ERROR(ParallelFor(execution, waitlists.size(), 256, [&](size_t begin, size_t end) {
    for (GroupIndex group(begin); group < GroupIndex(end); ++group)
      SortUnlessCancelled(waitlists[group], execution, better_in(group));
  }));
  return waitlists;
}

}  // namespace slotmatch
