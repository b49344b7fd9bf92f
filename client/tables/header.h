// Finds a table's header, and says what each column is for.

#ifndef SLOTMATCH_CLIENT_TABLES_HEADER_H_
#define SLOTMATCH_CLIENT_TABLES_HEADER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "client/sheets/findings.h"
#include "client/sheets/rows.h"
#include "client/sheets/text_index.h"
#include "client/tables/read_options.h"

namespace slotmatch::tables {

// The columns that a kind of table has. Roles are slotmatch's own names, such as "agent".
struct TableSpec {
  std::vector<std::string> required, optional;
  std::vector<std::string> attributes;  // The names that rules use, in lower case.
  bool numbered_choices = false;        // "choice 1", "terms 1" and so on are roles.
  bool keep_spaces = false;             // Ids are not trimmed.
};

struct Heading {
  // The fuller of its texts.
  const std::string& wording() const { return also.empty() ? text : also; }
  // Whether the column may yet be given a role.
  bool free() const { return name.empty() && ignored.empty(); }

  std::string text;  // As the file has it.
  std::string name;  // The role or attribute; "" if the column is not read.
  bool is_attribute = false;
  std::string also;                // In a survey tool's second header row.
  std::string ignored;             // Why it is set aside, if that is on purpose.
  bool unused = false;             // An attribute that is kept though no rule uses it.
  bool numeric = false;            // Likely to hold small whole numbers.
  bool by_numbers = false;         // Its role was found from its numbers, and not from its words.
  int mapping = -1;                // The place in ReadOptions::columns of the flag that named it.
  uint32_t subject = kNone;        // The branch or the agent that the heading names, in a matrix.
  const TextIndex* ids = nullptr;  // What the cells refer to, if that may be a long list.
};

using TextRows = std::vector<std::vector<std::string>>;

struct Header {
  // The column with this role, or -1.
  int Find(absl::string_view role) const;
  bool Has(absl::string_view role) const { return Find(role) >= 0; }
  // Whether every required column has been found.
  bool Fits() const;
  // The sample's cells in one column, but for those that are missing.
  std::vector<absl::string_view> Cells(size_t column) const;

  TableSpec spec;
  size_t reading = 0;              // Which of the sheet's.
  uint64_t row = 0, last_row = 0;  // 0 if the sheet is empty.
  std::vector<Heading> headings;
  std::vector<std::string> faults;
  absl::Status unreadable;
  TextRows above;  // The rows above it that are not empty.
  uint64_t first_above = 0;
  // By column: the texts that may be ids, in a row that only its look made part of the header.
  std::vector<std::string> maybe_ids;
  TextRows sample;  // The first rows of data, trimmed, each as wide as the header.
};

// The header is the row near the top, or the pair of rows, that names the most known columns. The
// caller may name more of them, from the sample, before it loads the table.
Header ProposeHeader(Sheet& sheet, const TableSpec& spec, const ReadOptions& options);

// Reports why `header` cannot be used, if it cannot.
bool CheckHeader(const Header& header, const std::string& sheet_name, Findings& findings);

// Makes an attribute of every column that is still free.
void KeepUnused(Header& header, const std::string& sheet_name, Findings& findings);

// Whether --blank makes `text` an empty cell.
bool IsBlanked(absl::string_view text, const ReadOptions& options);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_HEADER_H_
