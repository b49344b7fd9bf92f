// Lists everything in a folder or a workbook that could be one of a market's tables.

#ifndef SLOTMATCH_CLIENT_TABLES_TABLE_SET_H_
#define SLOTMATCH_CLIENT_TABLES_TABLE_SET_H_

#include <deque>
#include <functional>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "client/sheets/findings.h"
#include "client/sheets/input_file.h"
#include "client/sheets/rows.h"
#include "client/tables/read_options.h"
#include "client/tables/table_names.h"

namespace slotmatch::tables {

// A file, or a sheet of a workbook.
class Source {
 public:
  // Reads it on the first call. The sheet stays valid until Close.
  absl::StatusOr<Sheet*> Open();
  void Close() { sheet_.reset(); }
  // Whether it opens, and has no cell.
  bool IsEmpty();
  // Whether --table or --ignore means it by `name`.
  bool IsCalled(absl::string_view name) const;

  Account::Source entry;         // It is in use once it has a role.
  std::string file, sheet_name;  // Either may be "".
  std::optional<TableMatch> match;
  // Null if it is no table, and then `entry` has the reason.
  std::function<absl::StatusOr<Sheet>(Findings&)> opener;
  Findings opening;  // Warnings that matter only if it is used.
  bool ignored = false;

 private:
  std::optional<absl::StatusOr<Sheet>> sheet_;
};

struct TableSet {
  // Adds a file, or each sheet if it is a workbook. `read` is called only if it is needed.
  void AddFile(const std::string& path, const std::function<absl::StatusOr<Bytes>()>& read,
               const std::string& encoding);

  std::string name;  // Of the folder or the workbook.
  std::deque<Source> sources;
};

absl::StatusOr<TableSet> OpenFolder(const std::string& path, const ReadOptions& options);
absl::StatusOr<TableSet> OpenWorkbook(const Bytes& bytes, const std::string& name);

// Opens one table: delimited text, or a workbook's sheet called `sheet_name`, or its only one that
// is not empty.
absl::StatusOr<Sheet> OpenSheet(const Bytes& bytes, const std::string& name,
                                absl::string_view sheet_name, const ReadOptions& options,
                                Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_TABLE_SET_H_
