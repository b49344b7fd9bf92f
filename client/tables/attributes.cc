#include "client/tables/attributes.h"

#include <algorithm>
#include <map>
#include <optional>

#include "client/cells/cell_text.h"
#include "client/tables/column_types.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

size_t CountOwners(const Attribute& attribute, const Draft& draft) {
  return attribute.owner == Attribute::kContract
             ? draft.contracts.size()
             : (attribute.owner == Attribute::kAgent ? draft.agents : draft.branches).ids.size();
}

void ReportUnknownName(const std::string& name, const std::string& place, bool of_branch,
                       Draft& draft) {
  if (draft.HasAttribute(name, of_branch) || draft.IsOptional(name) || draft.contracts.size() == 0)
    return;
  std::vector<std::string> headers, table_names;
  std::string hint;
  for (const auto& [source, table] : draft.tables) {
    if (source == nullptr) continue;
    const bool has_branches = table.name == draft.branches.source;
    const bool searched = of_branch ? has_branches
                                    : source->entry.role == kTableNames[kAgents] ||
                                          source->entry.role == kTableNames[kApplications];
    if (searched && std::ranges::count(table_names, table.name) == 0)
      table_names.push_back(table.name);
    for (const Heading& heading : table.header.headings) {
      if (searched) headers.push_back(heading.text);
      if (NameKey(heading.text) != NameKey(name)) continue;
      if (searched && !heading.name.empty())
        hint = absl::StrCat(", apart from the one that is read as ", Quote(heading.name));
      if (!of_branch && has_branches)
        hint = absl::StrCat("; for the branch's, write branch.", Printable(name));
    }
  }
  draft.findings.Fault(place, "unknown attribute ", Quote(name), ": no such column in ",
                       absl::StrJoin(table_names, " or "),
                       hint.empty() ? DidYouMean(name, headers) : hint);
}

void ReadValues(Draft& draft) {
  std::map<std::string, std::vector<Values*>> by_name;
  for (const Attribute::Owner owner :
       {Attribute::kContract, Attribute::kAgent, Attribute::kBranch}) {
    for (Attribute& each : draft.attributes) {
      if (each.owner == owner) by_name[each.name()].push_back(&each.values);
    }
  }
  const auto declared = [&](const std::string& name) {
    const auto found = draft.columns.types.find(name);
    return found == draft.columns.types.end() ? std::nullopt : std::optional(found->second);
  };
  for (const Usage& usage : draft.usage.Usages()) {
    std::vector<Values*> columns;
    std::optional<ValueType> type;
    for (const std::string& name : usage.names) {
      columns.insert(columns.end(), by_name[name].begin(), by_name[name].end());
      by_name.erase(name);
      if (!type) type = declared(name);
    }
    ReadAttribute(columns, usage, type, draft.branches.ids, draft.options, draft.findings);
  }
  for (const auto& [name, columns] : by_name)
    ReadUnusedAttribute(columns, declared(name), draft.options, draft.findings);
}

// Makes a column of the applications the agents' own, unless some agent's rows differ in it. Then
// it returns the later of two such rows.
uint32_t LiftToAgents(Attribute& attribute, Draft& draft) {
  const Values& values = attribute.values;
  const Contracts& contracts = draft.contracts;
  LargeVector<uint32_t> rows(draft.agents.ids.size(), kNone);
  for (uint32_t agent = 0; agent < rows.size(); ++agent) {
    for (uint32_t c = contracts.starts[agent]; c < contracts.starts[agent + 1]; ++c) {
      const uint32_t row = contracts.rows[c], first = rows[agent];
      if (!values.Has(row)) continue;
      if (first == kNone) {
        rows[agent] = row;
      } else if (values.type == ValueType::kText ? values.Text(row) != values.Text(first)
                                                 : values.Number(row) != values.Number(first)) {
        return std::max(row, first);
      }
    }
  }
  for (uint32_t row = 0; row < values.table->size(); ++row) {  // Of those who list nothing.
    const uint32_t agent = draft.agent_of_row[row];
    if (contracts.starts[agent] == contracts.starts[agent + 1] && values.Has(row))
      rows[agent] = row;
  }
  attribute.owner = Attribute::kAgent;
  attribute.rows = &draft.row_maps.emplace_back(std::move(rows));
  return kNone;
}

void WarnOfFirstRowsOnly(const Values& values, const Contracts& contracts, Findings& findings) {
  // A flag or a bid may well belong to just one contract.
  if (values.type == ValueType::kFlag || !contracts.terms.empty()) return;
  uint32_t blank = kNone;
  for (size_t agent = 0; agent + 1 < contracts.starts.size(); ++agent) {
    const auto begin = contracts.rows.begin() + contracts.starts[agent];
    const auto end = contracts.rows.begin() + contracts.starts[agent + 1];
    const auto first = std::min_element(begin, end);
    for (auto row = begin; row != end; ++row) {
      if (row == first) continue;
      if (values.Has(*row)) return;
      if (values.Has(*first)) blank = std::min(blank, *row);
    }
  }
  if (blank == kNone) return;
  findings.Warn(values.Place(blank),
                "only each agent's first row has a value, so it is missing at their other choices; "
                "if it is the agent's, fill it down or move it to the agents table");
}

// Stages, sizes, families and the fallback see no contract's attributes.
void SettleOwner(Attribute& attribute, Draft& draft) {
  const std::string& name = attribute.name();
  const bool has_own = std::ranges::any_of(draft.attributes, [&](const Attribute& each) {
    return each.owner == Attribute::kAgent && each.name() == name;
  });
  if (attribute.owner != Attribute::kContract || has_own || !draft.usage.names().contains(name))
    return;
  const bool in_lists = attribute.rows == &draft.contracts.rows,
             for_fallback = draft.fallback_usage.names().contains(name);
  if (const auto use = draft.agent_usage.names().find(name);
      use != draft.agent_usage.names().end()) {
    if (!in_lists)
      return draft.findings.Fault(use->second, Quote(name), " must be the agent's own, but ",
                                  attribute.values.table->name, " gives it for each branch");
    if (const uint32_t row = LiftToAgents(attribute, draft); row != kNone)
      draft.findings.Fault(attribute.values.Place(row),
                           "the agent has another value in an earlier row, but ", use->second,
                           " needs one for each agent");
  } else if (for_fallback &&
             (!in_lists || draft.has_agents_table || LiftToAgents(attribute, draft) != kNone)) {
    draft.findings.Warn(
        attribute.values.table->Place(*attribute.values.column),
        "the fallback reads it, but it is an attribute of listed contracts, and so missing there");
  } else if (in_lists && !for_fallback) {
    WarnOfFirstRowsOnly(attribute.values, draft.contracts, draft.findings);
  }
}

// The core takes a name that nobody has for a typo, but here its header shows that it is not.
void ListIfEmpty(const std::string& name, bool of_branch, Draft& draft) {
  const Values* empty = nullptr;
  for (const Attribute& each : draft.attributes) {
    if (each.name() != name || (each.owner == Attribute::kBranch) != of_branch) continue;
    for (size_t i = 0; i < CountOwners(each, draft); ++i) {
      if (each.Has(i)) return;
    }
    empty = &each.values;
  }
  if (empty == nullptr || draft.IsOptional(name)) return;
  draft.market.add_optional_attributes(name);
  draft.findings.Warn(empty->table->Place(*empty->column), "a rule uses it, but it has no values");
}

void AddToBranches(const Attribute& attribute, v1::Market& market) {
  const Values& values = attribute.values;
  for (int b = 0; b < market.branches_size(); ++b) {
    if (!attribute.Has(b)) continue;
    auto& value = (*market.mutable_branches(b)->mutable_attributes())[attribute.name()];
    if (values.type == ValueType::kText) value.set_string_value(values.Text(attribute.Row(b)));
    if (values.type == ValueType::kNumber) value.set_number_value(values.Number(attribute.Row(b)));
    if (values.type == ValueType::kFlag) value.set_bool_value(values.Number(attribute.Row(b)) != 0);
  }
}

}  // namespace

void ReadAttributes(Draft& draft) {
  for (const auto& [name, place] : draft.usage.names())
    ReportUnknownName(name, place, false, draft);
  for (const auto& [name, place] : draft.usage.branch_names())
    ReportUnknownName(name, place, true, draft);
  ReadValues(draft);
  if (!draft.findings.ok()) return;
  for (Attribute& attribute : draft.attributes) {
    SettleOwner(attribute, draft);
    if (attribute.owner == Attribute::kBranch) AddToBranches(attribute, draft.market);
  }
  for (const auto& [name, place] : draft.usage.names()) ListIfEmpty(name, false, draft);
  for (const auto& [name, place] : draft.usage.branch_names()) ListIfEmpty(name, true, draft);
}

}  // namespace slotmatch::tables
