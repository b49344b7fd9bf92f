// Writes an .xlsx workbook. The same cells always give the same bytes.

#ifndef SLOTMATCH_CLIENT_SHEETS_WORKBOOK_WRITER_H_
#define SLOTMATCH_CLIENT_SHEETS_WORKBOOK_WRITER_H_

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "client/sheets/sheet_writer.h"

namespace slotmatch::tables {

using NamedParts = std::vector<std::pair<std::string, std::string>>;

// Gives the XML of a worksheet. Text cells are never formulas.
std::unique_ptr<SheetWriter> NewWorksheetWriter();

// Makes a workbook of (sheet name, XML) pairs. Names are plain words.
absl::StatusOr<std::string> PackWorkbook(NamedParts sheets);

// Makes a zip archive of (path, content) pairs.
absl::StatusOr<std::string> Zip(const NamedParts& parts);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_SHEETS_WORKBOOK_WRITER_H_
