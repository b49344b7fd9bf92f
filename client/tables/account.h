// What became of every file, sheet, row and column of a market in tables. Each is either used in a
// named role, or set aside for a named reason.

#ifndef SLOTMATCH_CLIENT_TABLES_ACCOUNT_H_
#define SLOTMATCH_CLIENT_TABLES_ACCOUNT_H_

#include <cstdint>
#include <string>
#include <vector>

namespace slotmatch {

struct Account {
  struct Column {
    std::string header;
    size_t number = 0;  // From 1.
    std::string role, reason;
    bool suspect = false;  // No role or rule reads it, yet it looks like data.
  };
  // The rows that were set aside for one reason.
  struct Rows {
    std::string reason;
    uint64_t first = 0, count = 0;
  };
  // A file, or a sheet of a workbook.
  struct Source {
    std::string name;  // Within the folder or the workbook.
    std::string path;  // Of its file, if it is in a folder.
    std::string role, reason;
    std::string layout;  // Where a table can have several.
    uint64_t header_row = 0, rows_read = 0;
    std::vector<Rows> skipped;
    std::vector<Column> columns;
  };

  std::vector<Source> sources;       // Empty for JSON, text format and binary.
  std::vector<std::string> changes;  // What the flags for untidy answers did.
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_TABLES_ACCOUNT_H_
