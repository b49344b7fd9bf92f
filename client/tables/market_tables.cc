#include "client/tables/market_tables.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "client/tables/blocks.h"
#include "client/tables/column_types.h"
#include "client/tables/contracts.h"
#include "client/tables/ids.h"
#include "client/tables/settings.h"
#include "client/tables/slots_table.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

bool HasText(const Column& column, absl::string_view text) {
  for (uint32_t entry = 1; entry < column.entries(); ++entry) {
    if (column.text(entry) == text) return true;
  }
  return false;
}

bool HasAttribute(const std::optional<Table>& table, const std::string& name) {
  return table &&
         std::any_of(table->columns.begin(), table->columns.end(), [&](const Column& column) {
           return column.heading.is_attribute && column.heading.name == name;
         });
}

// Each step reports all that it can, and runs only if those that it relies on found no fault.
class MarketReader {
 public:
  MarketReader(TableSet set, ReadOptions options, Findings& findings)
      : set_(std::move(set)), options_(std::move(options)), findings_(findings) {}

  absl::StatusOr<MarketFile> Read() {
    if (set_.sheets[kSettings])
      declared_ = ReadSettings(*std::move(set_.sheets[kSettings]), options_, market_, findings_);
    RETURN_IF_ERROR(findings_.status());
    if (!LoadTables()) return findings_.status();
    CheckMappings();
    DropFooters();
    ReadBranches();
    ReadAgents();
    CheckRuleNames();
    ReadAttributes();
    RETURN_IF_ERROR(findings_.status());
    ListEmptyAttributes();
    for (const Values& values : values_[kApplications]) {
      const std::string& name = values.column->heading.name;
      if (usage_.names().contains(name) && !HasAttribute(agents_, name))
        WarnOfFirstRowsOnly(values, contracts_, findings_);
    }
    AddBranchAttributes();
    AddAgentBlocks(agent_ids_.ids, contracts_, values_[kAgents], values_[kApplications], market_);
    return MarketFile{std::move(market_), std::move(findings_.warnings())};
  }

 private:
  bool Load(TableKind kind, TableSpec spec, const std::map<std::string, std::string>& attributes) {
    if (!set_.sheets[kind]) return true;
    for (const auto& [name, place] : attributes) spec.attributes.push_back(name);
    spec.keep_unused = options_.keep_unused && kind != kSlots;
    tables_[kind] = LoadTable(*std::move(set_.sheets[kind]), spec, options_, findings_);
    if (tables_[kind] && tables_[kind]->size() == 0)
      findings_.Warn(tables_[kind]->name, "no rows below the header");
    return tables_[kind].has_value();
  }

  // A web form's export is the agents table, though people call it the applications.
  bool RecogniseFormExport() {
    std::optional<Sheet>& sheet = set_.sheets[kApplications];
    Findings trial;
    if (!sheet || FindHeader(*sheet, {.required = {"agent", "choice", "branch"}}, options_, trial))
      return true;
    const auto header =
        FindHeader(*sheet, {.required = {"agent"}, .numbered_choices = true}, options_, trial);
    if (!header || !HasNumberedChoices(*header)) return true;
    if (set_.sheets[kAgents]) {
      findings_.Fault(
          sheet->name, "it has a column for each choice; move those into ",
          set_.sheets[kAgents]->name,
          ", or give it a row for each choice, with the columns agent, choice and branch");
      return false;
    }
    std::swap(sheet, set_.sheets[kAgents]);
    return true;
  }

  bool LoadTables() {
    if (!RecogniseFormExport()) return false;
    bool loaded = Load(kSlots, SlotsSpec(), {});
    if (loaded) rules_ = ReadRules(*slots_, usage_, findings_);
    for (const std::string& expression : options_.expressions) {
      // The service reports a syntax error in one of these.
      if (const auto parsed = ParseExpression(expression); parsed.ok()) {
        usage_.AddValue(*parsed, false, absl::StrCat("the expression ", Quote(expression)));
      }
    }
    const bool has_applications = set_.sheets[kApplications].has_value();
    loaded &= Load(kBranches, {.required = {"branch"}}, usage_.branch_names());
    loaded &= Load(kAgents, {.required = {"agent"}, .numbered_choices = !has_applications},
                   usage_.names());
    loaded &=
        Load(kApplications, {.required = {"agent", "choice", "branch"}, .optional = {"terms"}},
             usage_.names());
    if (!loaded || !agents_) return loaded;
    if (!has_applications && !HasNumberedChoices(agents_->header)) {
      findings_.Fault(set_.name, "no applications table, and ", agents_->name,
                      " has no columns such as \"choice 1\" and \"choice 2\"");
      return false;
    }
    for (const Heading& heading : agents_->header.headings) {
      if (has_applications && NameKey(heading.text) == "choice1") {
        findings_.Warn(agents_->name, "its choice columns are ignored, since there is ",
                       applications_->name);
      }
    }
    return true;
  }

  // A mapping that matches nothing would leave another column to be read in its place.
  void CheckMappings() {
    for (const auto& [name, header] : options_.columns) {
      bool found = false;
      for (const std::optional<Table>& table : tables_) {
        if (!table) continue;
        for (const Heading& heading : table->header.headings)
          found |= NameKey(heading.text) == NameKey(header);
      }
      if (!found)
        findings_.Fault(set_.name, "--column ", Printable(name), "=", Printable(header),
                        ": no table has that header");
    }
  }

  // Whether the last row is a total or a remark with all the required cells, and not an id in use.
  bool EndsWithFooter(Table& table, absl::string_view role) {
    if (table.size() == 0) return false;
    const size_t row = table.size() - 1;
    const Column& ids = *table.Find(role);
    const std::string id = ids.Spell(row);
    const bool alone =
        std::all_of(table.columns.begin(), table.columns.end(), [&](const Column& column) {
          return &column == &ids || column.codes[row] == Column::kBlank;
        });
    const bool apart = row > 0 && table.RowNumber(row) > table.RowNumber(row - 1) + 1;
    if (!IsTotalLabel(id) &&
        !(alone && (absl::StartsWith(id, "```") || absl::StrContains(id, ": ") ||
                    (apart && absl::StrContains(id, ' '))))) {
      return false;
    }
    for (const std::optional<Table>& other : {std::cref(applications_), std::cref(agents_)}) {
      if (!other) continue;
      for (const Column& column : other->columns) {
        if (column.heading.is_attribute || &column == &ids) continue;
        const bool is_choice = absl::StartsWith(column.heading.name, "choice ");
        if (&*other == &table ? is_choice && column.codes[row] != Column::kBlank
                              : (column.heading.name == role || (is_choice && role == "branch")) &&
                                    HasText(column, id)) {
          return false;
        }
      }
    }
    findings_.Warn(table.Place(row), "skipped the ", Quote(id), " row");
    return true;
  }

  void DropFooters() {
    for (const TableKind kind : {kSlots, kBranches, kAgents}) {
      std::optional<Table>& table = tables_[kind];
      for (int n = 0;
           n < 5 && table && EndsWithFooter(*table, kind == kAgents ? "agent" : "branch"); ++n) {
        table->DropLastRow();
      }
    }
  }

  void ReadBranches() {
    const Column& column = *slots_->Find("branch");
    if (branches_)
      DefineIds(*branches_, *branches_->Find("branch"), /*unique=*/true, branch_ids_, findings_);
    // A branch that is not listed would lack the attributes that rules read.
    const std::vector<uint32_t> branch_of_row =
        branches_ ? ResolveIds(*slots_, column,
                               {"branch", branches_->name, false, usage_.branch_names().empty()},
                               branch_ids_, findings_)
                  : DefineIds(*slots_, column, /*unique=*/false, branch_ids_, findings_);
    for (uint32_t b = 0; b < branch_ids_.ids.size(); ++b)
      market_.add_branches()->set_id(std::string(branch_ids_.ids[b]));
    AddSlotGroups(*slots_, rules_, branch_of_row, options_, market_, findings_);
    int empty = 0;
    for (const v1::Branch& branch : market_.branches()) {
      if (branch.slots().empty() && ++empty <= Findings::kPerCheck) {
        findings_.Warn(slots_->name, "no row for branch ", Quote(branch.id()),
                       ", so it admits nobody");
      }
    }
  }

  void ReadAgents() {
    const ContractContext context{agent_ids_, branch_ids_, (branches_ ? branches_ : slots_)->name,
                                  usage_,     options_,    findings_};
    if (agents_)
      DefineIds(*agents_, *agents_->Find("agent"), /*unique=*/true, agent_ids_, findings_);
    if (!applications_) {
      contracts_ = ReadNumberedChoices(*agents_, context);
    } else if (const Column& column = *applications_->Find("agent"); agents_) {
      contracts_ = ReadApplications(
          *applications_,
          ResolveIds(*applications_, column, {"agent", agents_->name}, agent_ids_, findings_),
          context);
    } else {
      contracts_ = ReadApplications(
          *applications_,
          DefineIds(*applications_, column, /*unique=*/false, agent_ids_, findings_), context);
      WarnOfLookalikes(*applications_, agent_ids_, findings_);
    }
    const bool has_terms =
        applications_ ? applications_->Find("terms") != nullptr : !contracts_.terms.empty();
    if (!usage_.terms_place().empty() && !has_terms && !contracts_.rows.empty()) {
      findings_.Fault(usage_.terms_place(), "the rule reads terms, but ",
                      (applications_ ? applications_ : agents_)->name,
                      " has no such column; add it, or name it with --column terms=HEADER");
    }
  }

  bool IsOptional(const std::string& name) const {
    return std::any_of(market_.optional_attributes().begin(), market_.optional_attributes().end(),
                       [&](const std::string& each) { return absl::EqualsIgnoreCase(each, name); });
  }

  void ReportUnknownName(const std::string& name, const std::string& place,
                         std::initializer_list<TableKind> kinds) {
    if (IsOptional(name) || contracts_.rows.empty()) return;
    std::vector<std::string> headers, table_names;
    std::string hint;
    for (const TableKind kind : kinds) {
      table_names.push_back(tables_[kind] ? tables_[kind]->name
                                          : absl::StrCat("a table of ", kTableNames[kind]));
      if (!tables_[kind]) continue;
      for (const Heading& heading : tables_[kind]->header.headings) {
        headers.push_back(heading.text);
        if (NameKey(heading.text) == NameKey(name) && !heading.name.empty()) {
          hint = absl::StrCat(", apart from the one that is read as ", Quote(heading.name));
        }
      }
    }
    if (hint.empty()) hint = DidYouMean(name, headers);
    for (size_t c = 0;
         branches_ && *kinds.begin() != kBranches && c < branches_->header.headings.size(); ++c) {
      if (NameKey(branches_->header.headings[c].text) == NameKey(name)) {
        hint = absl::StrCat("; for the branch's, write branch.", Printable(name));
      }
    }
    findings_.Fault(place, "unknown attribute ", Quote(name), ": no such column in ",
                    absl::StrJoin(table_names, " or "), hint);
  }

  void CheckRuleNames() {
    for (const auto& [name, place] : usage_.names()) {
      if (!HasAttribute(agents_, name) && !HasAttribute(applications_, name))
        ReportUnknownName(name, place, {kApplications, kAgents});
    }
    for (const auto& [name, place] : usage_.branch_names()) {
      if (!HasAttribute(branches_, name)) ReportUnknownName(name, place, {kBranches});
    }
  }

  void ReadAttributes() {
    std::map<std::string, std::vector<Values*>> by_name;
    for (const TableKind kind : {kApplications, kAgents, kBranches}) {
      if (!tables_[kind]) continue;
      for (Column& column : tables_[kind]->columns) {
        if (column.heading.is_attribute) values_[kind].push_back({&*tables_[kind], &column});
      }
      for (Values& values : values_[kind]) by_name[values.column->heading.name].push_back(&values);
    }
    const auto declared = [&](const std::string& name) {
      const auto found = declared_.find(name);
      return found == declared_.end() ? std::nullopt : std::optional(found->second);
    };
    for (const Usage& usage : usage_.Usages()) {
      std::vector<Values*> columns;
      std::optional<ValueType> type;
      for (const std::string& name : usage.names) {
        columns.insert(columns.end(), by_name[name].begin(), by_name[name].end());
        by_name.erase(name);
        if (!type) type = declared(name);
      }
      ReadAttribute(columns, usage, type, branch_ids_.ids, options_, findings_);
    }
    for (const auto& [name, columns] : by_name)
      ReadUnusedAttribute(columns, declared(name), options_, findings_);
  }

  // The core takes a name that nobody has for a typo, but here its header shows that it is not.
  void ListEmptyAttributes() {
    const auto check = [&](const std::string& name, std::initializer_list<TableKind> kinds) {
      const Values* empty = nullptr;
      for (const TableKind kind : kinds) {
        for (const Values& values : values_[kind]) {
          if (values.column->heading.name != name) continue;
          const size_t count =
              kind == kApplications ? contracts_.rows.size() : values.table->size();
          for (size_t i = 0; i < count; ++i) {
            if (values.Has(kind == kApplications ? contracts_.rows[i] : i)) return;
          }
          empty = &values;
        }
      }
      if (empty == nullptr || IsOptional(name)) return;
      market_.add_optional_attributes(name);
      findings_.Warn(empty->table->Place(*empty->column), "a rule uses it, but it has no values");
    };
    for (const auto& [name, place] : usage_.names()) check(name, {kApplications, kAgents});
    for (const auto& [name, place] : usage_.branch_names()) check(name, {kBranches});
  }

  void AddBranchAttributes() {
    for (const Values& values : values_[kBranches]) {
      for (size_t row = 0; row < branches_->size(); ++row) {
        if (!values.Has(row)) continue;
        auto& value =
            (*market_.mutable_branches(row)->mutable_attributes())[values.column->heading.name];
        if (values.type == ValueType::kText) value.set_string_value(values.Text(row));
        if (values.type == ValueType::kNumber) value.set_number_value(values.Number(row));
        if (values.type == ValueType::kFlag) value.set_bool_value(values.Number(row) != 0);
      }
    }
  }

  TableSet set_;
  ReadOptions options_;
  Findings& findings_;
  std::array<std::optional<Table>, kTableNames.size()> tables_;
  std::optional<Table>&applications_ = tables_[kApplications], &slots_ = tables_[kSlots];
  std::optional<Table>&agents_ = tables_[kAgents], &branches_ = tables_[kBranches];
  std::array<std::vector<Values>, kTableNames.size()> values_;
  DeclaredTypes declared_;
  RuleUsage usage_;
  SlotRules rules_;
  IdIndex agent_ids_, branch_ids_;
  Contracts contracts_;
  v1::Market market_;
};

}  // namespace

absl::StatusOr<MarketFile> ReadTables(TableSet set, ReadOptions options, Findings& findings) {
  return MarketReader(std::move(set), std::move(options), findings).Read();
}

}  // namespace slotmatch::tables
