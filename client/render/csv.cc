#include "client/render/csv.h"

#include <type_traits>

#include "absl/strings/str_cat.h"
#include "client/render/phrases.h"
#include "client/render/seats.h"
#include "client/sheets/csv_writer.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

template <typename T>
void AppendCell(std::string& out, const T& cell) {
  if constexpr (std::is_same_v<T, bool>) {
    out += cell ? "true" : "false";
  } else if constexpr (std::is_floating_point_v<T>) {
    out += FormatNumber(cell);
  } else if constexpr (std::is_integral_v<T>) {
    absl::StrAppend(&out, cell);
  } else if (IsPlainText(cell)) {
    AppendCsvField(out, cell);
  } else {
    AppendCsvField(out, Printable(cell));
  }
  out += ',';
}

template <typename... Cells>
void AppendRow(std::string& out, const Cells&... cells) {
  (AppendCell(out, cells), ...);
  out.back() = '\n';
}

}  // namespace

absl::StatusOr<std::string> AssignmentsToCsv(const v1::Outcome& outcome, const v1::Market& market) {
  std::string out = "agent,branch,terms,slot,choice\n";
  out.reserve(size_t{outcome.summary().matched()} * 32);
  RETURN_IF_ERROR(ForEachSeat(market, outcome, [&](const SeatView& seat) {
    if (seat.choice != 0)
      AppendRow(out, seat.agent, seat.branch, seat.terms, seat.slot, seat.choice);
  }));
  return out;
}

std::string WaitlistsToCsv(const v1::Outcome& outcome) {
  std::string out = "branch,slot,position,agent,terms,choice\n";
  for (const v1::WaitlistEntry& each : outcome.waitlists())
    AppendRow(out, each.branch(), each.slot(), each.position(), each.agent(), each.terms(),
              each.choice());
  return out;
}

std::string ToCsv(const v1::ValidateResponse& response) {
  std::string out = "agents,contracts,branches,slot_groups,seats\n";
  AppendRow(out, response.agents(), response.contracts(), response.branches(),
            response.slot_groups(), response.seats());
  return out;
}

std::string ToCsv(const v1::VerifyResponse& response) {
  std::string out = "kind,branch,slot,text\n";
  for (const v1::Fault& fault : response.faults())
    AppendRow(out, FaultPhrase(fault.kind()), fault.branch(), fault.slot(), fault.text());
  return out;
}

std::string ToCsv(const v1::ExplainResponse& response) {
  std::string out = "agent,choice,branch,terms,slot,reason,text\n";
  for (const v1::Explanation& explanation : response.explanations()) {
    const auto append = [&](const v1::Decision& each) {
      AppendRow(out, explanation.agent(), each.choice(), each.branch(), each.terms(), each.slot(),
                ReasonPhrase(each.reason()), each.text());
    };
    for (const v1::Decision& refusal : explanation.refusals()) append(refusal);
    if (explanation.has_admission()) append(explanation.admission());
    if (explanation.refusals().empty() && !explanation.has_admission())
      AppendRow(out, explanation.agent(), "", "", "", "", "", explanation.text());
  }
  return out;
}

std::string ToCsv(const v1::TraceResponse& response) {
  std::string out = "step,event,agent,branch,terms,slot\n";
  for (const v1::TraceStep& step : response.steps()) {
    AppendRow(out, step.step(), "offer", step.offer().agent(), step.offer().branch(),
              step.offer().terms(), "");
    for (const v1::Assignment& each : step.held())
      AppendRow(out, step.step(), "hold", each.agent(), each.branch(), each.terms(), each.slot());
    for (const v1::Contract& each : step.rejected())
      AppendRow(out, step.step(), "reject", each.agent(), each.branch(), each.terms(), "");
  }
  return out;
}

std::string ToCsv(const v1::ChooseResponse& response) {
  std::string out = "agent,branch,terms,slot,choice\n";
  for (const v1::Assignment& each : response.chosen())
    AppendRow(out, each.agent(), each.branch(), each.terms(), each.slot(), each.choice());
  return out;
}

std::string ToCsv(const v1::AnalyzeResponse& response) {
  std::string out = "outcome,slot_stable,agent_optimal,matches_mechanism,agent,branch,terms\n";
  int number = 0;
  for (const v1::StableOutcome& outcome : response.stable_outcomes()) {
    const auto append = [&](const v1::Contract& each) {
      AppendRow(out, number, outcome.slot_stable(), outcome.agent_optimal(),
                outcome.matches_mechanism(), each.agent(), each.branch(), each.terms());
    };
    ++number;
    for (const v1::Contract& contract : outcome.contracts()) append(contract);
    if (outcome.contracts().empty()) append({});
  }
  return out;
}

std::string ToCsv(const v1::CompareResponse& response) {
  std::string out =
      "agent,better,worse,other_slot,incomparable,branch_a,terms_a,slot_a,branch_b,terms_b,slot_"
      "b\n";
  for (const v1::AgentChange& each : response.changes()) {
    AppendRow(out, each.agent(), each.better(), each.worse(), each.other_slot(),
              each.incomparable(), each.a().branch(), each.a().terms(), each.a().slot(),
              each.b().branch(), each.b().terms(), each.b().slot());
  }
  return out;
}

std::string ToCsv(const v1::PrecedenceResponse& response) {
  std::string out = "order,group,seats,standard_error\n";
  for (const v1::OrderOutcome& order : response.orders()) {
    for (const v1::GroupSeats& each : order.groups())
      AppendRow(out, OrderPhrase(order.order()), each.group(), each.seats().mean(),
                each.seats().standard_error());
  }
  return out;
}

std::string ToCsv(const v1::SimulateResponse& response) {
  std::string out = "agent,branch,terms,probability\n";
  for (const v1::Chance& each : response.chances())
    AppendRow(out, each.agent(), each.branch(), each.terms(), each.probability());
  return out;
}

}  // namespace slotmatch
