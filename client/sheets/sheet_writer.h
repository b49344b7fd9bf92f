// Writes one table, cell by cell, in some format.

#ifndef SLOTMATCH_CLIENT_SHEETS_SHEET_WRITER_H_
#define SLOTMATCH_CLIENT_SHEETS_SHEET_WRITER_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace slotmatch::tables {

class SheetWriter {
 public:
  virtual ~SheetWriter() = default;

  // "" leaves the cell empty.
  virtual void Text(absl::string_view text) = 0;
  virtual void Number(double number) = 0;
  virtual void Flag(bool flag) = 0;
  virtual void EndRow() = 0;
  // The finished content, or what the format cannot hold. Call it once.
  virtual absl::StatusOr<std::string> Finish() = 0;
};

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_SHEETS_SHEET_WRITER_H_
