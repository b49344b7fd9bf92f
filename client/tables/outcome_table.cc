#include "client/tables/outcome_table.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "client/forms/agent_view.h"
#include "client/forms/outcome_builder.h"
#include "client/tables/column_values.h"
#include "client/tables/loader.h"
#include "client/tables/roles.h"
#include "client/tables/speller.h"
#include "core/base/status_macros.h"

namespace slotmatch::tables {
namespace {

void LearnIds(const v1::Market& market, Speller& agents, Speller& branches, Speller& terms,
              Speller& slots) {
  ForEachAgent(market, [&](const AgentView& agent) { agents.Expect(agent.id()); });
  for (const v1::Branch& branch : market.branches()) {
    branches.Know(branch.id());
    int position = 0;
    for (const v1::SlotGroup& group : branch.slots()) {
      ++position;
      slots.Know(group.id().empty() ? absl::StrCat(position) : group.id());
    }
  }
  terms.Know("");
  for (const v1::HeldSeat& seat : market.held()) terms.Know(seat.terms());
  for (const v1::Agent& agent : market.agents()) {
    for (const v1::Preference& preference : agent.preferences()) terms.Know(preference.terms());
  }
  for (const v1::AgentBlock& block : market.agent_blocks()) {
    for (const std::string& text : block.terms().dictionary()) terms.Know(text);
    for (const std::string& text : block.held().terms().dictionary()) terms.Know(text);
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

}  // namespace

absl::StatusOr<v1::Outcome> ReadOutcomeTable(Sheet sheet, const v1::Market& market,
                                             const ReadOptions& options, Findings& findings) {
  const TableSpec spec{.required = {"agent", "branch"},
                       .optional = {"terms", "slot", "choice"},
                       .keep_spaces = true};
  std::optional<Table> table =
      LoadTable(sheet, ProposeHeader(sheet, spec, options), options, findings);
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
  RowValues choices;
  if (Column* choice = table->Find("choice"))
    choices = ReadWholeNumbers(*table, *choice, options, findings);

  v1::Outcome outcome;
  OutcomeBuilder seats(market);
  for (size_t row = 0; row < table->size(); ++row) {
    // Rows name branches in no order. Fetched many at once, their cache misses overlap.
    if (constexpr size_t kBatch = 64; row % kBatch == 0) {
      for (size_t next = row; next < std::min(row + kBatch, table->size()); ++next)
        seats.Prefetch(branches.Prefetch(next));
    }
    const absl::string_view agent = agents(row), branch = branches(row);
    if (row + 1 == table->size() && IsTotalLabel(agent) && !agents.Knows(agent)) {
      findings.Warn(table->Place(row), "skipped the ", Quote(agent), " row");
    } else if (branch.empty()) {
      outcome.add_unmatched_agents(agent.data(), agent.size());
    } else {
      seats.Add(agent, branch, terms(row), slots(row),
                choices.column == nullptr || choices[row] == kNone ? 0 : choices[row]);
    }
  }
  seats.MoveTo(outcome);
  RETURN_IF_ERROR(findings.status());
  return outcome;
}

}  // namespace slotmatch::tables
