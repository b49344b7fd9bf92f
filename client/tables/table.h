// A table in memory: only the columns that are needed, in four bytes a cell, and not yet typed.

#ifndef SLOTMATCH_CLIENT_TABLES_TABLE_H_
#define SLOTMATCH_CLIENT_TABLES_TABLE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "client/sheets/findings.h"
#include "client/sheets/rows.h"
#include "client/sheets/text_index.h"
#include "client/tables/header.h"
#include "client/tables/read_options.h"

namespace slotmatch::tables {

// Each cell is a code: kBlank, a small whole number itself, or the number of an entry that holds
// its text. Equal cells mostly share an entry, so work done for each entry is seldom repeated.
class Column {
 public:
  static constexpr uint32_t kBlank = 0;
  static constexpr uint32_t kInteger = uint32_t{1} << 31;  // Set in a code that is its own value.

  // Without `inline_integers`, every code is an entry's number.
  Column(Heading heading, bool inline_integers);

  void Add(absl::string_view cell, bool is_number);
  // Adds the cells of a column that continues this one.
  void Append(const Column& more);
  // Gives the inline integers entries too.
  void SpellIntegers();

  uint32_t entries() const { return texts_.size(); }
  absl::string_view text(uint32_t entry) const { return texts_[entry]; }
  bool is_number(uint32_t entry) const { return is_number_[entry] != 0; }
  // The text of any cell.
  std::string Spell(size_t row) const;

  Heading heading;
  std::vector<uint32_t> codes;  // One for each row.

 private:
  uint32_t Enter(absl::string_view cell, bool is_number);

  bool inline_integers_;
  TextIndex texts_;
  std::vector<uint8_t> is_number_;
  uint32_t latest_ = kBlank;
  int64_t credit_ = 4096;  // Once the index is full, look-ups go on while enough of them succeed.
};

struct Table {
  size_t size() const { return columns[0].codes.size(); }
  // The column with this role, or null.
  Column* Find(absl::string_view role);

  // The file's number for a row; "FILE, row 7"; and `FILE, row 7, column "score"`.
  uint64_t RowNumber(size_t row) const;
  std::string Place(size_t row) const;
  std::string Place(size_t row, const Column& column) const;
  // `FILE, column "score"`.
  std::string Place(const Column& column) const;

  void DropLastRow();

  std::string name;
  char delimiter = 0;
  Header header;
  std::vector<Column> columns;
  std::vector<std::pair<size_t, uint64_t>> jumps;  // (row, its number) wherever numbers skip.
};

// Loads the rows below the header, passing over empty ones, repeats of the header, and totals and
// notes that lack a required cell. Returns nothing if the table cannot be read.
std::optional<Table> LoadTable(Sheet sheet, const TableSpec& spec, const ReadOptions& options,
                               Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_TABLE_H_
