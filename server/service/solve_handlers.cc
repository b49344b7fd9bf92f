#include "core/audit/waitlists.h"
#include "core/base/status_macros.h"
#include "server/service/encoder.h"
#include "server/service/handlers.h"
#include "server/service/market_decoder.h"
#include "server/service/outcome_encoder.h"

namespace slotmatch {
namespace {

absl::Status WriteWaitlists(const Market& market, const Waitlists& waitlists,
                            const Execution& execution, v1::Outcome& outcome) {
  Encoder encoder(market, execution);
  for (const GroupIndex group : market.groups()) {
    uint32_t position = 0;
    for (const Contract& contract : waitlists[group]) {
      if (!encoder.ok()) return encoder.status();
      v1::WaitlistEntry& entry = *outcome.add_waitlists();
      encoder.Text(market.id(contract.branch), entry.mutable_branch());
      encoder.Text(market.id(group), entry.mutable_slot());
      encoder.Text(market.id(contract.agent), entry.mutable_agent());
      encoder.Text(market.terms(contract), entry.mutable_terms());
      entry.set_position(++position);
      entry.set_choice(contract.choice);
    }
  }
  return encoder.status();
}

}  // namespace

absl::Status Handle(const v1::SolveRequest& request, Call& call, v1::SolveResponse& response) {
  ASSIGN_OR_RETURN(const Market market, DecodeMarket(request.market(), call));
  std::vector<std::string> warnings = market.data().warnings;
  ASSIGN_OR_RETURN(const Clearing clearing, Clear(market, call.execution, warnings, {call.solved}));
  call.unstable = clearing.unstable();
  if (call.unstable) warnings.push_back(UnstableWarning(market, clearing));
  WriteWarnings(warnings, response.mutable_warnings());
  RETURN_IF_ERROR(EncodeOutcome(market, clearing, request.compact(), call.execution,
                                *response.mutable_outcome()));
  if (request.include_changes())
    RETURN_IF_ERROR(EncodeChanges(market, clearing, call.execution, *response.mutable_outcome()));
  if (!request.include_waitlists()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Waitlists waitlists,
                   FindWaitlists(market, clearing, request.waitlist_limit(), call.execution));
  return WriteWaitlists(market, waitlists, call.execution, *response.mutable_outcome());
}

absl::Status Handle(const v1::ValidateRequest& request, Call& call,
                    v1::ValidateResponse& response) {
  ASSIGN_OR_RETURN(const Market market, DecodeMarket(request.market(), call));
  response.set_agents(market.agents().size());
  response.set_contracts(market.contract_count());
  response.set_branches(market.branches().size());
  response.set_slot_groups(market.groups().size());
  response.set_seats(market.seat_count());
  WriteWarnings(market.data().warnings, response.mutable_warnings());
  return absl::OkStatus();
}

}  // namespace slotmatch
