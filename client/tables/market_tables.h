// Makes a market of its tables. docs/files.md gives the rules.

#ifndef SLOTMATCH_CLIENT_TABLES_MARKET_TABLES_H_
#define SLOTMATCH_CLIENT_TABLES_MARKET_TABLES_H_

#include "absl/status/statusor.h"
#include "client/tables/read_options.h"
#include "client/tables/table_set.h"

namespace slotmatch::tables {

absl::StatusOr<MarketFile> ReadTables(TableSet set, const ReadOptions& options);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_MARKET_TABLES_H_
