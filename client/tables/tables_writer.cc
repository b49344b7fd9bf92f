#include "client/tables/tables_writer.h"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/strings/ascii.h"
#include "client/forms/agent_view.h"
#include "client/forms/market_forms.h"
#include "client/sheets/csv_writer.h"
#include "client/sheets/sheet_writer.h"
#include "client/tables/market_tables.h"
#include "client/tables/settings.h"
#include "client/tables/table_set.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

using google::protobuf::Value;
using Types = AttributeCatalog::Types;
using NewWriter = std::unique_ptr<SheetWriter> (*)();

class CsvWriter final : public SheetWriter {
 public:
  void Text(absl::string_view text) override {
    AppendCsvField(csv_, text);
    csv_ += ',';
  }
  void Number(double number) override { absl::StrAppend(&csv_, FormatNumber(number), ","); }
  void Flag(bool flag) override { csv_ += flag ? "TRUE," : "FALSE,"; }
  void EndRow() override { csv_.back() = '\n'; }
  absl::StatusOr<std::string> Finish() override {
    csv_.insert(0, std::string(CsvFilePrefix(csv_)));
    return std::move(csv_);
  }

 private:
  std::string csv_;
};

std::unique_ptr<SheetWriter> NewCsvWriter() { return std::make_unique<CsvWriter>(); }

void WriteRow(SheetWriter& out, const std::vector<absl::string_view>& cells,
              const Types& attributes = {}) {
  for (const absl::string_view cell : cells) out.Text(cell);
  for (const auto& [name, kind] : attributes) out.Text(name);
  out.EndRow();
}

void EndWithAttributes(SheetWriter& out, const Types& columns, const AttributeMap& attributes) {
  const AttributeValues values = ValuesOf(attributes);
  for (const auto& [name, kind] : columns) {
    const auto found = values.find(name);
    if (found == values.end() || kind == Value::kStringValue) {
      out.Text(found == values.end() ? "" : absl::string_view(found->second->string_value()));
    } else if (kind == Value::kNumberValue) {
      out.Number(found->second->number_value());
    } else {
      out.Flag(found->second->bool_value());
    }
  }
  out.EndRow();
}

void WriteAgents(const v1::Market& market, const AttributeCatalog& catalog, SheetWriter& agents,
                 SheetWriter& applications) {
  WriteRow(agents, {"agent"}, catalog.agents);
  WriteRow(applications, {"agent", "choice", "branch", "terms"}, catalog.contracts);
  AgentCursor cursor(market);
  while (const v1::Agent* agent = cursor.Next()) {
    agents.Text(agent->id());
    EndWithAttributes(agents, catalog.agents, agent->attributes());
    int choice = 0;
    for (const v1::Preference& preference : agent->preferences()) {
      applications.Text(agent->id());
      applications.Number(++choice);
      applications.Text(preference.branch());
      applications.Text(preference.terms());
      EndWithAttributes(applications, catalog.contracts, preference.attributes());
    }
  }
}

void WriteBranches(const v1::Market& market, const AttributeCatalog& catalog, SheetWriter& branches,
                   SheetWriter& slots) {
  WriteRow(branches, {"branch"}, catalog.branches);
  WriteRow(slots, {"branch", "slot", "count", "eligible", "order_by", "unfilled_to"});
  for (const v1::Branch& branch : market.branches()) {
    branches.Text(branch.id());
    EndWithAttributes(branches, catalog.branches, branch.attributes());
    for (const v1::SlotGroup& group : branch.slots()) {
      slots.Text(branch.id());
      slots.Text(group.id());
      slots.Number(group.count());
      WriteRow(slots, {group.eligible(), group.order_by(), group.unfilled_to()});
    }
  }
}

void WriteSettings(const v1::Market& market, const AttributeCatalog& catalog, bool declare,
                   SheetWriter& out) {
  WriteRow(out, {"setting", "value"});
  WriteRow(out, {"seed", market.lottery().seed()});
  WriteRow(out, {"per_branch", market.lottery().per_branch() ? "yes" : "no"});
  for (const std::string& name : catalog.optional) WriteRow(out, {"optional_attribute", name});
  if (!declare) return;
  WriteRow(out, {"decimal", "."});
  Types all = catalog.agents;
  all.insert(catalog.contracts.begin(), catalog.contracts.end());
  all.insert(catalog.branches.begin(), catalog.branches.end());
  for (const auto& [name, kind] : all) {
    const ValueType type = kind == Value::kNumberValue ? ValueType::kNumber
                           : kind == Value::kBoolValue ? ValueType::kFlag
                                                       : ValueType::kText;
    WriteRow(out, {DeclarationOf(type), name});
  }
}

absl::StatusOr<NamedParts> WriteSheets(const v1::Market& market, bool declare,
                                       NewWriter new_writer) {
  const AttributeCatalog catalog(market);
  std::array<std::unique_ptr<SheetWriter>, kTableNames.size()> writers;
  for (auto& writer : writers) writer = new_writer();
  WriteAgents(market, catalog, *writers[kAgents], *writers[kApplications]);
  WriteBranches(market, catalog, *writers[kBranches], *writers[kSlots]);
  WriteSettings(market, catalog, declare, *writers[kSettings]);
  NamedParts sheets;
  for (size_t kind = 0; kind < writers.size(); ++kind) {
    ASSIGN_OR_RETURN(std::string content, writers[kind]->Finish());
    sheets.emplace_back(kTableNames[kind], std::move(content));
  }
  return sheets;
}

// Each Same... returns an error that describes the first thing that was not read back as written.

absl::Status SameText(absl::string_view what, absl::string_view written, absl::string_view read) {
  if (written == read) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(what, " ", Quote(written), ", which would be read back as ", Quote(read)));
}

absl::Status SameAttributes(const std::string& owner, const AttributeMap& written,
                            const AttributeMap& read) {
  for (const auto& [name, value] : ValuesOf(written)) {
    const auto found = read.find(name);
    const Value& other = found == read.end() ? Value::default_instance() : found->second;
    if (other.kind_case() == value->kind_case() && other.number_value() == value->number_value() &&
        other.bool_value() == value->bool_value() &&
        other.string_value() == value->string_value()) {
      continue;
    }
    return absl::InvalidArgumentError(absl::StrCat(
        "the attribute ", Quote(name), " of ", Quote(owner),
        value->has_string_value() ? ", " + Quote(value->string_value()) : "",
        ", which would be read back as ", found == read.end() ? "missing" : "another value"));
  }
  return absl::OkStatus();
}

absl::Status SameBranch(const v1::Branch& written, const v1::Branch& read) {
  RETURN_IF_ERROR(SameText("the branch", written.id(), read.id()));
  RETURN_IF_ERROR(SameAttributes(written.id(), written.attributes(), read.attributes()));
  if (written.slots_size() != read.slots_size())
    return absl::InvalidArgumentError("the slots of " + Quote(written.id()));
  for (int g = 0; g < written.slots_size(); ++g) {
    const v1::SlotGroup &a = written.slots(g), &b = read.slots(g);
    RETURN_IF_ERROR(SameText("the slot", a.id(), b.id()));
    RETURN_IF_ERROR(SameText("the rule", absl::StripAsciiWhitespace(a.eligible()), b.eligible()));
    RETURN_IF_ERROR(SameText("the rule", absl::StripAsciiWhitespace(a.order_by()), b.order_by()));
    RETURN_IF_ERROR(SameText("the slot", a.unfilled_to(), b.unfilled_to()));
  }
  return absl::OkStatus();
}

absl::Status SameAgent(const v1::Agent& written, const v1::Agent& read) {
  RETURN_IF_ERROR(SameText("the agent", written.id(), read.id()));
  RETURN_IF_ERROR(SameAttributes(written.id(), written.attributes(), read.attributes()));
  if (written.preferences_size() != read.preferences_size())
    return absl::InvalidArgumentError("the list of " + Quote(written.id()));
  for (int k = 0; k < written.preferences_size(); ++k) {
    const v1::Preference &a = written.preferences(k), &b = read.preferences(k);
    RETURN_IF_ERROR(SameText("the branch", a.branch(), b.branch()));
    RETURN_IF_ERROR(SameText("the terms", a.terms(), b.terms()));
    RETURN_IF_ERROR(SameAttributes(written.id(), a.attributes(), b.attributes()));
  }
  return absl::OkStatus();
}

absl::Status SameMarket(const v1::Market& written, TableSet set) {
  Findings findings;
  const absl::StatusOr<MarketFile> file =
      ReadTables(std::move(set), {.keep_unused = true}, findings);
  if (!file.ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat("this market, which would be refused on reading:\n", file.status().message()));
  }
  const v1::Market& read = file->market;
  RETURN_IF_ERROR(SameText("the seed", written.lottery().seed(), read.lottery().seed()));
  for (int b = 0; b < written.branches_size(); ++b) {
    RETURN_IF_ERROR(SameBranch(written.branches(b), b < read.branches_size()
                                                        ? read.branches(b)
                                                        : v1::Branch::default_instance()));
  }
  AgentCursor originals(written), copies(read);
  while (const v1::Agent* agent = originals.Next()) {
    const v1::Agent* copy = copies.Next();
    RETURN_IF_ERROR(SameAgent(*agent, copy != nullptr ? *copy : v1::Agent::default_instance()));
  }
  return absl::OkStatus();
}

// Declares the columns' types only if it must: a declaration turns off the care that a column
// gets once people have edited it.
absl::Status WriteLosslessly(
    const v1::Market& market, NewWriter new_writer,
    absl::FunctionRef<absl::StatusOr<TableSet>(NamedParts)> keep_and_reopen) {
  for (const v1::Branch& branch : market.branches()) {
    if (std::any_of(branch.slots().begin(), branch.slots().end(),
                    [](const auto& group) { return group.has_ranking(); })) {
      return absl::InvalidArgumentError(
          absl::StrCat("a ranking, which branch ", Quote(branch.id()), " has"));
    }
  }
  absl::Status status;
  for (const bool declare : {false, true}) {
    ASSIGN_OR_RETURN(NamedParts sheets, WriteSheets(market, declare, new_writer));
    ASSIGN_OR_RETURN(TableSet set, keep_and_reopen(std::move(sheets)));
    status = SameMarket(market, std::move(set));
    if (status.ok()) break;
  }
  return status;
}

}  // namespace

absl::StatusOr<NamedParts> MarketToCsv(const v1::Market& market) {
  NamedParts files;
  RETURN_IF_ERROR(
      WriteLosslessly(market, NewCsvWriter, [&](NamedParts sheets) -> absl::StatusOr<TableSet> {
        files = std::move(sheets);
        TableSet set;
        Findings findings;
        for (size_t kind = 0; kind < files.size(); ++kind) {
          files[kind].first += ".csv";
          ASSIGN_OR_RETURN(set.sheets[kind],
                           OpenSheet({files[kind].second}, files[kind].first, "", {}, findings));
        }
        return set;
      }));
  return files;
}

absl::StatusOr<std::string> MarketToWorkbook(const v1::Market& market) {
  std::string bytes;
  RETURN_IF_ERROR(WriteLosslessly(market, NewWorksheetWriter,
                                  [&](NamedParts sheets) -> absl::StatusOr<TableSet> {
                                    ASSIGN_OR_RETURN(bytes, PackWorkbook(std::move(sheets)));
                                    Findings findings;
                                    return OpenWorkbook({bytes}, "the workbook", findings);
                                  }));
  return bytes;
}

}  // namespace slotmatch::tables
