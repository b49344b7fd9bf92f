// Reads the table of slot groups.

#ifndef SLOTMATCH_CLIENT_TABLES_SLOTS_TABLE_H_
#define SLOTMATCH_CLIENT_TABLES_SLOTS_TABLE_H_

#include <cstdint>
#include <vector>

#include "client/forms/rule_usage.h"
#include "client/sheets/findings.h"
#include "client/tables/read_options.h"
#include "client/tables/table.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch::tables {

TableSpec SlotsSpec();

// The text of one rule for each entry of its column.
struct SlotRules {
  std::vector<std::string> eligible, order_by;
};

// Checks the columns and the syntax of the rules, and records what the rules use.
SlotRules ReadRules(Table& slots, RuleUsage& usage, Findings& findings);

// Adds each row's group to its branch of `market`; `branches` has that branch's number.
void AddSlotGroups(Table& slots, const SlotRules& rules, const std::vector<uint32_t>& branches,
                   const ReadOptions& options, v1::Market& market, Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_SLOTS_TABLE_H_
