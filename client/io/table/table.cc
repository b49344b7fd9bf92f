#include "client/io/table/table.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "client/io/csv_writer.h"
#include "client/io/table/cell_text.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

// Past this many entries a column is mostly distinct values, and an index would only miss the
// cache.
constexpr uint32_t kMostIndexed = 1 << 18;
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
  bool Add(Row& row) {
    const size_t width = row.cells.size();
    if (width < headings_.size()) row.cells.resize(headings_.size());
    bool usual = true;
    for (const size_t c : required_) {
      const absl::string_view text = Trim(row.cells[c].text);
      usual &= !text.empty() && text != headings_[c].text;
    }
    if (!usual && PassOver(row)) return true;
    if (width > named_width_) CheckOverflow(row, width);
    some_row_fits_ |= width == headings_.size();

    if (row.number != next_number_) table_.jumps.emplace_back(table_.size(), row.number);
    next_number_ = row.number + 1;
    for (size_t i = 0; i < positions_.size(); ++i) {
      Cell cell = row.cells[positions_[i]];
      if (!spec_.keep_spaces) {
        cell.text = Trim(cell.text);
        if (absl::StartsWith(cell.text, "'")) cell.text = StripFormulaGuard(cell.text);
      }
      table_.columns[i].Add(cell);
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

  bool PassOver(const Row& row) {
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
    if (IsTotalLabel(first) || absl::EndsWithIgnoreCase(first, " total")) {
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
  void CheckOverflow(const Row& row, size_t width) {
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
  uint64_t next_number_ = 1, first_long_row_ = 0;
  int overflows_ = 0;
  bool some_row_fits_ = false, warned_of_remarks_ = false;
};

}  // namespace

Column::Column(Heading heading, bool inline_integers)
    : heading(std::move(heading)), inline_integers_(inline_integers) {
  Enter({""});
}

void Column::Add(const Cell& cell) {
  if (cell.text.empty()) return codes.push_back(kBlank);
  if (inline_integers_) {
    const uint32_t value = SmallInteger(cell.text);
    if (value != kNone) return codes.push_back(kInteger | value);
  }
  if (text(latest_) != cell.text || is_number_[latest_] != cell.is_number) latest_ = Enter(cell);
  codes.push_back(latest_);
}

uint32_t Column::Enter(const Cell& cell) {
  uint32_t entry = entries() < kMostIndexed ? texts_.Intern(cell.text) : texts_.Find(cell.text);
  if (entry == kNone || (entry < is_number_.size() && is_number_[entry] != cell.is_number)) {
    entry = texts_.Append(cell.text);
  }
  if (entry == is_number_.size()) is_number_.push_back(cell.is_number);
  return entry;
}

void Column::SpellIntegers() {
  for (uint32_t& code : codes) {
    if ((code & kInteger) != 0) code = Enter({absl::AlphaNum(code & ~kInteger).Piece()});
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
  Loader loader(table, spec, findings);
  constexpr size_t kStride = 1 << 16;
  size_t count = 0;
  for (Row row; reader.Next(row) && loader.Add(row);) {
    if (++count % kStride != 0) continue;
    if (count == kStride) {  // Growing by doubling would copy gigabytes.
      const double expected = 1.02 * table.size() * reader.total() / reader.done();
      for (Column& column : table.columns)
        column.codes.reserve(std::min<size_t>(expected, kMostRows));
    }
    if (table.size() + kStride > kMostRows) {
      findings.Fault(table.name, "more than a billion rows");
      return std::nullopt;
    }
    if (options.progress) options.progress(table.name, reader.done(), reader.total());
  }
  if (options.progress && count >= kStride)
    options.progress(table.name, reader.total(), reader.total());
  if (const absl::Status status = reader.status(); !status.ok()) {
    findings.Fault(absl::InvalidArgumentError(absl::StrCat(table.name, ", ", status.message())));
    return std::nullopt;
  }
  if (!loader.Finish()) return std::nullopt;
  return table;
}

}  // namespace slotmatch::tables
