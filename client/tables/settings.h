// The optional table for the parts of a market that have no row elsewhere, and for how to read the
// rest.

#ifndef SLOTMATCH_CLIENT_TABLES_SETTINGS_H_
#define SLOTMATCH_CLIENT_TABLES_SETTINGS_H_

#include <string>
#include <vector>

#include "client/tables/draft.h"
#include "client/tables/rule_cells.h"

namespace slotmatch::tables {

// Sets the lottery, the market's own rules, and whichever options the caller has left open.
void ReadSettings(Draft& draft);

// Warns of each `exact_text` that its column no longer has. Call it once every table is loaded.
void CheckExactTexts(Draft& draft);

// The setting that declares a column to be of `type`.
const char* DeclarationOf(ValueType type);

// A setting whose value is a rule.
struct RuleSetting {
  const char* name;
  RuleKind kind;
  RuleUsage Draft::* scope;  // Null if it is over the branch.
  std::string& (*in)(v1::Market& market);
};
const std::vector<RuleSetting>& RuleSettings();

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_SETTINGS_H_
