// Matches the words of a header to the columns that a kind of table has.

#ifndef SLOTMATCH_CLIENT_TABLES_ROLES_H_
#define SLOTMATCH_CLIENT_TABLES_ROLES_H_

#include <string>
#include <vector>

#include "client/tables/header.h"

namespace slotmatch::tables {

// One row, read as if it were the header.
struct NamedRow {
  std::vector<Heading> headings;
  std::vector<std::string> faults;
  bool complete = true;  // It has every required column.
  size_t known = 0;
  size_t width = 0;  // Up to the last cell with text, so that a title is narrower than a header.
};

NamedRow NameColumns(const std::vector<std::string>& texts, const TableSpec& spec,
                     const ReadOptions& options);

// Whether `text` is the role's name, or another word for it.
bool IsWordFor(const std::string& role, absl::string_view text);

// The role among `roles` that `heading` is probably a misspelling of, or "".
std::string MisspeltRole(const std::string& heading, const std::vector<std::string>& roles);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_ROLES_H_
