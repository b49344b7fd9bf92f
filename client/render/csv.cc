#include "client/render/csv.h"

#include <array>
#include <charconv>
#include <cstring>
#include <map>
#include <type_traits>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/render/phrases.h"
#include "client/render/seats.h"
#include "client/sheets/csv_writer.h"
#include "core/base/in_order.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

// As IsPlainText, but eight bytes at a time while the text is ASCII.
bool IsPlainCell(absl::string_view text) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  for (uint64_t word = 0; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
    std::memcpy(&word, text.data(), sizeof word);
    // A byte below a space borrows, and DEL carries, into its top bit.
    if (((word | (word - kOnes * ' ') | (word + kOnes)) & kOnes * 0x80) != 0) break;
  }
  return IsPlainText(text);
}

template <typename T>
void AppendCell(std::string& out, const T& cell) {
  if constexpr (std::is_same_v<T, bool>) {
    out += cell ? "true" : "false";
  } else if constexpr (std::is_floating_point_v<T>) {
    out += FormatNumber(cell);
  } else if constexpr (std::is_integral_v<T>) {
    absl::StrAppend(&out, cell);
  } else if (IsPlainCell(cell)) {
    AppendCsvField(out, cell);
  } else {
    AppendCsvField(out, Printable(cell));
  }
  out += ',';
}

// Gathers a row's cells while they are short and need no quotes or guard, which is nearly always,
// and so appends many at once.
class RowWriter {
 public:
  explicit RowWriter(std::string& out) : out_(out) {}

  template <typename T>
  void Add(const T& cell) {
    if constexpr (std::is_same_v<T, uint32_t>) {
      if (AddSimple(cell)) return;
    } else if constexpr (!std::is_arithmetic_v<T>) {
      if (AddSimple(absl::string_view(cell))) return;
    }
    Flush();
    AppendCell(out_, cell);
  }

  void End() {
    Flush();
    out_.back() = '\n';
  }

 private:
  static constexpr std::array<bool, 256> kIsSimple = [] {
    std::array<bool, 256> table{};
    for (int c = ' '; c < 0x7F; ++c) table[c] = c != ',' && c != ';' && c != '"';
    return table;
  }();

  bool AddSimple(uint32_t number) {
    if (size_ + 11 > sizeof gathered_) return false;
    size_ = std::to_chars(gathered_ + size_, std::end(gathered_), number).ptr - gathered_;
    gathered_[size_++] = ',';
    return true;
  }

  bool AddSimple(absl::string_view text) {
    if (size_ + text.size() >= sizeof gathered_) return false;
    if (!text.empty() && (!absl::ascii_isalnum(text.front()) || text.back() == ' ')) return false;
    char* at = gathered_ + size_;
    for (const char c : text) {
      if (!kIsSimple[static_cast<uint8_t>(c)]) return false;
      *at++ = c;
    }
    *at = ',';
    size_ += text.size() + 1;
    return true;
  }

  void Flush() { out_.append(gathered_, std::exchange(size_, 0)); }

  std::string& out_;
  char gathered_[128];
  size_t size_ = 0;
};

template <typename... Cells>
void AppendRow(std::string& out, const Cells&... cells) {
  RowWriter row(out);
  (row.Add(cells), ...);
  row.End();
}

void AppendSeat(const SeatView& seat, AssignmentExtras extras, std::string& out) {
  if (!seat.matched()) {
    if (!extras.unmatched) return;
    extras.origins ? AppendRow(out, seat.agent, "", "", "", "", "")
                   : AppendRow(out, seat.agent, "", "", "", "");
  } else if (extras.origins) {
    AppendRow(out, seat.agent, seat.branch, seat.terms, seat.slot, seat.choice,
              OriginPhrase(seat.origin));
  } else {
    AppendRow(out, seat.agent, seat.branch, seat.terms, seat.slot, seat.choice);
  }
}

}  // namespace

absl::Status WriteAssignmentsCsv(const v1::Outcome& outcome, const v1::Market& market,
                                 const AgentBlocks& blocks, AssignmentExtras extras, int threads,
                                 absl::FunctionRef<absl::Status(absl::string_view)> write) {
  const SeatFinder finder(market, blocks.first_agent(blocks.size()), outcome);
  std::string head =
      absl::StrCat("agent,branch,terms,slot,choice", extras.origins ? ",origin\n" : "\n");
  RETURN_IF_ERROR(finder.VisitRows([&](const SeatView& seat) { AppendSeat(seat, extras, head); }));
  RETURN_IF_ERROR(write(head));

  // Small blocks go together, so that there are few writes.
  constexpr size_t kAgentsInAPart = 16384;
  std::vector<size_t> starts = {0};
  for (size_t i = 1; i <= blocks.size(); ++i) {
    if (i == blocks.size() ||
        blocks.first_agent(i) - blocks.first_agent(starts.back()) >= kAgentsInAPart)
      starts.push_back(i);
  }
  struct alignas(64) Part {
    v1::AgentBlock scratch;
    std::string text;
  };
  std::array<Part, kMostWorkersInOrder> parts;
  const auto print = [&](size_t job, size_t worker) {
    Part& part = parts[worker];
    part.text.clear();
    for (size_t i = starts[job]; i < starts[job + 1]; ++i) {
      const v1::AgentBlock* block = blocks.Lists(i, part.scratch);
      if (block == nullptr) return absl::DataLossError("a block that was solved cannot be read");
      RETURN_IF_ERROR(finder.VisitBlock(*block, blocks.first_agent(i), [&](const SeatView& seat) {
        AppendSeat(seat, extras, part.text);
      }));
    }
    return absl::OkStatus();
  };
  return WorkInOrder({.threads = threads}, starts.size() - 1, print,
                     [&](size_t, size_t worker) { return write(parts[worker].text); });
}

void AppendWaitlistRows(const v1::SolveResponse& piece, std::string& out) {
  for (const v1::WaitlistEntry& each : piece.outcome().waitlists())
    AppendRow(out, each.branch(), each.slot(), each.position(), each.agent(), each.terms(),
              each.choice());
}

void AppendChangeRows(const v1::SolveResponse& piece, std::string& out) {
  for (const v1::Change& change : piece.outcome().changes()) {
    const v1::Assignment &seat = change.assignment(), &previous = change.previous();
    AppendRow(out, seat.agent(), seat.branch(), seat.terms(), seat.slot(), seat.choice(),
              OriginPhrase(seat.origin()), previous.branch(), previous.terms(), previous.slot());
  }
}

void AppendExplanationRows(const v1::ExplainResponse& piece, std::string& out) {
  std::map<v1::Reason, std::string> phrases;
  for (const v1::Explanation& explanation : piece.explanations()) {
    const size_t before = out.size();
    const auto append = [&](const v1::Decision& each) {
      std::string& phrase = phrases[each.reason()];
      if (phrase.empty()) phrase = ReasonPhrase(each.reason());
      AppendRow(out, explanation.agent(), each.choice(), each.branch(), each.terms(), each.slot(),
                phrase, each.text());
    };
    for (const v1::Decision& refusal : explanation.refusals()) append(refusal);
    if (explanation.has_admission()) append(explanation.admission());
    if (explanation.has_fallback()) append(explanation.fallback());
    if (out.size() == before)
      AppendRow(out, explanation.agent(), "", "", "", "", "", explanation.text());
  }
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
