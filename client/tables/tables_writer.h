// Writes a valid market as tables. The result is read back before it is returned, so a market that
// tables would change in any way is refused, with an error that says what they cannot hold.

#ifndef SLOTMATCH_CLIENT_TABLES_TABLES_WRITER_H_
#define SLOTMATCH_CLIENT_TABLES_TABLES_WRITER_H_

#include <string>

#include "absl/status/statusor.h"
#include "client/sheets/workbook_writer.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch::tables {

// The name and CSV text of all five tables, in the order of TableKind.
absl::StatusOr<NamedParts> MarketToCsv(const v1::Market& market);

absl::StatusOr<std::string> MarketToWorkbook(const v1::Market& market);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_TABLES_WRITER_H_
