// Finds a table's header, and says what each column is for.

#ifndef SLOTMATCH_CLIENT_TABLES_HEADER_H_
#define SLOTMATCH_CLIENT_TABLES_HEADER_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "client/sheets/findings.h"
#include "client/sheets/rows.h"
#include "client/tables/read_options.h"

namespace slotmatch::tables {

// The columns that a kind of table has. Roles are slotmatch's own names, such as "agent".
struct TableSpec {
  std::vector<std::string> required, optional;
  std::vector<std::string> attributes;  // The names that rules use, in lower case.
  bool keep_unused = false;             // Every other named column is an attribute too.
  bool numbered_choices = false;        // "choice 1", "terms 1" and so on are roles.
  bool keep_spaces = false;             // Cells are not trimmed.
};

struct Heading {
  std::string text;  // As the file has it.
  std::string name;  // The role or attribute; "" if the column is not read.
  bool is_attribute = false;
};

struct Header {
  RowReader* reader = nullptr;  // The sheet's right reading, placed after the header.
  uint64_t row = 0;
  std::vector<Heading> headings;
};

// The header is the row near the top, or the pair of rows, that names the most known columns.
// Returns nothing after a fault.
std::optional<Header> FindHeader(Sheet& sheet, const TableSpec& spec, const ReadOptions& options,
                                 Findings& findings);

// The role among `roles` that `heading` is probably a misspelling of, or "".
std::string MisspeltRole(const std::string& heading, const std::vector<std::string>& roles);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_HEADER_H_
