// Makes a market of its tables. docs/files.md gives the rules.

#ifndef SLOTMATCH_CLIENT_TABLES_MARKET_TABLES_H_
#define SLOTMATCH_CLIENT_TABLES_MARKET_TABLES_H_

#include "absl/status/statusor.h"
#include "client/sheets/findings.h"
#include "client/tables/read_options.h"
#include "client/tables/table_set.h"

namespace slotmatch::tables {

// `set` has a slots table, and applications or agents. `findings` may hold warnings already.
absl::StatusOr<MarketFile> ReadTables(TableSet set, ReadOptions options, Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_MARKET_TABLES_H_
