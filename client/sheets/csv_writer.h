// Writes CSV that is safe to open in a spreadsheet.

#ifndef SLOTMATCH_CLIENT_SHEETS_CSV_WRITER_H_
#define SLOTMATCH_CLIENT_SHEETS_CSV_WRITER_H_

#include <string>

#include "absl/strings/string_view.h"

namespace slotmatch {

// Appends one field of text, quoted as RFC 4180 requires. Text that a spreadsheet would run as a
// formula (it starts with =, +, - or @, after any apostrophes) gains a leading apostrophe, which
// StripFormulaGuard removes. So append a negative number directly, and not through this.
void AppendCsvField(std::string& out, absl::string_view text);

// What to put before `csv` in a file: a byte-order mark if Excel needs it to see UTF-8, else "".
absl::string_view CsvFilePrefix(absl::string_view csv);

// The text that AppendCsvField was given, from the unquoted field.
absl::string_view StripFormulaGuard(absl::string_view field);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_SHEETS_CSV_WRITER_H_
