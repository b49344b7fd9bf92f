#include "slotmatch/core.h"

#include "core/base/status_macros.h"
#include "core/clear/clearing.h"
#include "core/market/from_spec.h"

namespace slotmatch {

absl::StatusOr<Matching> SolveMarket(const MarketSpec& spec, const SolveOptions& options) try {
  const Execution execution{options.threads, options.cancelled};
  ASSIGN_OR_RETURN(const Market market, BuildMarket(spec, {}, execution));
  Matching matching{.warnings = market.data().warnings};
  ASSIGN_OR_RETURN(const Clearing clearing, Clear(market, execution, matching.warnings));
  matching.unstable = clearing.unstable();
  if (matching.unstable) matching.warnings.push_back(UnstableWarning(market, clearing));
  for (const AgentIndex agent : market.agents()) {
    const AgentSpec& given = spec.agents[agent.value()];
    const Seat& seat = clearing.seating[agent];
    if (seat.matched()) {
      const Contract contract = market.contract(agent, seat);
      matching.assignments.push_back(
          {given.id, std::string(market.id(contract.branch)), std::string(market.terms(contract)),
           market.group(seat.group).id, seat.choice, clearing.OriginOf(market, agent)});
    } else {
      matching.unmatched_agents.push_back(given.id);
    }
  }
  return matching;
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("out of memory");
}

}  // namespace slotmatch
