// Chooses the file or sheet that is each table.

#ifndef SLOTMATCH_CLIENT_TABLES_CHOOSE_TABLE_H_
#define SLOTMATCH_CLIENT_TABLES_CHOOSE_TABLE_H_

#include "absl/functional/function_ref.h"
#include "client/tables/draft.h"

namespace slotmatch::tables {

// Applies --table and --ignore to the sources. It may be called again when the settings add more.
void ApplySourceFlags(Draft& draft);

// How far to look.
enum class Search {
  kByName,     // A name with a prefix or a suffix counts only where plain names make no market.
  kAnyName,    // Such a name counts.
  kByContent,  // Failing those, any source that fits and that no better claim has.
};

// Gives the best source for a table its role, and returns it. A source whose name leaves doubt
// must pass `fits`. Returns null if there is none, or after reporting that there are two.
Source* TakeTable(Draft& draft, TableKind kind, Search search,
                  absl::FunctionRef<bool(Source&)> fits);
// The same, for a table that fits if it has the required columns.
Source* TakeTable(Draft& draft, TableKind kind, const TableSpec& spec);

// Whether nothing has a claim on `source`, so that it may be read for what it holds.
bool IsSpare(const Source& source);

// Whether the name of `source` has that of an attribute, as "Distances 2027.csv" has distance.
bool IsNamedAfter(const Source& source, const std::string& attribute);

// Reports that there is no such table, and what there is.
void ReportNoTable(Draft& draft, TableKind kind);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_CHOOSE_TABLE_H_
