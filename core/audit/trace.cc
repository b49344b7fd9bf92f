#include "core/audit/trace.h"

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/base/violations.h"

namespace slotmatch {

absl::Status CheckTraceable(size_t contracts, size_t groups) {
  if (contracts <= kMostTracedContracts && groups <= kMostTracedGroups) return absl::OkStatus();
  return FieldError(
      "market",
      absl::StrCat("has ", Count(contracts, "contract"), " and ", Count(groups, "slot group"),
                   "; trace takes at most ", WithCommas(kMostTracedContracts), " and ",
                   WithCommas(kMostTracedGroups), " (explain has no such limit)"));
}

absl::StatusOr<Trace> TraceOffers(const Priorities& priorities, const Execution& execution) {
  const Market& market = priorities.market();
  RETURN_IF_ERROR(CheckTraceable(market.contract_count(), market.groups().size()));
  Trace trace{.seating = Seating(market.agents().size())};
  std::vector<std::pair<AgentIndex, uint32_t>> proposed;  // How many contracts, by applicant.
  for (const AgentIndex agent : market.agents()) {
    if (market.list_length(agent) > 0) proposed.emplace_back(agent, 0);
  }
  absl::flat_hash_map<BranchIndex, std::vector<Contract>> available, held;
  while (true) {
    RETURN_IF_ERROR(execution.Check());
    const auto next = std::ranges::find_if(proposed, [&](const auto& each) {
      return !trace.seating[each.first].matched() && each.second < market.list_length(each.first);
    });
    if (next == proposed.end()) return trace;
    TraceStep& step = trace.steps.emplace_back();
    step.offer = market.contract(next->first, ++next->second);
    available[step.offer.branch].push_back(step.offer);
    step.held = Choose(priorities, step.offer.branch, available[step.offer.branch], execution);

    std::vector<Contract>& holding = held[step.offer.branch];
    holding.push_back(step.offer);
    step.rejected = Rejected(holding, step.held);
    for (const Contract& contract : holding) trace.seating[contract.agent] = {};
    holding.clear();
    for (const auto& [contract, group] : step.held) {
      holding.push_back(contract);
      trace.seating[contract.agent] = {contract.choice, group};
    }
  }
}

}  // namespace slotmatch
