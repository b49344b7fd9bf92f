// The rows of a CSV file or of a worksheet, before any has a meaning.

#ifndef SLOTMATCH_CLIENT_SHEETS_ROWS_H_
#define SLOTMATCH_CLIENT_SHEETS_ROWS_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace slotmatch::tables {

struct Cell {
  // What a workbook knows of a cell beyond its text.
  enum Mark : uint8_t {
    kFormula = 1,
    kUncalculated = 2,  // A formula whose saved result may be a stand-in, or out of date.
    kMergedDown = 4,    // A copy of the cell above, which is merged over it.
    kMergedAcross = 8,  // Empty, under a cell to its left.
    kRestyled = 16,     // A number that is shown otherwise than it is stored.
    kOddPercent = 32,   // Shown as a percentage among plain numbers, and given as it is stored.
  };

  absl::string_view text;  // UTF-8.
  bool is_number = false;  // Stored as a number, so a point in `text` is a decimal point.
  uint8_t marks = 0;
};

struct Row {
  uint64_t number = 0;  // As a spreadsheet shows it, from 1.
  std::vector<Cell> cells;
  bool marked = false;  // Some cell has a mark.
};

class RowReader {
 public:
  virtual ~RowReader() = default;

  // False at the end, or at a fault. The cells are valid until the next call.
  virtual bool Next(Row& row) = 0;
  virtual void Rewind() = 0;
  // Why Next returned false, with the place but not the file's name.
  virtual absl::Status status() const = 0;
  // Progress, in any one unit.
  virtual uint64_t done() const = 0;
  virtual uint64_t total() const = 0;
  // What separates cells; 0 in a workbook.
  virtual char delimiter() const = 0;
  // Readers for consecutive parts of what is left, each counting rows from 1; none if that is too
  // little to share among threads. A cut that falls inside a cell gives the part before it a fault.
  virtual std::vector<std::unique_ptr<RowReader>> Split(size_t /*most*/) const { return {}; }
};

// One table, and each way in which it might be split into cells. Its header settles which.
struct Sheet {
  std::string name;  // For messages.
  std::vector<std::unique_ptr<RowReader>> readings;
};

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_SHEETS_ROWS_H_
