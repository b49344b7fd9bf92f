#include "client/tables/table.h"

#include <algorithm>
#include <future>
#include <thread>

#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "client/sheets/csv_writer.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

// Past this many entries a column is mostly distinct values, and an index would only miss the
// cache.
constexpr uint32_t kMostIndexed = 1 << 18;
constexpr size_t kStride = 1 << 16;                  // Rows between reports of progress.
constexpr size_t kMostRows = (size_t{1} << 30) - 1;  // So that no entry's number has kInteger set.

// The value of up to nine digits without a leading zero, else kNone.
uint32_t SmallInteger(absl::string_view text) {
  if (text.size() > 9 || (text[0] == '0' && text.size() > 1)) return kNone;
  uint32_t value = 0;
  for (const char c : text) {
    if (c < '0' || c > '9') return kNone;
    value = value * 10 + (c - '0');
  }
  return value;
}

// Whether a cell is certain to have text, and neither spaces around it nor a formula guard.
bool IsBare(absl::string_view text) {
  const auto solid = [](unsigned char c) { return c > '\'' && c < 0x80; };
  return !text.empty() && solid(text.front()) && solid(text.back());
}

class Loader {
 public:
  Loader(Table& table, const TableSpec& spec, Findings& findings)
      : table_(table), spec_(spec), findings_(findings), headings_(table.header.headings) {
    for (size_t c = 0; c < headings_.size(); ++c) {
      const Heading& heading = headings_[c];
      if (!heading.text.empty()) named_width_ = c + 1;
      if (heading.name.empty()) continue;
      positions_.push_back(c);
      table.columns.emplace_back(
          heading, heading.is_attribute || heading.name == "choice" || heading.name == "count");
      if (!heading.is_attribute &&
          std::count(spec.required.begin(), spec.required.end(), heading.name) > 0) {
        required_.push_back(c);
      }
    }
  }

  // False if it is not worth going on.
  [[gnu::flatten]] bool Add(Row& row) {
    const size_t width = row.cells.size();
    if (width < headings_.size()) row.cells.resize(headings_.size());
    bool usual = true;
    for (const size_t c : required_) {
      const absl::string_view text = row.cells[c].text;
      usual &= IsBare(text) && !SameBytes(text, headings_[c].text);
    }
    if (!usual && PassOver(row)) return true;
    if (width > named_width_) CheckOverflow(row, width);
    some_row_fits_ |= width == headings_.size();

    if (row.number != next_number_) table_.jumps.emplace_back(table_.size(), row.number);
    next_number_ = row.number + 1;
    for (size_t i = 0; i < positions_.size(); ++i) {
      const Cell& cell = row.cells[positions_[i]];
      absl::string_view text = cell.text;
      if (!IsBare(text) && !spec_.keep_spaces) text = StripFormulaGuard(Trim(text));
      table_.columns[i].Add(text, cell.is_number);
    }
    return overflows_ < Findings::kPerCheck;
  }

  bool Finish() {
    if (first_long_row_ != 0 && some_row_fits_) {
      findings_.Warn(Place(first_long_row_), "more cells than the header and other rows have; ",
                     "check that no cell has a separator outside quotes");
    }
    return overflows_ == 0;
  }

 private:
  std::string Place(uint64_t number) const { return absl::StrCat(table_.name, ", row ", number); }

  [[gnu::noinline]] bool PassOver(const Row& row) {
    absl::string_view first;
    size_t filled = 0;
    for (const Cell& cell : row.cells) {
      const absl::string_view text = Trim(cell.text);
      if (!text.empty() && filled++ == 0) first = text;
    }
    if (filled == 0) return true;
    if (std::all_of(positions_.begin(), positions_.end(),
                    [&](size_t c) { return Trim(row.cells[c].text) == headings_[c].text; })) {
      // With one column, a repeat cannot be told from an id.
      if (positions_.size() > 1 || filled > 1) return true;
    }
    if (std::none_of(required_.begin(), required_.end(),
                     [&](size_t c) { return Trim(row.cells[c].text).empty(); })) {
      return false;
    }
    if (IsTotalLabel(first)) {
      findings_.Warn(Place(row.number), "skipped the ", Quote(first), " row");
      return true;
    }
    // A sentence alone is a note. Two words may be a name: an agent who applied nowhere.
    const bool note = std::count(first.begin(), first.end(), ' ') >= 3 ||
                      absl::StrContains(first, ": ") || absl::StartsWith(first, "# ") ||
                      absl::StartsWith(first, "```") || absl::EndsWith(first, " rows)");
    if (filled > 1 || !note) return false;
    findings_.Warn(Place(row.number), "skipped the note ", Quote(first));
    return true;
  }

  // Cells to the right of every heading mean that a separator has split a cell, or are remarks.
  [[gnu::noinline]] void CheckOverflow(const Row& row, size_t width) {
    const bool too_long = table_.delimiter != 0 && width > headings_.size();
    if (too_long && first_long_row_ == 0) first_long_row_ = row.number;
    for (size_t c = named_width_; c < width; ++c) {
      const absl::string_view text = Trim(row.cells[c].text);
      if (text.empty()) continue;
      if (too_long) {
        ++overflows_;
        findings_.Fault(absl::StrCat(Place(row.number), ", column ", c + 1), Quote(text),
                        " is beyond the header's last column; put a cell that contains ",
                        Quote({&table_.delimiter, 1}), " in double quotes");
      } else if (!std::exchange(warned_of_remarks_, true)) {
        findings_.Warn(absl::StrCat(Place(row.number), ", column ", c + 1), Quote(text),
                       " is ignored, as its column has no header");
      }
      return;
    }
  }

  Table& table_;
  const TableSpec& spec_;
  Findings& findings_;
  const std::vector<Heading>& headings_;
  std::vector<size_t> positions_, required_;  // Places in a row.
  size_t named_width_ = 0;
  uint64_t next_number_ = 0, first_long_row_ = 0;
  int overflows_ = 0;
  bool some_row_fits_ = false, warned_of_remarks_ = false;
};

// Fills the empty `table`, and returns the number of the last row read; nothing after a fault.
// `shares` is how many such readers' rows the table will hold in the end.
std::optional<uint64_t> LoadRows(RowReader& reader, const TableSpec& spec,
                                 const ReadOptions& options, size_t shares, Table& table,
                                 Findings& findings) {
  Loader loader(table, spec, findings);
  Row row;
  for (size_t count = 1; reader.Next(row) && loader.Add(row); ++count) {
    if (count % kStride != 0 || table.size() < kStride / 2) continue;
    if (count == kStride) {  // Growing by doubling would copy gigabytes.
      const double expected = 1.02 * shares * table.size() * reader.total() / reader.done();
      for (Column& column : table.columns)
        column.codes.reserve(std::min<size_t>(expected, kMostRows));
    }
    if (table.size() + kStride > kMostRows) {
      findings.Fault(table.name, "more than a billion rows");
      return std::nullopt;
    }
    if (options.progress)
      options.progress(table.name, reader.done() * shares, reader.total() * shares);
  }
  if (const absl::Status status = reader.status(); !status.ok()) {
    findings.Fault(absl::InvalidArgumentError(absl::StrCat(table.name, ", ", status.message())));
    return std::nullopt;
  }
  return loader.Finish() ? std::optional(row.number) : std::nullopt;
}

// Loads a large table with a thread for each part. A part cannot know its row numbers, so if there
// is anything at all to report, this returns nothing and leaves the work to one thread.
std::optional<Table> LoadInParallel(const RowReader& reader, const Table& empty,
                                    const TableSpec& spec, const ReadOptions& options) {
  const auto parts = reader.Split(std::min(std::thread::hardware_concurrency(), 8U));
  if (parts.size() < 2) return std::nullopt;
  std::vector<Table> tables(parts.size(), empty);
  std::vector<std::future<std::optional<uint64_t>>> loads;
  loads.reserve(parts.size());
  for (size_t i = 0; i < parts.size(); ++i) {
    // The first part stays on this thread, and reports progress for all.
    const auto policy = i == 0 ? std::launch::deferred : std::launch::async | std::launch::deferred;
    loads.push_back(std::async(policy, [&, i] {
      Findings findings;
      const auto rows = LoadRows(*parts[i], spec, i == 0 ? options : ReadOptions{},
                                 i == 0 ? parts.size() : 1, tables[i], findings);
      return findings.ok() && findings.warnings().empty() ? rows : std::nullopt;
    }));
  }
  std::vector<std::pair<size_t, uint64_t>> jumps;
  uint64_t rows_above = empty.header.row;
  for (size_t i = 0; i < parts.size(); ++i) {
    const std::optional<uint64_t> rows = loads[i].get();
    const size_t first = i == 0 ? 0 : tables[0].size();
    if (!rows || first + tables[i].size() > kMostRows) return std::nullopt;
    for (const auto& [row, number] : tables[i].jumps)
      jumps.emplace_back(first + row, rows_above + number);
    rows_above += *rows;
    if (i == 0) continue;
    for (size_t c = 0; c < tables[0].columns.size(); ++c)
      tables[0].columns[c].Append(tables[i].columns[c]);
    tables[i] = {};
  }
  tables[0].jumps = std::move(jumps);
  return std::move(tables[0]);
}

}  // namespace

Column::Column(Heading heading, bool inline_integers)
    : heading(std::move(heading)), inline_integers_(inline_integers) {
  Enter("", false);
}

void Column::Add(absl::string_view cell, bool is_number) {
  if (cell.empty()) return codes.push_back(kBlank);
  if (inline_integers_) {
    const uint32_t value = SmallInteger(cell);
    if (value != kNone) return codes.push_back(kInteger | value);
  }
  if (!SameBytes(text(latest_), cell) || this->is_number(latest_) != is_number)
    latest_ = Enter(cell, is_number);
  codes.push_back(latest_);
}

uint32_t Column::Enter(absl::string_view cell, bool is_number) {
  uint32_t entry = kNone;
  if (entries() < kMostIndexed) {
    entry = texts_.Intern(cell);
  } else if (credit_ > 0) {
    entry = texts_.Find(cell);
    credit_ += entry == kNone ? -1 : 1;
  }
  if (entry == kNone || (entry < is_number_.size() && this->is_number(entry) != is_number)) {
    entry = texts_.Append(cell);
  }
  if (entry == is_number_.size()) is_number_.push_back(is_number ? 1 : 0);
  return entry;
}

void Column::Append(const Column& more) {
  std::vector<uint32_t> renumbered(more.entries(), kBlank);
  for (uint32_t entry = 1; entry < more.entries(); ++entry)
    renumbered[entry] = Enter(more.text(entry), more.is_number(entry));
  for (const uint32_t code : more.codes)
    codes.push_back((code & kInteger) != 0 ? code : renumbered[code]);
}

void Column::SpellIntegers() {
  for (uint32_t& code : codes) {
    if ((code & kInteger) != 0) code = Enter(absl::AlphaNum(code & ~kInteger).Piece(), false);
  }
}

std::string Column::Spell(size_t row) const {
  const uint32_t code = codes[row];
  return (code & kInteger) != 0 ? absl::StrCat(code & ~kInteger) : std::string(text(code));
}

Column* Table::Find(absl::string_view role) {
  for (Column& column : columns) {
    if (!column.heading.is_attribute && column.heading.name == role) return &column;
  }
  return nullptr;
}

uint64_t Table::RowNumber(size_t row) const {
  const auto jump = std::upper_bound(jumps.begin(), jumps.end(), std::pair(row, UINT64_MAX)) - 1;
  return jump->second + (row - jump->first);
}

std::string Table::Place(size_t row) const { return absl::StrCat(name, ", row ", RowNumber(row)); }

std::string Table::Place(size_t row, const Column& column) const {
  return absl::StrCat(Place(row), ", column ", Quote(column.heading.text));
}

std::string Table::Place(const Column& column) const {
  return absl::StrCat(name, ", column ", Quote(column.heading.text));
}

void Table::DropLastRow() {
  for (Column& column : columns) column.codes.pop_back();
}

std::optional<Table> LoadTable(Sheet sheet, const TableSpec& spec, const ReadOptions& options,
                               Findings& findings) {
  std::optional<Header> header = FindHeader(sheet, spec, options, findings);
  if (!header) return std::nullopt;
  RowReader& reader = *std::exchange(header->reader, nullptr);
  Table table{sheet.name, reader.delimiter(), *std::move(header)};
  if (std::optional<Table> loaded = LoadInParallel(reader, table, spec, options)) {
    table = *std::move(loaded);
  } else if (!LoadRows(reader, spec, options, 1, table, findings)) {
    return std::nullopt;
  }
  if (options.progress && table.size() >= kStride / 2)
    options.progress(table.name, reader.total(), reader.total());
  return table;
}

}  // namespace slotmatch::tables
