#include "absl/strings/str_cat.h"
#include "core/audit/explanation.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "server/service/encoder.h"
#include "server/service/handlers.h"
#include "server/service/market_decoder.h"
#include "server/service/pieces.h"

namespace slotmatch {
namespace {

v1::Reason ReasonOf(Reason reason) {
  // The two lists are in step, after REASON_UNSPECIFIED.
  static_assert(static_cast<int>(Reason::kKept) + 1 == v1::REASON_KEPT);
  static_assert(static_cast<int>(Reason::kSeatedEarlier) + 1 == v1::Reason_MAX);
  return static_cast<v1::Reason>(static_cast<int>(reason) + 1);
}

v1::Decider DeciderOf(Decider decider) {
  switch (decider) {
    case Decider::kSortKey:
      return v1::DECIDER_SORT_KEY;
    case Decider::kRanking:
      return v1::DECIDER_RANKING;
    case Decider::kLottery:
      return v1::DECIDER_LOTTERY;
    case Decider::kAgentId:
      return v1::DECIDER_AGENT_ID;
    default:
      return v1::DECIDER_UNSPECIFIED;
  }
}

void WriteDecision(const Market& market, const Decision& decision, Encoder& encoder,
                   v1::Decision& out) {
  if (decision.contract.exists()) {
    out.set_branch(std::string(market.id(decision.contract.branch)));
    out.set_terms(std::string(market.terms(decision.contract)));
  }
  out.set_choice(decision.contract.choice);
  if (decision.group.exists()) out.set_slot(market.group(decision.group).id);
  out.set_reason(ReasonOf(decision.reason));
  out.set_text(decision.text);
  out.set_capacity(decision.capacity);
  out.set_filled(SeatsField(decision.filled));
  out.set_failed_test(decision.failed_test);
  for (const Decision::Tested& tested : decision.tested_values) {
    v1::NamedValue& value = *out.add_tested_values();
    value.set_name(tested.name);
    if (tested.value) encoder.Write(*tested.value, value.mutable_value());
  }
  for (const Decision::Key& key : decision.keys) {
    v1::KeyComparison& comparison = *out.add_keys();
    comparison.set_key(key.text);
    comparison.set_descending(key.descending);
    if (key.value) encoder.Write(*key.value, comparison.mutable_value());
    if (key.cutoff_value) encoder.Write(*key.cutoff_value, comparison.mutable_cutoff_value());
  }
  out.set_decided_by(DeciderOf(decision.comparison.decider));
  if (decision.comparison.decider == Decider::kSortKey)
    out.set_deciding_key(decision.keys[decision.comparison.key].text);
  out.set_lottery_number(decision.lottery_number);
  out.set_cutoff_lottery_number(decision.cutoff_lottery_number);
  out.set_rank(decision.rank);
  out.set_cutoff_rank(decision.cutoff_rank);
  out.set_cutoff_is_own(decision.own_cutoff.exists());
  if (market.policies().parties) out.set_size(market.size(decision.contract.agent));
  out.set_seats_left(decision.seats_left);
  if (decision.pool != nullptr) encoder.Text(decision.pool->id, out.mutable_pool());
  if (decision.minimum != nullptr) encoder.Text(decision.minimum->id, out.mutable_minimum());
}

absl::Status WriteExplanation(const Market& market, const Clearing& clearing, AgentIndex agent,
                              Encoder& encoder, v1::Explanation& out) {
  ASSIGN_OR_RETURN(const Explanation explanation,
                   Explain(market, clearing, agent, encoder.memory()));
  out.set_agent(std::string(market.id(agent)));
  out.set_text(explanation.text);
  for (const Decision& refusal : explanation.refusals) {
    if (encoder.ok()) WriteDecision(market, refusal, encoder, *out.add_refusals());
  }
  if (explanation.admission) {
    encoder.Write(explanation.admission->contract, explanation.admission->group,
                  out.mutable_assignment());
    WriteDecision(market, *explanation.admission, encoder, *out.mutable_admission());
    out.mutable_assignment()->set_origin(OriginOf(clearing.OriginOf(market, agent)));
  }
  if (explanation.fallback)
    WriteDecision(market, *explanation.fallback, encoder, *out.mutable_fallback());
  return encoder.status();
}

// Enough agents for about a thousand decisions, if each has as many as the market's average.
size_t AgentsInARun(const Market& market) {
  const size_t contracts =
                   1 + market.contract_count() / std::max<size_t>(market.agents().size(), 1),
               groups = market.groups().size() / std::max<size_t>(market.branches().size(), 1);
  return 1 + 1000 / (contracts * std::max<size_t>(groups, 1));
}

absl::StatusOr<std::vector<AgentIndex>> NamedAgents(const v1::ExplainRequest& request,
                                                    const Market& market,
                                                    const Execution& execution) {
  if (request.agents().empty() && !request.unmatched() && !request.everyone())
    return FieldError("agents",
                      "is empty; name an agent, or ask for the unmatched or for everyone");
  std::vector<AgentIndex> agents;
  Violations violations;
  for (int i = 0; i < request.agents_size() && !violations.full() && !execution.Cancelled(); ++i) {
    if (!agents.emplace_back(market.FindAgent(request.agents(i))).exists()) {
      violations.Add(absl::StrCat("agents[", i, "]"),
                     "the market has no agent " + Quote(request.agents(i)));
    }
  }
  RETURN_IF_ERROR(violations.ToStatus());
  return agents;
}

}  // namespace

absl::Status Handle(const v1::ExplainRequest& request, Call& call, v1::ExplainResponse& response) {
  ASSIGN_OR_RETURN(const Market market, DecodeMarket(request.market(), call));
  ASSIGN_OR_RETURN(const std::vector<AgentIndex> named,
                   NamedAgents(request, market, call.execution));
  // The market's other warnings may quote other agents' data.
  std::vector<std::string> warnings = market.data().cautions;
  if (market.data().warnings.size() > warnings.size())
    warnings.emplace_back("the market draws warnings; validate it to see them");
  ASSIGN_OR_RETURN(const Clearing clearing,
                   Clear(market, call.execution, warnings, {call.solved, /*with_history=*/true}));
  call.unstable = clearing.unstable();
  if (call.unstable) warnings.push_back(UnstableWarning(market, clearing, /*with_names=*/false));
  WriteWarnings(warnings, response.mutable_warnings());

  std::vector<bool> chosen(market.agents().size());
  std::vector<AgentIndex> agents;
  const auto choose = [&](AgentIndex agent) {
    if (!chosen[agent.value()]) agents.push_back(agent);
    chosen[agent.value()] = true;
  };
  std::ranges::for_each(named, choose);
  if (request.everyone() || request.unmatched()) {
    RETURN_IF_ERROR(call.execution.Reserve(3 * sizeof(AgentIndex) * chosen.size()));
    for (const AgentIndex agent : market.agents()) {
      if (request.everyone() || !clearing.seating[agent].matched()) choose(agent);
    }
  }
  return WriteList(
      agents.size(), AgentsInARun(market), call, response,
      [&](size_t begin, size_t end, v1::ExplainResponse& piece, const Execution& execution) {
        Encoder encoder(market, execution);
        for (size_t i = begin; i < end; ++i) {
          RETURN_IF_ERROR(
              WriteExplanation(market, clearing, agents[i], encoder, *piece.add_explanations()));
        }
        return absl::OkStatus();
      });
}

}  // namespace slotmatch
