// Loads the rows below a header. Each row of the file goes into the table or into its account.

#ifndef SLOTMATCH_CLIENT_TABLES_LOADER_H_
#define SLOTMATCH_CLIENT_TABLES_LOADER_H_

#include <optional>

#include "client/sheets/findings.h"
#include "client/sheets/rows.h"
#include "client/tables/header.h"
#include "client/tables/table.h"

namespace slotmatch::tables {

// Passes over empty rows, repeats of the header, formulas that were filled down past the data, and
// totals and notes that lack a required cell. Returns nothing if the table cannot be read.
std::optional<Table> LoadTable(Sheet& sheet, Header header, const ReadOptions& options,
                               Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_LOADER_H_
