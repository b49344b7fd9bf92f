#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/render/phrases.h"
#include "client/render/text.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

template <typename T>
using Repeated = google::protobuf::RepeatedPtrField<T>;

std::string Offers(const Repeated<v1::Contract>& contracts, bool with_branch = false) {
  return absl::StrJoin(contracts, ", ", [&](std::string* out, const v1::Contract& each) {
    absl::StrAppend(out, PlacePhrase(with_branch ? absl::StrCat(each.agent(), " at ", each.branch())
                                                 : each.agent(),
                                     each.terms()));
  });
}

// `merit: ana, ben; open: cy`.
std::string Holdings(const Repeated<v1::Assignment>& held) {
  std::string text;
  for (int i = 0; i < held.size(); ++i) {
    const bool same_group = i > 0 && held[i].slot() == held[i - 1].slot();
    absl::StrAppend(&text,
                    same_group ? ", " : absl::StrCat(i == 0 ? "" : "; ", held[i].slot(), ": "),
                    PlacePhrase(held[i].agent(), held[i].terms()));
  }
  return text.empty() ? "nothing" : text;
}

void AppendAssignments(const char* title, const Repeated<v1::Assignment>& assignments,
                       const TextStyle& style, std::string& out) {
  Grid grid(title, {"agent", "branch", "terms", "slot", ">choice"}, style);
  for (const v1::Assignment& each : assignments)
    grid.Add({each.agent(), each.branch(), each.terms(), each.slot(), absl::StrCat(each.choice())});
  grid.AppendTo(out);
}

}  // namespace

std::string ToText(const v1::VerifyResponse& response, const TextStyle& style) {
  std::string out =
      absl::StrCat("stable             ", YesNo(response.stable()), "\nslot-stable        ",
                   YesNo(response.slot_stable()), "\nmatches mechanism  ",
                   YesNo(response.matches_mechanism()), "\n");
  if (response.fault_count() == 0) return out;
  absl::StrAppend(&out, "\n", Count(response.fault_count(), "fault"), "\n");
  const size_t shown = std::min<size_t>(response.faults_size(), style.max_rows);
  for (size_t i = 0; i < shown; ++i)
    AppendWrapped(
        out, "  - ",
        absl::StrCat(FaultPhrase(response.faults(i).kind()), ": ", response.faults(i).text()),
        style);
  AppendHidden(out, response.faults_size() - shown);
  if (response.fault_count() > static_cast<uint32_t>(response.faults_size()))
    out += "  Only the first 100 of each kind are listed.\n";
  return out;
}

std::string ToText(const v1::ExplainResponse& response, const TextStyle& style) {
  if (response.explanations().empty()) return "Every agent is matched.\n";
  std::string out;
  const size_t shown = std::min<size_t>(response.explanations_size(), style.max_rows);
  for (size_t i = 0; i < shown; ++i) {
    const v1::Explanation& explanation = response.explanations(i);
    if (i > 0) out += '\n';
    AppendWrapped(out, "", explanation.text(), style);
    uint32_t choice = UINT32_MAX;
    const auto append = [&](const v1::Decision& decision) {
      if (std::exchange(choice, decision.choice()) != decision.choice()) {
        AppendWrapped(out, "  ",
                      absl::StrCat(choice == 0 ? "Not listed" : Ordinal(choice) + " choice",
                                   decision.branch().empty() ? "" : ": ",
                                   PlacePhrase(decision.branch(), decision.terms())),
                      style);
      }
      AppendWrapped(out, "    - ", decision.text(), style);
    };
    for (const v1::Decision& refusal : explanation.refusals()) append(refusal);
    if (explanation.has_admission()) append(explanation.admission());
    if (explanation.has_fallback()) append(explanation.fallback());
  }
  AppendHidden(out, response.explanations_size() - shown);
  return out;
}

std::string ToText(const v1::TraceResponse& response, const TextStyle& style) {
  std::string out;
  for (const v1::TraceStep& step : response.steps()) {
    AppendWrapped(out, "",
                  absl::StrCat("Step ", step.step(), ": ", step.offer().agent(), " offers ",
                               PlacePhrase(step.offer().branch(), step.offer().terms())),
                  style);
    AppendWrapped(out, "  holds    ", Holdings(step.held()), style);
    if (!step.rejected().empty()) AppendWrapped(out, "  rejects  ", Offers(step.rejected()), style);
  }
  absl::StrAppend(&out, "Nobody else can propose, so the process ends after ",
                  Count(response.steps_size(), "step"), ".\n");
  AppendAssignments("Outcome", response.assignments(), style, out);
  return out;
}

std::string ToText(const v1::ChooseResponse& response, const TextStyle& style) {
  std::string out =
      absl::StrCat("The branch chooses ", response.chosen_size(), " of ",
                   Count(response.chosen_size() + response.rejected_size(), "offer"), ".\n");
  AppendAssignments("Chosen", response.chosen(), style, out);
  Grid rejected("Rejected", {"agent", "terms"}, style);
  for (const v1::Contract& contract : response.rejected())
    rejected.Add({contract.agent(), contract.terms()});
  rejected.AppendTo(out);
  return out;
}

std::string ToText(const v1::AnalyzeResponse& response, const TextStyle& style) {
  std::string out;
  for (const v1::BranchConditions& branch : response.conditions()) {
    absl::StrAppend(&out, out.empty() ? "" : "\n", "Branch ", Printable(branch.branch()), "\n");
    const auto append = [&](const std::string& condition, bool holds) {
      absl::StrAppend(&out, "  ", absl::StrReplaceAll(condition, {{"_", " "}}),
                      std::string(36 - condition.size(), ' '), YesNo(holds), "\n");
      for (const v1::Counterexample& example : branch.counterexamples()) {
        if (example.condition() == condition) AppendWrapped(out, "    ", example.text(), style);
      }
    };
    append("substitutable", branch.substitutable());
    append("unilaterally_substitutable", branch.unilaterally_substitutable());
    append("bilaterally_substitutable", branch.bilaterally_substitutable());
    append("law_of_aggregate_demand", branch.law_of_aggregate_demand());
    append("irrelevance_of_rejected_contracts", branch.irrelevance_of_rejected_contracts());
  }
  Grid grid(Count(response.stable_outcomes_size(), "stable outcome"),
            {"slot-stable", "agent-optimal", "mechanism", "contracts"}, style);
  bool selected = false;
  for (const v1::StableOutcome& outcome : response.stable_outcomes()) {
    selected |= outcome.agent_optimal() && outcome.matches_mechanism();
    grid.Add({YesNo(outcome.slot_stable()), YesNo(outcome.agent_optimal()),
              YesNo(outcome.matches_mechanism()),
              outcome.contracts().empty() ? "none" : Offers(outcome.contracts(), true)});
  }
  grid.AppendTo(out);
  return out + (!response.has_agent_optimal_outcome() ? "\nNo stable outcome is agent-optimal.\n"
                : selected ? "\nThe mechanism selects the agent-optimal stable outcome.\n"
                           : "\nAn agent-optimal stable outcome exists, but it is not slot-stable, "
                             "so the mechanism misses it.\n");
}

}  // namespace slotmatch
