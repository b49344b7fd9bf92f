// Finds the tables of a market among a folder's files or a workbook's sheets.

#ifndef SLOTMATCH_CLIENT_TABLES_TABLE_SET_H_
#define SLOTMATCH_CLIENT_TABLES_TABLE_SET_H_

#include <array>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "client/sheets/findings.h"
#include "client/sheets/input_file.h"
#include "client/sheets/rows.h"
#include "client/tables/read_options.h"

namespace slotmatch::tables {

enum TableKind { kApplications, kSlots, kAgents, kBranches, kSettings };
inline constexpr std::array<const char*, 5> kTableNames = {"applications", "slots", "agents",
                                                           "branches", "settings"};

struct TableSet {
  std::string name;                                             // Of the folder or the workbook.
  std::array<std::optional<Sheet>, kTableNames.size()> sheets;  // By TableKind.
};

absl::StatusOr<TableSet> OpenFolder(const std::string& path, const ReadOptions& options,
                                    Findings& findings);
absl::StatusOr<TableSet> OpenWorkbook(const Bytes& bytes, const std::string& name,
                                      Findings& findings);

// Opens one table: delimited text, or a workbook's sheet called `sheet_name`, or its only one.
absl::StatusOr<Sheet> OpenSheet(const Bytes& bytes, const std::string& name,
                                absl::string_view sheet_name, const ReadOptions& options,
                                Findings& findings);

// Which table a folder's file would be read as, and whether by the table's own name rather than an
// everyday one such as students.csv.
struct TableMatch {
  TableKind kind;
  bool own_name;
};
std::optional<TableMatch> MatchFile(const std::string& path);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_TABLE_SET_H_
