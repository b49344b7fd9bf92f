#include "client/tables/footers.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "core/base/text.h"

namespace slotmatch::tables {

bool MayEndWithFooter(Table& table, absl::string_view role) {
  if (table.size() == 0) return false;
  const size_t row = table.size() - 1;
  const Column& ids = *table.Find(role);
  const std::string id = ids.Spell(row);
  const bool alone = std::all_of(
      table.columns.begin(), table.columns.end(),
      [&](const Column& column) { return &column == &ids || column.codes[row] == Column::kBlank; });
  const bool apart = row > 0 && table.RowNumber(row) > table.RowNumber(row - 1) + 1;
  return IsTotalLabel(id) ||
         (alone && (absl::StartsWith(id, "```") || absl::StrContains(id, ": ") ||
                    (apart && absl::StrContains(id, ' '))));
}

void DropFooters(Table& table, absl::string_view role,
                 absl::FunctionRef<bool(const std::string& id)> in_use, Findings& findings) {
  for (int n = 0; n < 5 && MayEndWithFooter(table, role); ++n) {
    const std::string id = table.Find(role)->Spell(table.size() - 1);
    if (in_use(id)) return;
    findings.Warn(table.Place(table.size() - 1), "skipped the ", Quote(id), " row");
    table.DropLastRow("a total or a note");
  }
}

}  // namespace slotmatch::tables
