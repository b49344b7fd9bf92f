#include "client/tables/market_tables.h"

#include <utility>

#include "client/tables/agent_tables.h"
#include "client/tables/attributes.h"
#include "client/tables/blocks.h"
#include "client/tables/branch_tables.h"
#include "client/tables/choose_table.h"
#include "client/tables/held_table.h"
#include "client/tables/joined_attributes.h"
#include "client/tables/leftovers.h"
#include "client/tables/limit_tables.h"
#include "client/tables/rankings_table.h"
#include "client/tables/settings.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

// Each step reports all that it can, and runs only if those that it relies on could be done. The
// rules come first, since they say which columns to load, and the branches before the agents,
// since their ids show how the lists are laid out.
void ReadSteps(Draft& draft) {
  ApplySourceFlags(draft);
  ReadSettings(draft);
  ApplySourceFlags(draft);
  if (!draft.findings.ok() || !ReadBranches(draft)) return;
  ReadMinimums(draft);
  ReadPools(draft);
  for (const std::string& expression : draft.options.expressions) {
    // The service reports a syntax error in one of these.
    if (const auto parsed = ParseExpression(expression); parsed.ok())
      draft.usage.AddValue(*parsed, false, absl::StrCat("the expression ", Quote(expression)));
  }
  LoadBranchAttributes(draft);
  if (!ReadAgents(draft)) return;
  JoinAttributes(draft);
  ReadRankings(draft);
  ReadHeld(draft);
  ReadDeclined(draft);
  ReadAttributes(draft);
  CheckExactTexts(draft);
}

}  // namespace

absl::StatusOr<MarketFile> ReadTables(TableSet set, const ReadOptions& options) {
  Findings findings;
  Draft draft(std::move(set), options, findings);
  ColumnTally tally;
  draft.options.tally = &tally;
  ReadSteps(draft);
  RETURN_IF_ERROR(findings.status());
  Account account = CloseAccount(draft);
  RETURN_IF_ERROR(findings.status());
  // The caller's --column may be meant for another of its files, but a setting's is meant for
  // these.
  for (size_t m = 0; m < options.columns.size() && options.tally != nullptr; ++m) {
    options.tally->some_table = true;
    if (tally.present.contains(m)) options.tally->present.insert(m);
    if (!tally.applied.insert(m).second) options.tally->applied.insert(m);
  }
  RETURN_IF_ERROR(CheckColumnFlags(draft.options, tally, findings.warnings()));
  AddAgentBlocks(draft);
  return MarketFile{std::move(draft.market), std::move(findings.warnings()), std::move(account)};
}

}  // namespace slotmatch::tables
