// What a workbook's stored values stand for. Dates and padded ids are numbers with a format.

#ifndef SLOTMATCH_CLIENT_SHEETS_CELL_FORMAT_H_
#define SLOTMATCH_CLIENT_SHEETS_CELL_FORMAT_H_

#include <string>

#include "absl/strings/string_view.h"

namespace slotmatch::tables {

struct CellFormat {
  // For one of the formats that Excel knows by number.
  static CellFormat BuiltIn(int id);
  // For a format code, such as "dd/mm/yyyy" or "00000".
  static CellFormat FromCode(absl::string_view code);

  // The text of a number in this format: a date in ISO 8601, a percentage with its sign, a whole
  // number with its leading zeros, and any other in full. `from_1904` is the workbook's choice of
  // day 0.
  std::string Render(double number, bool from_1904) const;

  // Whether a spreadsheet shows `number` as other text than its plain digits.
  bool Restyles(double number) const;

  bool decorated = false;  // With separators, fixed decimals or text of its own.
  bool date = false, time = false, percent = false;
  size_t digits = 0;
};

// `number` to the 15 digits that a spreadsheet shows and compares. Whole numbers stay as they are.
double AsShown(double number);

// Appends `text`, in which _x000D_ stands for the character U+000D, and so on. Joins accents.
void AppendUnescaped(std::string& out, absl::string_view text);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_SHEETS_CELL_FORMAT_H_
