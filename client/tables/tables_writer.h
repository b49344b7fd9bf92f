// Writes a valid market as tables. The result is read back before it is returned, so a market that
// tables would change in any way is refused, with an error that says what they cannot hold.

#ifndef SLOTMATCH_CLIENT_TABLES_TABLES_WRITER_H_
#define SLOTMATCH_CLIENT_TABLES_TABLES_WRITER_H_

#include <string>

#include "absl/status/statusor.h"
#include "client/sheets/workbook_writer.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch::tables {

// The name and CSV text of every table, in the order of TableKind. One that comes after the
// settings has only its header if the market has no use for it.
absl::StatusOr<NamedParts> MarketToCsv(const v1::Market& market);

// Whether a file of MarketToCsv is such a table.
bool IsNeedless(size_t kind, const std::string& csv);

absl::StatusOr<std::string> MarketToWorkbook(const v1::Market& market);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_TABLES_WRITER_H_
