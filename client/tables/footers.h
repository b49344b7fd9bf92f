// Totals and remarks at the end of a table, which have all its required cells.

#ifndef SLOTMATCH_CLIENT_TABLES_FOOTERS_H_
#define SLOTMATCH_CLIENT_TABLES_FOOTERS_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "client/sheets/findings.h"
#include "client/tables/table.h"

namespace slotmatch::tables {

// Whether the last row looks like one. `role` is that of the table's ids.
bool MayEndWithFooter(Table& table, absl::string_view role);

// Drops each such row, with a warning, unless `in_use` shows that the last row's id is real.
void DropFooters(Table& table, absl::string_view role,
                 absl::FunctionRef<bool(const std::string& id)> in_use, Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_FOOTERS_H_
