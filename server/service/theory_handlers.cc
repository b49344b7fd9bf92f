// The RPCs that work the paper's definitions literally: Trace, Choose and Analyze.

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "core/audit/analysis.h"
#include "core/audit/naming.h"
#include "core/audit/paper_model.h"
#include "core/audit/trace.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "server/service/encoder.h"
#include "server/service/handlers.h"
#include "server/service/market_decoder.h"

namespace slotmatch {
namespace {

absl::StatusOr<std::vector<Contract>> OffersOf(const v1::ChooseRequest& request,
                                               const Market& market, BranchIndex branch,
                                               const Execution& execution) {
  if (request.all_offers()) {
    if (!request.offers().empty())
      return FieldError("all_offers", "is set as well as offers; use one");
    return market.ContractsAt(branch);
  }
  absl::flat_hash_map<std::pair<absl::string_view, absl::string_view>, Contract> unoffered;
  for (const Contract& contract : market.ContractsAt(branch)) {
    RETURN_IF_ERROR(execution.Check());
    unoffered[{market.id(contract.agent), market.terms(contract)}] = contract;
  }
  std::vector<Contract> offers;
  Violations violations;
  for (int i = 0; i < request.offers_size() && !violations.full() && !execution.Cancelled(); ++i) {
    const v1::RankedContract& offer = request.offers(i);
    const auto found = unoffered.find(
        std::pair<absl::string_view, absl::string_view>(offer.agent(), offer.terms()));
    if (found != unoffered.end() && found->second.exists()) {
      offers.push_back(std::exchange(found->second, {}));
    } else {
      violations.Add(
          absl::StrCat("offers[", i, "]"),
          absl::StrCat(ContractName(offer.agent(), request.branch(), offer.terms()),
                       found == unoffered.end() ? " is in no agent's list" : " is offered twice"));
    }
  }
  RETURN_IF_ERROR(violations.ToStatus());
  return offers;
}

void WriteConditions(const Market& market, const std::vector<Counterexample>& examples,
                     Encoder& encoder, v1::BranchConditions& out) {
  // In the order of the enum Condition.
  constexpr std::array kFields = {"substitutable", "unilaterally_substitutable",
                                  "bilaterally_substitutable", "law_of_aggregate_demand",
                                  "irrelevance_of_rejected_contracts"};
  const auto holds = [&](Condition condition) {
    return std::ranges::find(examples, condition, &Counterexample::condition) == examples.end();
  };
  out.set_substitutable(holds(Condition::kSubstitutable));
  out.set_unilaterally_substitutable(holds(Condition::kUnilaterallySubstitutable));
  out.set_bilaterally_substitutable(holds(Condition::kBilaterallySubstitutable));
  out.set_law_of_aggregate_demand(holds(Condition::kLawOfAggregateDemand));
  out.set_irrelevance_of_rejected_contracts(holds(Condition::kIrrelevanceOfRejectedContracts));
  for (const Counterexample& example : examples) {
    v1::Counterexample& written = *out.add_counterexamples();
    written.set_condition(kFields[static_cast<size_t>(example.condition)]);
    written.set_text(CounterexampleText(market, example));
    encoder.Write(example.offers, written.mutable_offers());
    encoder.Write(example.chosen, written.mutable_chosen());
    encoder.Write(example.added, written.mutable_added());
    encoder.Write(example.chosen_after, written.mutable_chosen_after());
    if (example.regained.exists()) encoder.Write(example.regained, written.mutable_regained());
  }
}

}  // namespace

absl::Status Handle(const v1::TraceRequest& request, Call& call, v1::TraceResponse& response) {
  const MarketSize size = SizeOf(request.market(), call.lifted[0]);
  RETURN_IF_ERROR(CheckTraceable(size.contracts, size.groups));
  ASSIGN_OR_RETURN(const Market market, DecodeMarket(request.market(), call));
  RETURN_IF_ERROR(CheckWithinPaper(market, "trace"));
  std::vector<std::string> warnings = market.data().warnings;
  ASSIGN_OR_RETURN(const Clearing clearing, Clear(market, call.execution, warnings, {call.solved}));
  ASSIGN_OR_RETURN(const Trace trace,
                   TraceOffers(Priorities(market, clearing.lottery), call.execution));
  if (trace.seating != clearing.seating)
    return absl::InternalError("the trace does not end in the mechanism's outcome");
  WriteWarnings(warnings, response.mutable_warnings());
  Encoder encoder(market, call.execution);
  for (const TraceStep& step : trace.steps) {
    v1::TraceStep& out = *response.add_steps();
    out.set_step(response.steps_size());
    encoder.Write(step.offer, out.mutable_offer());
    encoder.Write(step.held, out.mutable_held());
    encoder.Write(step.rejected, out.mutable_rejected());
  }
  encoder.Write(trace.seating, response.mutable_assignments());
  return encoder.status();
}

absl::Status Handle(const v1::ChooseRequest& request, Call& call, v1::ChooseResponse& response) {
  ASSIGN_OR_RETURN(const Market market, DecodeMarket(request.market(), call));
  RETURN_IF_ERROR(CheckWithinPaper(market, "choose", /*one_choice=*/true));
  const BranchIndex branch = market.FindBranch(request.branch());
  if (!branch.exists())
    return FieldError("branch", "the market has no branch " + Quote(request.branch()));
  RETURN_IF_ERROR(
      call.execution.Reserve(size_t{market.agents().size()} * 8 +
                             std::ranges::count(market.data().contract_branch, branch) * 200));
  ASSIGN_OR_RETURN(const std::vector<Contract> offers,
                   OffersOf(request, market, branch, call.execution));
  ASSIGN_OR_RETURN(const Lottery lottery,
                   Lottery::Draw(market, market.data().seed, call.execution));
  const std::vector<Placement> chosen =
      Choose(Priorities(market, lottery), branch, offers, call.execution);
  RETURN_IF_ERROR(call.execution.Check());
  WriteWarnings(market.data().warnings, response.mutable_warnings());
  Encoder encoder(market, call.execution);
  encoder.Write(chosen, response.mutable_chosen());
  encoder.Write(Rejected(offers, chosen), response.mutable_rejected());
  return encoder.status();
}

absl::Status Handle(const v1::AnalyzeRequest& request, Call& call, v1::AnalyzeResponse& response) {
  const MarketSize size = SizeOf(request.market(), call.lifted[0]);
  RETURN_IF_ERROR(CheckAnalyzable(size.agents, size.contracts, size.branches, size.groups));
  ASSIGN_OR_RETURN(const Market market, DecodeMarket(request.market(), call));
  RETURN_IF_ERROR(CheckWithinPaper(market, "analyze"));
  std::vector<std::string> warnings = market.data().warnings;
  ASSIGN_OR_RETURN(const Clearing clearing, Clear(market, call.execution, warnings, {call.solved}));
  ASSIGN_OR_RETURN(const Analysis analysis, Analyze(market, clearing, call.execution));
  WriteWarnings(warnings, response.mutable_warnings());
  Encoder encoder(market, call.execution);
  for (const BranchIndex branch : market.branches()) {
    v1::BranchConditions& out = *response.add_conditions();
    encoder.Text(market.id(branch), out.mutable_branch());
    WriteConditions(market, analysis.counterexamples[branch], encoder, out);
  }
  for (const StableOutcome& outcome : analysis.stable_outcomes) {
    if (!encoder.ok()) break;
    v1::StableOutcome& out = *response.add_stable_outcomes();
    encoder.Write(outcome.contracts, out.mutable_contracts());
    out.set_slot_stable(outcome.slot_stable);
    out.set_agent_optimal(outcome.agent_optimal);
    out.set_matches_mechanism(outcome.matches_mechanism);
    if (outcome.agent_optimal) response.set_has_agent_optimal_outcome(true);
  }
  return encoder.status();
}

}  // namespace slotmatch
