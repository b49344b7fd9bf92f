// Reads a column as one given type. A cell that does not fit is a fault, never a guess.

#ifndef SLOTMATCH_CLIENT_TABLES_COLUMN_VALUES_H_
#define SLOTMATCH_CLIENT_TABLES_COLUMN_VALUES_H_

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/cells/dates.h"
#include "client/forms/rule_usage.h"
#include "client/sheets/findings.h"
#include "client/tables/read_options.h"
#include "client/tables/table.h"

namespace slotmatch::tables {

// A column, and the value of each of its entries.
struct Values {
  // For numbers and flags; NaN if missing.
  double Number(size_t row) const {
    const uint32_t code = column->codes[row];
    return (code & Column::kInteger) != 0 ? code & ~Column::kInteger : numbers[code];
  }
  // For text; "" if missing.
  const std::string& Text(size_t row) const { return texts[column->codes[row]]; }
  bool Has(size_t row) const {
    return type == ValueType::kText ? !Text(row).empty() : !std::isnan(Number(row));
  }

  // The first row from `start` whose code passes `test`, or the table's size.
  size_t FindRow(absl::FunctionRef<bool(uint32_t)> test, size_t start = 0) const;
  // `FILE, row 7, column "score"`.
  std::string Place(size_t row) const { return table->Place(row, *column); }

  const Table* table = nullptr;
  Column* column = nullptr;
  ValueType type = ValueType::kNumber;
  std::vector<double> numbers;
  std::vector<std::string> texts;
};

struct NumberHints {
  bool whole = false;        // A count or a rank, where 1,200 cannot be a fraction.
  bool allow_flags = false;  // Yes is 1 and no is 0.
  double compared_with = 0;  // The largest number that a rule compares the column with.
  absl::string_view advice;  // Ends the message about a cell that is not a number.
};

// Each of these sets the type and the values, and reports the cells that do not fit.
void ReadNumbers(Values& values, const NumberHints& hints, const ReadOptions& options,
                 Findings& findings);
void ReadFlags(Values& values, Findings& findings);
// Returns the first moment, so that the caller can tell whether two columns can be compared.
std::optional<Moment> ReadDates(Values& values, MomentStyle style, const ReadOptions& options,
                                Findings& findings);

// The whole number from 0 to 2,147,483,647 in each row; kNone if it is missing, or after a fault.
RowValues ReadWholeNumbers(const Table& table, Column& column, const ReadOptions& options,
                           Findings& findings);

// The flag in each row of the column with this role; false if it is missing, or there is no column.
std::vector<bool> ReadFlagColumn(Table& table, absl::string_view role, Findings& findings);

// Reports the first few cells that hold an entry marked in `bad`, each as `"TEXT" complaint`.
void ReportCells(const Values& values, const std::vector<bool>& bad, absl::string_view complaint,
                 Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_COLUMN_VALUES_H_
