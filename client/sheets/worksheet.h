// Reads the cells of one worksheet.

#ifndef SLOTMATCH_CLIENT_SHEETS_WORKSHEET_H_
#define SLOTMATCH_CLIENT_SHEETS_WORKSHEET_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/sheets/cell_format.h"
#include "client/sheets/findings.h"
#include "client/sheets/package.h"
#include "client/sheets/rows.h"
#include "client/sheets/text_index.h"

namespace slotmatch::tables {

// What a workbook's sheets share.
struct SharedParts {
  TextIndex strings;
  std::vector<CellFormat> formats;  // By style number.
  bool from_1904 = false;
  bool never_calculated = false;  // Written by a program that leaves that to the spreadsheet.
  bool may_be_stale = false;      // Saved without calculating.
};

// Gathers the text of a string element from its runs, leaving out pronunciation guides.
struct RichText {
  void Start(absl::string_view element) { phonetic |= element == "rPh"; }
  void End(absl::string_view element, absl::string_view content) {
    if (element == "t" && !phonetic) AppendUnescaped(text, content);
    if (element == "rPh") phonetic = false;
  }

  std::string text;
  bool phonetic = false;
};

// Formulas give their saved results. Cells merged down a column all have the top one's value.
absl::StatusOr<std::unique_ptr<RowReader>> ReadWorksheet(Package& package, const std::string& part,
                                                         std::shared_ptr<const SharedParts> shared,
                                                         const std::string& name,
                                                         Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_SHEETS_WORKSHEET_H_
