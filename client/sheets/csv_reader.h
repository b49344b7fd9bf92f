// Splits delimited text into rows.

#ifndef SLOTMATCH_CLIENT_SHEETS_CSV_READER_H_
#define SLOTMATCH_CLIENT_SHEETS_CSV_READER_H_

#include <string>

#include "client/sheets/input_file.h"
#include "client/sheets/rows.h"

namespace slotmatch::tables {

// A reading of UTF-8 `text` for each usual delimiter, or for the one that a `sep=` line names.
// Lines may end in any way.
Sheet CsvSheet(std::string name, const Bytes& text);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_SHEETS_CSV_READER_H_
