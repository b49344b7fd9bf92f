#include "core/base/status_macros.h"
#include "server/service/encoder.h"
#include "server/service/handlers.h"
#include "server/service/market_decoder.h"
#include "server/service/outcome_encoder.h"

namespace slotmatch {

absl::Status Handle(const v1::SolveRequest& request, Call& call, v1::SolveResponse& response) {
  ASSIGN_OR_RETURN(const Market market, DecodeMarket(request.market(), call));
  std::vector<std::string> warnings = market.data().warnings;
  ASSIGN_OR_RETURN(const Clearing clearing, Clear(market, call.execution, warnings, {call.solved}));
  call.unstable = clearing.unstable();
  if (call.unstable) warnings.push_back(UnstableWarning(market, clearing));
  WriteWarnings(warnings, response.mutable_warnings());
  return EncodeOutcome(market, clearing, request, call, response);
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
