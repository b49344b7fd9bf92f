#include "client/tables/agent_tables.h"

#include <algorithm>
#include <set>
#include <utility>

#include "client/cells/cell_text.h"
#include "client/cells/wording.h"
#include "client/tables/choose_table.h"
#include "client/tables/footers.h"
#include "client/tables/layouts/layout.h"
#include "client/tables/untidy_answers.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

struct ListsSource {
  Source* source = nullptr;
  ChosenLayout chosen;
};

Header ProposeAgents(Source& source, const Draft& draft) {
  Header header = draft.Propose(source, AgentsSpec(draft));
  NameOnlyIdColumn(header, "agent", /*unique=*/true);
  return header;
}

// For a source whose name does not say so: whether it holds lists, and not an outcome or a rule's
// matrix.
bool HoldsLists(Source& source, const Draft& draft, Evidence least) {
  const ChosenLayout chosen = ChooseLayout(source, draft);
  const std::vector<Heading>& headings = chosen.recognition.header.headings;
  const bool is_outcome = std::ranges::count(headings, "slot", &Heading::text) > 0;
  const bool is_attribute =
      !source.match && std::ranges::any_of(draft.usage.names(), [&](const auto& each) {
        return IsNamedAfter(source, each.first);
      });
  return chosen.recognition.evidence >= least && !is_outcome &&
         !(is_attribute && chosen.layout == &kRanksLayout);
}

ListsSource FindLists(Source* applications, Source* agents, Draft& draft) {
  if (applications != nullptr) return {applications, ChooseLayout(*applications, draft)};
  ListsSource own{agents, agents == nullptr ? ChosenLayout{} : ChooseLayout(*agents, draft)};
  // One column of branches beside the agents may be their present schools.
  const Recognition& found = own.chosen.recognition;
  if (found.evidence > Evidence::kWeak || found.header.Has("choice 2")) return own;
  const size_t faults = draft.findings.fault_count();
  for (const Evidence least : {Evidence::kContent, Evidence::kWeak}) {
    const bool has_own = found.evidence == Evidence::kWeak;
    if (has_own && least == Evidence::kWeak) break;
    applications = TakeTable(draft, kApplications, Search::kByContent, [&](Source& source) {
      return !(has_own && source.match && source.match->kind == kRankings) &&
             HoldsLists(source, draft, least);
    });
    if (applications != nullptr) return {applications, ChooseLayout(*applications, draft)};
    if (draft.findings.fault_count() > faults) return {};
  }
  return own.chosen.layout != nullptr ? own : ListsSource{};
}

// Whether the agents are across the top: most headings are those of `agents`, or branches or the
// numbers of choices stand where the agents should.
bool IsSideways(Source& lists, Source* agents, const Draft& draft) {
  const Header header = draft.Propose(lists, AgentsSpec(draft));
  if (header.Has("agent") || header.headings.size() < 3) return false;
  if (agents == nullptr || agents == &lists) {
    const IdFinder branches(draft.branches);
    const std::vector<absl::string_view> first = header.Cells(0);
    return std::set(first.begin(), first.end()).size() == first.size() &&
           (HasWord(NameKey(header.headings[0].text), "choice rank preference")
                ? branches.Fills(header, 1) && branches.Fills(header, 2)
                : HasWord(NameKey(header.headings[0].text), "branch school") &&
                      branches.Fills(header, 0));
  }
  const Header listed = ProposeAgents(*agents, draft);
  if (!listed.Has("agent")) return false;
  const std::vector<absl::string_view> ids = listed.Cells(listed.Find("agent"));
  const size_t named = std::ranges::count_if(header.headings, [&](const Heading& each) {
    return (each.text.size() > 3 || !AllDigits(each.text)) &&
           std::ranges::count(ids, each.text) > 0 && draft.branches.ids.Find(each.text) == kNone;
  });
  return 2 * named > header.headings.size();
}

// An id alone, between an empty row and further rows, may be a title such as "Withdrawn".
void WarnOfTitles(Table& table, Findings& findings) {
  for (const auto& [row, number] : table.jumps) {
    if (row == 0 || row + 1 >= table.size() || table.columns.size() < 2) continue;
    const bool alone = std::ranges::all_of(table.columns, [at = row](const Column& column) {
      return (column.heading.name == "agent") != (column.codes[at] == Column::kBlank);
    });
    if (alone && number > table.RowNumber(row - 1) + 1 && table.RowNumber(row + 1) == number + 1)
      return findings.Warn(
          table.Place(row), Quote(table.Find("agent")->Spell(row)),
          " may be a title, but is read as an agent, and so are the rows below it");
  }
}

Table* LoadAgentRows(Source& source, Header header, Draft& draft) {
  Table* table = draft.LoadWithAttributes(source, std::move(header));
  source.Close();
  if (table != nullptr && table->size() == 0)
    draft.findings.Warn(table->name, "no rows below the header");
  if (table != nullptr) WarnOfTitles(*table, draft.findings);
  return table;
}

// For a table with a row for each agent. `lists` is another table that may name them, or null.
RowValues DefineAgents(Table& table, Table* lists, IdIndex& index, Draft& draft) {
  DropFooters(
      table, "agent",
      [&](const std::string& id) {
        return (lists != nullptr && lists->Find("agent")->HasText(id)) ||
               std::ranges::any_of(table.columns, [](const Column& column) {
                 return !column.heading.is_attribute && column.heading.name != "agent" &&
                        column.heading.subject == kNone && column.codes.back() != Column::kBlank;
               });
      },
      draft.findings);
  KeepOneRowEach(table, draft);
  index.source = table.name;
  return DefineIds(table, *table.Find("agent"), /*unique=*/true, index, draft.findings);
}

}  // namespace

bool ReadAgents(Draft& draft) {
  Findings& findings = draft.findings;
  Source* applications = TakeTable(draft, kApplications, Search::kByName, [&](Source& source) {
    return HoldsLists(source, draft, Evidence::kWeak);
  });
  Source* agents_source = TakeTable(draft, kAgents, Search::kByName, [&](Source& source) {
    return ProposeAgents(source, draft).Fits() || HoldsLists(source, draft, Evidence::kWeak);
  });
  const size_t faults = findings.fault_count();
  auto [source, chosen] = FindLists(applications, agents_source, draft);
  if (source == nullptr) {
    if (agents_source != nullptr && !agents_source->Open().ok())
      findings.Fault(agents_source->Open().status());
    if (findings.fault_count() == faults) ReportNoTable(draft, kApplications);
    return false;
  }
  if (chosen.layout == nullptr &&
      draft.options.layout.empty()) {  // So that the fault is a missing column.
    chosen = {&kRowsLayout,
              {.header = draft.Propose(*source, {.required = {"agent", "choice", "branch"}})}};
  }
  Recognition& found = chosen.recognition;
  if (chosen.layout == nullptr)
    found.refusal = "its columns do not fit --layout " + draft.options.layout;
  if (found.evidence < Evidence::kWords &&
      !(chosen.layout == &kRowsLayout && found.header.Fits()) &&
      IsSideways(*source, agents_source, draft))
    found.refusal =
        "the agents are across the top, but each needs a row; transpose the table, as a "
        "spreadsheet's Paste Special does";
  const std::string name = source->Open().ok() ? (*source->Open())->name : "";
  if (!found.refusal.empty()) {
    findings.Fault(name, found.refusal);
    return false;
  }
  if (!found.warning.empty()) findings.Warn(name, found.warning);
  const Layout& layout = *chosen.layout;
  source->entry.layout = layout.description;

  Table* agents = nullptr;
  bool defined = false;
  if (agents_source != nullptr && agents_source != source) {
    agents = LoadAgentRows(*agents_source, ProposeAgents(*agents_source, draft), draft);
    if (agents == nullptr) return false;
    // Unless it takes the lists to tell a total from an agent, their ids are looked up as they
    // load.
    defined = !layout.row_for_each_agent && found.header.Has("agent") &&
              !MayEndWithFooter(*agents, "agent");
    if (defined) {
      DefineAgents(*agents, nullptr, draft.agents, draft);
      found.header.headings[found.header.Find("agent")].ids = &draft.agents.ids;
    }
  }
  Table* lists = LoadAgentRows(*source, std::move(found.header), draft);
  if (lists == nullptr) return false;
  if (agents != nullptr) {
    IdIndex senders;
    if (layout.row_for_each_agent) DefineAgents(*lists, nullptr, senders, draft);
    if (!defined) DefineAgents(*agents, lists, draft.agents, draft);
    draft.agent_of_row =
        ResolveIds(*lists, *lists->Find("agent"), {.noun = "agent"}, draft.agents, findings);
  } else if (layout.row_for_each_agent) {
    draft.agent_of_row = DefineAgents(*lists, nullptr, draft.agents, draft);
  } else {
    draft.agents.source = lists->name;
    draft.agent_of_row =
        DefineIds(*lists, *lists->Find("agent"), /*unique=*/false, draft.agents, findings);
    WarnOfLookalikes(*lists, draft.agents, findings);
  }
  layout.read(*lists, draft.agent_of_row, draft);
  TidyLists(*lists, draft);

  draft.has_agents_table = agents != nullptr || layout.row_for_each_agent;
  if (!layout.row_for_each_agent)
    draft.AddAttributes(*lists, Attribute::kContract, &draft.contracts.rows);
  if (agents != nullptr) draft.AddAttributes(*agents, Attribute::kAgent, nullptr);
  if (layout.row_for_each_agent) {
    for (const Column& column : lists->columns) {
      if (column.heading.is_attribute && !column.heading.unused &&
          draft.HasAttribute(column.heading.name, false))
        findings.Fault(lists->Place(column), draft.agents.source,
                       " has such a column too; rename one");
    }
    const size_t known = draft.attributes.size();
    draft.AddAttributes(
        *lists, Attribute::kAgent,
        &draft.row_maps.emplace_back(FirstRows(draft.agent_of_row, draft.agents.ids.size())));
    // A name or an address that both tables have is kept once.
    const auto twins = std::remove_if(
        draft.attributes.begin() + known, draft.attributes.end(), [&](const Attribute& each) {
          return std::any_of(draft.attributes.begin(), draft.attributes.begin() + known,
                             [&](const Attribute& other) {
                               return other.owner == Attribute::kAgent &&
                                      other.name() == each.name();
                             });
        });
    draft.attributes.erase(twins, draft.attributes.end());
  }
  if (!draft.usage.terms_place().empty() && lists->Find("terms") == nullptr &&
      draft.contracts.terms.empty() && draft.contracts.size() > 0) {
    findings.Fault(draft.usage.terms_place(), "the rule reads terms, but ", lists->name,
                   " has no such column; add it, or name it with --column terms=HEADER");
  }
  return true;
}

}  // namespace slotmatch::tables
