#include "client/io/outcome_file.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "client/forms/agent_view.h"
#include "client/io/formats.h"
#include "client/messages/json_reader.h"
#include "client/messages/proto_reader.h"
#include "client/sheets/csv_reader.h"
#include "client/sheets/csv_writer.h"
#include "client/sheets/encoding.h"
#include "client/sheets/workbook.h"
#include "client/tables/column_values.h"
#include "client/tables/ids.h"
#include "client/tables/table.h"
#include "client/tables/table_set.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "slotmatch/v1/matching_service.pb.h"

namespace slotmatch {
namespace tables {
namespace {

// Gives the cells of one column the spelling that the market has for them.
class Speller {
 public:
  // `may_be_blank` makes N/A and the like blank, unless the market has such an id.
  Speller(Table& table, absl::string_view role, bool may_be_blank, Findings& findings)
      : table_(table), column_(table.Find(role)), may_be_blank_(may_be_blank), findings_(findings) {
    if (column_ != nullptr) numbers_.assign(column_->entries(), kNone);
  }

  void Know(absl::string_view id) { known_.ids.Intern(id); }

  // Valid until the next call.
  absl::string_view operator()(size_t row) {
    if (column_ == nullptr) return "";
    uint32_t& number = numbers_[column_->codes[row]];
    if (number != kNone) return known_.ids[number];
    const absl::string_view raw = column_->text(column_->codes[row]),
                            text = StripFormulaGuard(Trim(raw));
    for (const absl::string_view spelling : {StripFormulaGuard(raw), raw, text}) {
      number = next_ < known_.ids.size() && known_.ids[next_] == spelling
                   ? next_
                   : known_.ids.Find(spelling);
      if (number == kNone) continue;
      next_ = number + 1;
      return known_.ids[number];
    }
    if (may_be_blank_ && (text.empty() || (MayMeanMissing(text) && text[0] != '#') ||
                          NameKey(text) == "unmatched" || NameKey(text) == "unassigned")) {
      return "";
    }
    const char* fault = IdFault(text);
    const uint32_t respelt = fault == nullptr ? known_.FindRespelt(text) : kNone;
    if (respelt == IdIndex::kSeveral)
      fault =
          "could be several of the market's ids, which differ only in leading zeros or the like";
    if (fault != nullptr && ++faults_ <= Findings::kPerCheck) {
      findings_.Fault(table_.Place(row, *column_), text.empty() ? "the cell" : Quote(text), " ",
                      fault);
    }
    if (respelt >= IdIndex::kSeveral) return text;
    number = respelt;
    if (WithoutPointZero(text) != known_.ids[number] && !std::exchange(warned_, true)) {
      findings_.Warn(table_.Place(row, *column_), Quote(text), " is taken to be the market's ",
                     Quote(known_.ids[number]), ", and likewise in other rows");
    }
    return known_.ids[number];
  }

  bool Knows(absl::string_view id) const { return known_.ids.Find(id) != kNone; }

 private:
  const Table& table_;
  const Column* column_;
  bool may_be_blank_;
  Findings& findings_;
  IdIndex known_;
  std::vector<uint32_t> numbers_;  // In `known_`, for each entry.
  uint32_t next_ = 0;
  int faults_ = 0;
  bool warned_ = false;
};

void LearnIds(const v1::Market& market, Speller& agents, Speller& branches, Speller& terms,
              Speller& slots) {
  ForEachAgent(market, [&](const AgentView& agent) { agents.Know(agent.id()); });
  for (const v1::Branch& branch : market.branches()) {
    branches.Know(branch.id());
    int position = 0;
    for (const v1::SlotGroup& group : branch.slots()) {
      ++position;
      slots.Know(group.id().empty() ? absl::StrCat(position) : group.id());
    }
  }
  terms.Know("");
  for (const v1::Agent& agent : market.agents()) {
    for (const v1::Preference& preference : agent.preferences()) terms.Know(preference.terms());
  }
  for (const v1::AgentBlock& block : market.agent_blocks()) {
    for (const std::string& text : block.terms().dictionary()) terms.Know(text);
  }
}

// Without these checks, a file of the wrong shape would be judged not stable.
void CheckShape(Table& table, const v1::Market& market, Findings& findings) {
  std::string header;
  for (const Heading& heading : table.header.headings) header += NameKey(heading.text);
  if (header == "branchslotpositionagenttermschoice")
    findings.Fault(table.name,
                   "these are waitlists; verify takes what solve prints without --waitlists");
  if (table.Find("terms") != nullptr || table.size() == 0) return;
  bool some_have = false, some_lack = false;
  const auto note = [&](const std::string& terms) {
    (terms.empty() ? some_lack : some_have) = true;
  };
  for (const v1::Agent& agent : market.agents()) {
    for (const v1::Preference& preference : agent.preferences()) note(preference.terms());
  }
  for (const v1::AgentBlock& block : market.agent_blocks()) {
    some_lack |= block.terms().dictionary().empty();
    std::ranges::for_each(block.terms().dictionary(), note);
  }
  constexpr absl::string_view kAdvice = "; add it, or name it with --column terms=HEADER";
  if (some_have && some_lack) {
    findings.Warn(table.name, "no column \"terms\", though some contracts have terms", kAdvice);
  } else if (some_have) {
    findings.Fault(table.name, "no column \"terms\", though every contract has terms", kAdvice);
  }
}

absl::StatusOr<v1::Outcome> ReadOutcomeTable(Sheet sheet, const v1::Market& market,
                                             const ReadOptions& options, Findings& findings) {
  const TableSpec spec{.required = {"agent", "branch"},
                       .optional = {"terms", "slot", "choice"},
                       .keep_spaces = true};
  std::optional<Table> table = LoadTable(std::move(sheet), spec, options, findings);
  if (!table) return findings.status();
  for (const Heading& heading : table->header.headings) {
    const std::string role = heading.name.empty() ? MisspeltRole(heading.text, spec.optional) : "";
    if (!role.empty() && table->Find(role) == nullptr) {
      findings.Warn(table->name, "column ", Quote(heading.text), " is ignored; did you mean ",
                    Quote(role), "?");
    }
  }
  CheckShape(*table, market, findings);
  Speller agents(*table, "agent", false, findings), branches(*table, "branch", true, findings);
  Speller terms(*table, "terms", true, findings), slots(*table, "slot", true, findings);
  LearnIds(market, agents, branches, terms, slots);
  std::vector<uint32_t> choices;
  if (Column* choice = table->Find("choice"))
    choices = ReadWholeNumbers(*table, *choice, options, findings);

  v1::Outcome outcome;
  outcome.mutable_assignments()->Reserve(static_cast<int>(table->size()));
  for (size_t row = 0; row < table->size(); ++row) {
    const absl::string_view agent = agents(row), branch = branches(row);
    if (row + 1 == table->size() && IsTotalLabel(agent) && !agents.Knows(agent)) {
      findings.Warn(table->Place(row), "skipped the ", Quote(agent), " row");
    } else if (branch.empty()) {
      outcome.add_unmatched_agents(agent.data(), agent.size());
    } else {
      v1::Assignment& assignment = *outcome.add_assignments();
      assignment.set_agent(agent.data(), agent.size());
      assignment.set_branch(branch.data(), branch.size());
      if (const absl::string_view text = terms(row); !text.empty())
        assignment.set_terms(text.data(), text.size());
      if (const absl::string_view text = slots(row); !text.empty())
        assignment.set_slot(text.data(), text.size());
      if (!choices.empty() && choices[row] != kNone) assignment.set_choice(choices[row]);
    }
  }
  RETURN_IF_ERROR(findings.status());
  return outcome;
}

}  // namespace
}  // namespace tables

namespace {

// `parse` fills a message from the file, which holds a SolveResponse or an Outcome.
absl::StatusOr<v1::Outcome> ReadMessage(
    bool is_response, const std::string& name,
    absl::FunctionRef<absl::Status(google::protobuf::Message&)> parse) {
  v1::SolveResponse response;
  RETURN_IF_ERROR(is_response ? parse(response) : parse(*response.mutable_outcome()));
  if (!response.has_outcome()) return absl::InvalidArgumentError(name + " has no outcome");
  return std::move(*response.mutable_outcome());
}

// The first word of a message in JSON or text format, after any comments.
absl::string_view FirstField(absl::string_view text) {
  text = absl::StripLeadingAsciiWhitespace(text);
  while (absl::StartsWith(text, "#")) {
    text = absl::StripLeadingAsciiWhitespace(text.substr(std::min(text.size(), text.find('\n'))));
  }
  text.remove_prefix(std::min(text.size(), text.find_first_not_of("{\" \t\r\n")));
  return text.substr(0, text.find_first_of("\":{< \t\r\n"));
}

absl::StatusOr<v1::Outcome> Parse(const Bytes& bytes, const std::string& path,
                                  const v1::Market& market, const ReadOptions& options,
                                  tables::Findings& findings) {
  RETURN_IF_ERROR(CheckOptions(options));
  const std::string name = DisplayName(path);
  const FileFormat format = FormatByExtension(path);
  if (tables::LooksLikeWorkbook(bytes.view)) {
    ASSIGN_OR_RETURN(tables::Sheet sheet,
                     tables::OpenSheet(bytes, name, "outcome", options, findings));
    return tables::ReadOutcomeTable(std::move(sheet), market, options, findings);
  }
  if (format == FileFormat::kBinary) {
    return absl::InvalidArgumentError(name + ": an outcome is read from JSON, CSV or .xlsx");
  }
  ASSIGN_OR_RETURN(const Bytes text,
                   DecodeText(bytes, name, options.encoding, findings.warnings()));
  const absl::string_view start = absl::StripLeadingAsciiWhitespace(text.view);
  if (start.empty()) return absl::InvalidArgumentError(name + " is empty");
  const bool is_json = format == FileFormat::kJson ||
                       (format == FileFormat::kUnknown && (start[0] == '{' || start[0] == '['));
  if (!is_json && format != FileFormat::kTextFormat) {
    return tables::ReadOutcomeTable(tables::CsvSheet(name, text), market, options, findings);
  }
  const bool is_response =
      v1::SolveResponse::descriptor()->FindFieldByName(std::string(FirstField(start))) != nullptr;
  return ReadMessage(is_response, name, [&](google::protobuf::Message& message) {
    return is_json ? ParseJson(text.view, name, message)
                   : ParseTextFormat(text.view, name, message);
  });
}

}  // namespace

absl::StatusOr<v1::Outcome> ParseOutcome(const Bytes& bytes, const std::string& path,
                                         const v1::Market& market, const ReadOptions& options,
                                         std::vector<std::string>* warnings) {
  return CatchingOutOfMemory(path, [&] {
    tables::Findings findings;
    absl::StatusOr<v1::Outcome> outcome = Parse(bytes, path, market, options, findings);
    if (warnings != nullptr)
      warnings->insert(warnings->end(), findings.warnings().begin(), findings.warnings().end());
    return outcome;
  });
}

absl::StatusOr<v1::Outcome> ReadOutcome(const std::string& path, const v1::Market& market,
                                        const ReadOptions& options,
                                        std::vector<std::string>* warnings) {
  ASSIGN_OR_RETURN(const Bytes bytes, CatchingOutOfMemory(path, [&] { return ReadFile(path); }));
  return ParseOutcome(bytes, path, market, options, warnings);
}

}  // namespace slotmatch
