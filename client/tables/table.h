// A table in memory: only the columns that are needed, in four bytes a cell, and not yet typed.

#ifndef SLOTMATCH_CLIENT_TABLES_TABLE_H_
#define SLOTMATCH_CLIENT_TABLES_TABLE_H_

#include <cstdint>
#include <cstring>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "client/sheets/text_index.h"
#include "client/tables/account.h"
#include "client/tables/header.h"
#include "core/base/large_vector.h"

namespace slotmatch::tables {

// Each cell is a code: kBlank, a small whole number itself, or the number of an entry that holds
// its text. Equal cells mostly share an entry, so work done for each entry is seldom repeated.
// Where the heading has `ids`, a cell that is exactly one of them has its number in place of a
// whole number.
class Column {
 public:
  static constexpr uint32_t kBlank = 0;
  static constexpr uint32_t kInteger = uint32_t{1} << 31;  // Set in a code that is its own value.

  explicit Column(Heading heading);

  void Add(absl::string_view cell, bool is_number) {
    if (cell.empty()) return codes.push_back(kBlank);
    if (heading.ids != nullptr) return AddId(cell);
    if (inline_integers_) {
      const uint32_t value = SmallInteger(cell);
      if (value != kNone) return codes.push_back(kInteger | value);
    }
    if (cell.size() <= 8 && !shortcuts_.empty()) {
      if (may_wait_ && shortcuts_.size() > kShortcuts && !is_number) return AddShortLater(cell);
      Finish();
      return codes.push_back(EnterShort(cell, is_number));
    }
    Finish();
    if (codes.size() == kShortcuts) shortcuts_.resize(kShortcuts);
    if (!SameBytes(text(latest_), cell) || this->is_number(latest_) != is_number)
      latest_ = Enter(cell, is_number);
    codes.push_back(latest_);
  }
  // Lets Add put off look-ups in a long column, as it does any in `heading.ids`.
  void AllowWaiting() { may_wait_ = true; }
  // Makes those that were put off. Call it after the last Add.
  void Finish() {
    if (!waiting_.empty()) EnterWaiting();
  }
  // Adds the cells of a column that continues this one.
  void Append(const Column& more);
  // Gives the inline integers entries too.
  void SpellIntegers();
  // Replaces each cell for which `change` gives a text, and returns how many those are.
  size_t Rewrite(absl::FunctionRef<std::optional<std::string>(absl::string_view)> change);

  uint32_t entries() const { return texts_.size(); }
  absl::string_view text(uint32_t entry) const { return texts_[entry]; }
  bool is_number(uint32_t entry) const { return is_number_[entry] != 0; }
  // The text of any cell, and whether a workbook stored it as a number.
  std::string Spell(size_t row) const;
  bool IsNumberAt(size_t row) const {
    return (codes[row] & kInteger) == 0 && is_number(codes[row]);
  }
  bool HasText(absl::string_view wanted) const;

  Heading heading;
  LargeVector<uint32_t> codes;  // One for each row.

 private:
  // The value of up to nine digits without a leading zero, else kNone.
  static uint32_t SmallInteger(absl::string_view text) {
    if (text.size() > 9 || (text[0] == '0' && text.size() > 1)) return kNone;
    uint32_t value = 0;
    for (const char c : text) {
      if (c < '0' || c > '9') return kNone;
      value = value * 10 + (c - '0');
    }
    return value;
  }
  uint32_t Enter(absl::string_view cell, bool is_number);
  void AddId(absl::string_view cell);
  void AddShortLater(absl::string_view cell);
  void Wait(absl::string_view cell);
  void EnterWaiting();

  // A long column remembers its short texts, such as flags and branch ids, whole. One is then found
  // in a single cache line, where the index takes three.
  struct Shortcut {
    uint64_t bytes = 0;
    uint32_t shape = 0;  // From its size and whether it is a number; 0 if this is free.
    uint32_t entry = 0;
  };
  static constexpr size_t kShortcuts = 1 << 15;  // At first.
  void GrowShortcuts();

  static uint64_t BytesOf(absl::string_view cell) {
    const size_t size = cell.size();
    uint32_t ends[2] = {static_cast<uint8_t>(cell[0]), static_cast<uint8_t>(cell[size / 2]) * 256U +
                                                           static_cast<uint8_t>(cell[size - 1])};
    if (size >= 4) {  // Two words, which may overlap, cover the text.
      std::memcpy(&ends[0], cell.data(), 4);
      std::memcpy(&ends[1], cell.data() + size - 4, 4);
    }
    return uint64_t{ends[1]} << 32 | ends[0];
  }
  Shortcut* LineOf(uint64_t bytes) {
    return &shortcuts_[((bytes ^ bytes >> 29) * 0x9E3779B97F4A7C15 >> 40) &
                       (shortcuts_.size() - 4)];
  }

  uint32_t EnterShort(absl::string_view cell, bool is_number) {
    const uint64_t bytes = BytesOf(cell);
    const uint32_t shape = 2 * cell.size() + is_number;
    Shortcut* line = LineOf(bytes);
    for (Shortcut* each = line; each != line + 4; ++each) {
      if (each->bytes == bytes && each->shape == shape) return each->entry;
      if (each->shape == 0) return (*each = {bytes, shape, Enter(cell, is_number)}).entry;
    }
    if (!SameBytes(text(latest_), cell) || this->is_number(latest_) != is_number)
      latest_ = Enter(cell, is_number);
    GrowShortcuts();
    return latest_;
  }

  bool inline_integers_, may_wait_ = false;
  TextIndex texts_;
  std::vector<uint8_t> is_number_;
  LargeVector<Shortcut> shortcuts_;
  uint32_t latest_ = kBlank;
  int64_t credit_ = 4096;  // Once the index is full, look-ups go on while enough of them succeed.
  // Cells that wait to be looked up together, in `heading.ids` or in shortcuts that have outgrown
  // the cache: their text, and each row and end.
  std::string waiting_text_;
  std::vector<std::pair<size_t, size_t>> waiting_;
};

// A number for each row of a column, without a copy of it: an id's, or a count.
struct RowValues {
  uint32_t operator[](size_t row) const {
    const uint32_t code = column->codes[row];
    return (code & Column::kInteger) != 0 ? code & ~Column::kInteger : of_entry[code];
  }

  const Column* column = nullptr;
  std::vector<uint32_t> of_entry;  // kNone for a blank, or after a fault.
};

// Some of the cells of what is not read, to tell whether it looks like data.
struct Glimpse {
  // False once it has enough.
  bool Add(absl::string_view cell) {
    texts.Intern(cell.substr(0, 200));
    return ++cells < 20000 && texts.size() < 300;
  }

  TextIndex texts;
  size_t cells = 0;
};

struct Table {
  // A cell of a column that is read, which has one of a workbook's marks.
  struct Doubt {
    uint64_t number;  // Of its row, in the file.
    size_t column;    // In `columns`.
    Cell::Mark mark;
  };

  size_t size() const { return columns.empty() ? 0 : columns[0].codes.size(); }
  // The column with this role, or null.
  Column* Find(absl::string_view role);
  // The file's number for a row; "FILE, row 7"; and `FILE, row 7, column "score"`.
  uint64_t RowNumber(size_t row) const;
  std::string Place(size_t row) const;
  std::string Place(size_t row, const Column& column) const;
  // `FILE, column "score"`.
  std::string Place(const Column& column) const;

  // Accounts for rows of the file, from row `number`, that the table does not hold.
  void Skip(absl::string_view reason, uint64_t number, uint64_t count = 1);
  // Accounts for a row that stays in the table, but is not used.
  void SetAside(absl::string_view reason, size_t row);
  void DropLastRow(absl::string_view reason);
  void DropRows(const std::vector<bool>& dropped, absl::string_view reason);

  std::string name;
  char delimiter = 0;
  Header header;
  std::vector<Column> columns;
  std::vector<std::pair<size_t, uint64_t>> jumps;  // (row, its number) wherever numbers skip.
  std::vector<Account::Rows> skipped;
  size_t set_aside = 0;
  std::vector<Glimpse> unread;  // For each heading; empty for those that a role or a rule reads.
  std::vector<Doubt> doubts;    // The first few of each column and mark.
  std::function<std::string(size_t row)>
      place_of;  // For a table that is made from another's cells.
};

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_TABLE_H_
