#include "client/tables/held_table.h"

#include <algorithm>
#include <utility>

#include "client/cells/cell_text.h"
#include "client/tables/choose_table.h"
#include "client/tables/slots_table.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

// Without its terms, a held contract would be taken for one that the agent did not list.
void CheckTermsAreNeedless(const Table& table, const LargeVector<uint32_t>& rows, Draft& draft) {
  const Contracts& contracts = draft.contracts;
  for (uint32_t agent = 0; agent < draft.held.size() && !contracts.terms.empty(); ++agent) {
    bool with = false, without = false;
    for (uint32_t c = contracts.starts[agent]; c < contracts.starts[agent + 1]; ++c) {
      if (contracts.branches[c] == draft.held[agent].branch)
        (contracts.terms[c] == 0 ? without : with) = true;
    }
    if (!with || without) continue;
    return draft.findings.Fault(
        table.Place(rows[agent]), "agent ", Quote(draft.agents.ids[agent]),
        " lists that branch only with terms, but there is no column \"terms\"");
  }
}

}  // namespace

void ReadHeld(Draft& draft) {
  const TableSpec spec{.required = {"agent", "branch"}, .optional = {"terms", "slot", "final"}};
  Source* source = TakeTable(draft, kHeld, spec);
  if (source == nullptr) return;
  Header header = draft.Propose(*source, spec);
  for (Heading& heading : header.headings) {
    if (heading.free() && NameKey(heading.text) == "previousbranch") {
      header.faults.emplace_back(
          "these are a round's changes, which lack the seats that were kept; use what solve prints "
          "without --changes");
    }
    if (heading.name == "agent") heading.ids = &draft.agents.ids;
    if (heading.free() && (NameKey(heading.text) == "choice" || NameKey(heading.text) == "origin"))
      heading.ignored = "a held seat needs none";
  }
  Table* table = draft.Load(*source, std::move(header));
  source->Close();
  if (table == nullptr) return;
  Findings& findings = draft.findings;
  const RowValues agents =
      ResolveIds(*table, *table->Find("agent"), {.noun = "agent"}, draft.agents, findings);
  const RowValues branches =
      ResolveIds(*table, *table->Find("branch"), {.noun = "branch", .may_be_blank = true},
                 draft.branches, findings);
  const RowValues terms = table->Find("terms") == nullptr
                              ? RowValues{}
                              : draft.ReadTerms(*table, *table->Find("terms"));
  const std::vector<bool> final = ReadFlagColumn(*table, "final", findings);
  SlotFinder slots(*table, draft);
  draft.held.resize(draft.agents.ids.size());
  LargeVector<uint32_t> rows(draft.held.size(), kNone);
  for (size_t row = 0; row < table->size(); ++row) {
    const uint32_t agent = agents[row], branch = branches[row];
    if (branch == kNone) table->SetAside("no seat", row);
    if (agent == kNone || branch == kNone) continue;
    if (rows[agent] != kNone) {
      findings.Fault(table->Place(row, *agents.column), "agent ", Quote(draft.agents.ids[agent]),
                     " holds a seat already, in row ", table->RowNumber(rows[agent]));
    } else if (draft.market.branches(branch).slots().empty()) {
      findings.Fault(table->Place(row, *branches.column), "branch ",
                     Quote(draft.branches.ids[branch]), " has no slots to hold");
    }
    rows[agent] = row;
    draft.held[agent] = {branch, terms.column == nullptr ? 0 : terms[row], slots(row, branch),
                         final[row]};
  }
  if (terms.column == nullptr) CheckTermsAreNeedless(*table, rows, draft);
}

void ReadDeclined(Draft& draft) {
  const TableSpec spec{.required = {"agent"}};
  Source* source = TakeTable(draft, kDeclined, spec);
  Table* table = source == nullptr ? nullptr : draft.Load(*source, draft.Propose(*source, spec));
  if (table == nullptr) return;
  const RowValues agents =
      ResolveIds(*table, *table->Find("agent"), {.noun = "agent"}, draft.agents, draft.findings);
  for (size_t row = 0; row < table->size(); ++row) {
    if (agents[row] != kNone) draft.market.add_declined(std::string(draft.agents.ids[agents[row]]));
  }
}

}  // namespace slotmatch::tables
