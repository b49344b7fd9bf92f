#include "client/tables/branch_tables.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "client/cells/cell_text.h"
#include "client/tables/choose_table.h"
#include "client/tables/footers.h"
#include "client/tables/id_finder.h"
#include "client/tables/rule_cells.h"
#include "client/tables/slots_table.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

// A branch's id under an unknown word, such as Workshop, is in the first column.
void NameFirstColumn(Header& header) {
  if (header.Has("branch") || header.headings.empty() || !header.headings[0].free() ||
      header.headings[0].text.empty())
    return;
  if (2 * header.Cells(0).size() > header.sample.size()) header.headings[0].name = "branch";
}

void AddPoolRole(TableSpec& spec, const Draft& draft) {
  if (std::ranges::any_of(draft.set.sources, [](const Source& each) {
        return each.match && each.match->kind == kPools && !each.ignored;
      }))
    spec.optional.emplace_back("pool");
}

Header ProposeSlots(Source& source, const Draft& draft) {
  TableSpec spec = SlotsSpec();
  AddPoolRole(spec, draft);
  Header header = draft.Propose(source, spec);
  NameFirstColumn(header);
  return header;
}

// Beside a slots table, only a rule's own name makes a column a rule: "Eligibility" may be prose.
Header ProposeBranches(Source& source, const Draft& draft) {
  TableSpec spec{.required = {"branch"}, .optional = {"eligible", "order_by"}};
  AddPoolRole(spec, draft);
  Header header = draft.Propose(source, spec);
  std::erase_if(header.faults, [](const std::string& fault) {
    return fault.find("--column branch=") == std::string::npos;
  });
  for (Heading& heading : header.headings) {
    const std::string key = NameKey(heading.text), lower = absl::AsciiStrToLower(heading.text);
    const bool prose = heading.name == "eligible" && key != "eligible";
    const bool attribute =
        draft.columns.types.contains(lower) || draft.usage.branch_names().contains(lower);
    if (heading.name != "branch" && heading.mapping < 0 && (prose || attribute))
      heading.name.clear();
  }
  NameFirstColumn(header);
  return header;
}

// Whether a table of the agents' lists has `id` other than as the label of its own total.
bool IsListed(const std::string& id, Draft& draft) {
  for (Source& source : draft.set.sources) {
    if (!IsSpare(source) || !source.match ||
        (source.match->kind != kApplications && source.match->kind != kAgents))
      continue;
    const Header header = draft.Propose(source, {.required = {"agent"}});
    if (header.row == 0) continue;
    RowReader& reader = *(*source.Open())->readings[header.reading];
    reader.Rewind();
    for (Row row; reader.Next(row);) {
      const auto found =
          std::ranges::find_if(row.cells, [&](const Cell& cell) { return Trim(cell.text) == id; });
      const int agent = header.Find("agent");
      if (found == row.cells.end() || agent < 0 || std::cmp_greater_equal(agent, row.cells.size()))
        continue;
      if (found - row.cells.begin() != agent && !Trim(row.cells[agent].text).empty() &&
          row.number > header.last_row)
        return true;
    }
  }
  return false;
}

Table* LoadBranchRows(Source& source, Header header, Draft& draft) {
  Table* table = draft.Load(source, std::move(header));
  if (table == nullptr) return nullptr;
  if (table->size() == 0) draft.findings.Warn(table->name, "no rows below the header");
  DropFooters(
      *table, "branch", [&](const std::string& id) { return IsListed(id, draft); }, draft.findings);
  return table;
}

// A rule on a branch's row serves each of its groups that has none.
void InheritRules(Table& table, const RowValues& branches, Draft& draft) {
  const RuleColumn eligible(table, "eligible", draft), order_by(table, "order_by", draft);
  for (size_t row = 0; row < table.size(); ++row) {
    if (branches[row] == kNone) continue;
    for (const bool is_order : {false, true}) {
      const std::string& rule = is_order ? order_by[row] : eligible[row];
      bool used = rule.empty();
      for (v1::SlotGroup& group : *draft.market.mutable_branches(branches[row])->mutable_slots()) {
        std::string& own = is_order ? *group.mutable_order_by() : *group.mutable_eligible();
        if (own.empty()) own = rule;
        used |= own == rule;
      }
      if (!used)
        draft.findings.Warn(table.Place(row, *table.Find(is_order ? "order_by" : "eligible")),
                            "the rule is not used, since each of the branch's groups has its own");
    }
  }
}

Source* TakeSlots(Source* branches, Draft& draft) {
  const auto fits = [&](Source& source) { return ProposeSlots(source, draft).Fits(); };
  if (Source* slots = TakeTable(draft, kSlots, Search::kByName, fits);
      slots != nullptr || !draft.findings.ok())
    return slots;
  if (branches != nullptr && fits(*branches)) {
    branches->entry.role = "branches and slots";
    return branches;
  }
  Source* slots = TakeTable(draft, kSlots, Search::kByContent, [&](Source& source) {
    return fits(source) &&
           (!source.match || source.match->kind == kSlots || source.match->kind == kBranches);
  });
  if (slots != nullptr || !draft.findings.ok()) return slots;
  if (branches != nullptr) {
    branches->entry.role = "branches and slots";
    return branches;
  }
  // Under no known word, the seats are a table of nothing but ids, numbers and rules.
  return TakeTable(draft, kSlots, Search::kByContent, [&](Source& source) {
    Header header = ProposeSlots(source, draft);
    NameOnlyNumberColumn(header, "count", [](double) { return true; });
    return !source.match && header.Fits() && std::ranges::none_of(header.headings, &Heading::free);
  });
}

}  // namespace

bool ReadBranches(Draft& draft) {
  Findings& findings = draft.findings;
  Source* branches_source = TakeTable(draft, kBranches, Search::kByName, [&](Source& source) {
    return ProposeBranches(source, draft).Fits();
  });
  Source* slots_source = TakeSlots(branches_source, draft);
  if (slots_source == nullptr && findings.ok()) ReportNoTable(draft, kSlots);
  if (!findings.ok()) return false;

  Header header = ProposeSlots(*slots_source, draft);
  if (!header.Has("count")) {
    NameOnlyNumberColumn(header, "count", [](double) { return true; });
    if (header.Has("count")) {
      const std::string& text = header.headings[header.Find("count")].text;
      if (AllDigits(text) && text.size() < 4)  // Four digits are a year.
        header.faults.emplace_back(
            "this row has a number of seats, so the header is missing; add one, such as branch, "
            "count");
      findings.Warn(Printable(slots_source->entry.name), "column ", Quote(text),
                    " is read as the number of seats; --column count=", Quote(text),
                    " confirms that");
    }
  }
  Table* slots = LoadBranchRows(*slots_source, std::move(header), draft);
  if (slots == nullptr) return false;
  Table* branches = nullptr;
  RowValues listed, owners;
  if (branches_source != nullptr && branches_source != slots_source) {
    // Their use of branch.NAME shows which of the branches' columns are attributes.
    const RuleColumn tests(*slots, "eligible", draft), orders(*slots, "order_by", draft);
    branches = LoadBranchRows(*branches_source, ProposeBranches(*branches_source, draft), draft);
    if (branches == nullptr) return false;
    draft.branches.source = branches->name;
    listed =
        DefineIds(*branches, *branches->Find("branch"), /*unique=*/true, draft.branches, findings);
    owners = ResolveIds(*slots, *slots->Find("branch"), {.noun = "branch", .may_be_new = true},
                        draft.branches, findings);
  } else {
    draft.branches.source = slots->name;
    owners = DefineIds(*slots, *slots->Find("branch"), /*unique=*/false, draft.branches, findings);
  }
  for (uint32_t b = 0; b < draft.branches.ids.size(); ++b)
    draft.market.add_branches()->set_id(std::string(draft.branches.ids[b]));
  AddSlotGroups(*slots, owners, draft);
  if (branches != nullptr) InheritRules(*branches, listed, draft);
  int empty = 0;
  for (const v1::Branch& branch : draft.market.branches()) {
    if (branch.slots().empty() && ++empty <= Findings::kPerCheck)
      findings.Warn(slots->name, "no row for branch ", Quote(branch.id()), ", so it admits nobody");
  }
  return true;
}

void LoadBranchAttributes(Draft& draft) {
  const std::vector<std::string> names = NamesOf(draft.usage.branch_names());
  const auto first =
      std::ranges::find(draft.tables, draft.branches.source,
                        [](const Draft::LoadedTable& each) { return each.table.name; });
  Source& source = *first->source;
  const bool keeps = draft.options.keep_unused && source.entry.role != kTableNames[kSlots];
  if (names.empty() && !keeps) return;

  // The table is loaded again, now that it is known which columns are needed.
  ReadOptions options = draft.options;
  const std::vector<Heading>& known = first->table.header.headings;
  if (const Heading& id = known[first->table.header.Find("branch")]; id.mapping < 0)
    options.columns.emplace_back("branch", id.text);
  Header header =
      ProposeHeader(**source.Open(), {.required = {"branch"}, .attributes = names}, options);
  for (size_t c = 0; c < header.headings.size(); ++c) {
    Heading& heading = header.headings[c];
    if (heading.name == "branch") heading.mapping = -1;
    if (heading.free() && (!keeps || (c < known.size() && !known[c].name.empty())))
      heading.ignored = "read before";
  }
  Table* table = draft.LoadWithAttributes(source, std::move(header));
  if (table == nullptr) return;
  Findings reported;
  const auto resolve = [&] {
    return ResolveIds(*table, *table->Find("branch"), {.noun = "branch"}, draft.branches, reported);
  };
  std::vector<bool> footers(table->size());
  RowValues ids = resolve();
  for (size_t row = 0; row < table->size(); ++row) footers[row] = ids[row] == kNone;
  table->DropRows(footers, "a total or a note");
  ids = resolve();

  LargeVector<uint32_t>& rows =
      draft.row_maps.emplace_back(FirstRows(ids, draft.branches.ids.size()));
  for (size_t row = 0; row < table->size(); ++row) {
    for (const Column& column : table->columns) {
      if (ids[row] == kNone || !column.heading.is_attribute || column.heading.unused ||
          column.codes[row] == Column::kBlank || column.Spell(row) == column.Spell(rows[ids[row]]))
        continue;
      draft.findings.Fault(
          table->Place(row, column), "the branch has another value in its first row, ",
          table->RowNumber(rows[ids[row]]), "; a branch's attribute has one value");
    }
  }
  for (uint32_t b = 0; b < rows.size() && !names.empty(); ++b) {
    if (rows[b] == kNone)
      draft.findings.Fault(table->name, "no row for branch ", Quote(draft.branches.ids[b]),
                           ", though a rule reads branch.", Printable(names[0]));
  }
  draft.AddAttributes(*table, Attribute::kBranch, &rows);
}

}  // namespace slotmatch::tables
