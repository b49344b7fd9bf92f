#include "client/tables/loader.h"

#include <algorithm>
#include <bit>
#include <future>
#include <map>
#include <utility>

#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "client/sheets/csv_writer.h"
#include "client/sheets/threads.h"
#include "client/tables/survey_rows.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

constexpr size_t kStride = 1 << 16;                  // Rows between reports of progress.
constexpr size_t kMostRows = (size_t{1} << 30) - 1;  // So that no entry's number has kInteger set.

// Whether a cell is certain to have text, and neither spaces around it nor a formula guard.
bool IsBare(absl::string_view text) {
  const auto solid = [](unsigned char c) { return c > '\'' && c < 0x80; };
  return !text.empty() && solid(text.front()) && solid(text.back());
}

// What a formula gives for a row that has no data.
bool IsFiller(absl::string_view text) {
  if (text.empty() || MayMeanMissing(text) || IsErrorCell(text) || text == "FALSE") return true;
  const std::optional<Number> number = ParseNumber(text, absl::StrContains(text, ',') ? ',' : '.');
  return number && number->value == 0;
}

bool IsIdRole(absl::string_view role) {
  return role == "agent" || role == "branch" || role == "slot" || role == "terms" || role == "pool";
}

class Loader {
 public:
  Loader(Table& table, Findings& findings)
      : table_(table), findings_(findings), headings_(table.header.headings) {
    const TableSpec& spec = table.header.spec;
    table.unread.resize(width_ = headings_.size());
    for (size_t c = 0; c < headings_.size(); ++c) {
      Heading& heading = headings_[c];
      if (!heading.text.empty() || !heading.name.empty()) named_width_ = c + 1;
      if (heading.free() || heading.unused) watched_.push_back({c, c});
      if (heading.name.empty()) continue;
      heading.numeric |=
          heading.name == "choice" || heading.name == "count" || heading.name == "rank";
      if (!heading.is_attribute && std::ranges::count(spec.required, heading.name) > 0)
        required_.push_back(read_.size());
      read_.push_back({c, heading.text, spec.keep_spaces && IsIdRole(heading.name)});
      table.columns.emplace_back(heading).AllowWaiting();
    }
  }

  // False if it is not worth going on.
  bool Add(Row& row) {
    const size_t width = row.cells.size();
    if (width < width_) row.cells.resize(width_);
    bool usual = !required_.empty() && !row.marked;
    for (const size_t i : required_) {
      const absl::string_view text = row.cells[read_[i].position].text;
      usual &= IsBare(text) && !SameBytes(text, read_[i].heading);
    }
    if (!usual && PassOver(row)) return faults_ < Findings::kPerCheck;
    if (width > named_width_) CheckOverflow(row, width);
    some_row_fits_ |= width == width_;
    if (!watched_.empty()) Watch(row);

    if (row.number != next_number_) table_.jumps.emplace_back(table_.size(), row.number);
    next_number_ = row.number + 1;
    Column* column = table_.columns.data();
    for (const ReadColumn& each : read_) {
      const Cell& cell = row.cells[each.position];
      absl::string_view text = cell.text;
      if (!IsBare(text) && !each.keep_spaces) text = StripFormulaGuard(Trim(text));
      (column++)->Add(text, cell.is_number);
    }
    return faults_ < Findings::kPerCheck;
  }

  bool Finish() {
    for (Column& column : table_.columns) column.Finish();
    if (first_long_row_ != 0 && some_row_fits_) {
      findings_.Warn(Place(first_long_row_), "more cells than the header and other rows have; ",
                     "check that no cell has a separator outside quotes");
    }
    return faults_ == 0;
  }

  // Whether a later header has moved or added columns.
  bool rearranged() const { return rearranged_; }

 private:
  struct ReadColumn {
    size_t position;
    std::string heading;
    bool keep_spaces;
  };
  struct WatchedColumn {
    size_t position, heading;
  };

  std::string Place(uint64_t number) const { return absl::StrCat(table_.name, ", row ", number); }

  [[gnu::noinline]] void Watch(const Row& row) {
    std::erase_if(watched_, [&](const WatchedColumn& each) {
      const absl::string_view text = Trim(row.cells[each.position].text);
      return !text.empty() && !table_.unread[each.heading].Add(text);
    });
  }

  [[gnu::noinline]] bool PassOver(const Row& row) {
    const char* reason = ReasonToSkip(row);
    if (reason != nullptr && *reason != '\0') table_.Skip(reason, row.number);
    if (reason == nullptr && row.marked) NoteDoubts(row);
    return reason != nullptr;
  }

  // Null for a row of data, and "" for an empty row.
  const char* ReasonToSkip(const Row& row) {
    absl::string_view first;
    size_t filled = 0;
    for (const Cell& cell : row.cells) {
      const absl::string_view text = Trim(cell.text);
      if (!text.empty() && filled++ == 0) first = text;
    }
    if (filled == 0) return "";
    // Without a column of ids, a row of data may well equal a header such as 1,2,3.
    if (!required_.empty() && IsLaterHeader(row, filled)) {
      DropTitle();
      Rearrange(row);
      return "a repeat of the header";
    }
    if (filled == 1) lone_row_ = {row.number, std::string(first)};
    if (required_.empty()) return nullptr;
    if (IsFilledDown(row)) return "formulas without data";
    if (std::ranges::none_of(
            required_, [&](size_t i) { return Trim(row.cells[read_[i].position].text).empty(); }))
      return nullptr;
    if (IsTotalLabel(first)) {
      findings_.Warn(Place(row.number), "skipped the ", Quote(first), " row");
      return "a total";
    }
    // A sentence alone is a note. Two words may be a name: an agent who applied nowhere.
    const bool note = std::count(first.begin(), first.end(), ' ') >= 3 ||
                      absl::StrContains(first, ": ") || absl::StartsWith(first, "# ") ||
                      absl::StartsWith(first, "```") || absl::EndsWith(first, " rows)");
    if (filled > 1 || !note) return nullptr;
    findings_.Warn(Place(row.number), "skipped the note ", Quote(first));
    return "a note";
  }

  bool IsFilledDown(const Row& row) const {
    const Cell& id = row.cells[read_[required_[0]].position];
    if (!Trim(id.text).empty() && !((id.marks & Cell::kFormula) != 0 && IsFiller(id.text)))
      return false;
    // A formula for an attribute may make something of nothing, as =B9+10 does.
    for (size_t c = 0; c < row.cells.size(); ++c) {
      const Cell& cell = row.cells[c];
      const bool has_role =
          c < headings_.size() && !headings_[c].name.empty() && !headings_[c].is_attribute;
      if (!IsFiller(Trim(cell.text)) && (has_role || (cell.marks & Cell::kFormula) == 0))
        return false;
    }
    return true;
  }

  bool IsLaterHeader(const Row& row, size_t filled) const {
    const auto in_place = [&](const ReadColumn& each) {
      return Trim(row.cells[each.position].text) == each.heading;
    };
    // With one column, a repeat cannot be told from an id.
    if (std::ranges::all_of(read_, in_place)) return read_.size() > 1 || filled > 1;
    if (std::ranges::none_of(
            required_, [&](size_t i) { return !read_[i].heading.empty() && in_place(read_[i]); }))
      return false;
    size_t repeated = 0;
    for (const Heading& heading : headings_)
      repeated += !heading.text.empty() && PositionOf(heading.text, row) != row.cells.size();
    return repeated >= 2 && 2 * repeated > filled;
  }

  static size_t PositionOf(const std::string& heading, const Row& row) {
    const std::string key = NameKey(heading);
    return std::ranges::find_if(row.cells,
                                [&](const Cell& cell) { return NameKey(cell.text) == key; }) -
           row.cells.begin();
  }

  // A lone cell just above a later header is that block's title, and not an id.
  void DropTitle() {
    const size_t size = table_.size();
    if (size == 0 || read_.size() < 2) return;
    for (Column& column : table_.columns) column.Finish();
    const uint64_t number = table_.RowNumber(size - 1);
    std::string title = lone_row_.first == number ? lone_row_.second : "";
    if (std::ranges::count(table_.columns, Column::kBlank,
                           [](const Column& column) { return column.codes.back(); }) +
                1 ==
            std::ssize(read_) &&
        title.empty())
      title = table_.columns[required_[0]].Spell(size - 1);
    const bool apart = size > 1 && number > table_.RowNumber(size - 2) + 1;
    if (title.empty() || (!apart && !(read_.size() > 2 && absl::StrContains(title, ' ')))) return;
    findings_.Warn(Place(number), "skipped the title ", Quote(title),
                   "; the rows below it are read with those above");
    table_.DropLastRow("a title");
  }

  // Follows a later header, which may have the columns in another order, and more of them.
  void Rearrange(const Row& row) {
    std::vector<bool> taken(row.cells.size());
    for (ReadColumn& each : read_) {
      if (Trim(row.cells[each.position].text) != each.heading) {
        rearranged_ = true;
        const size_t position = PositionOf(each.heading, row);
        if (position == row.cells.size()) {
          ++faults_;
          findings_.Fault(Place(row.number), "this later header lacks the column ",
                          Quote(each.heading), "; give every block the same columns");
          continue;
        }
        each.position = position;
      }
      taken[each.position] = true;
    }
    for (size_t c = 0; c < row.cells.size(); ++c) {
      const absl::string_view text = Trim(row.cells[c].text);
      if (taken[c] || text.empty() || (c < first_width_ && text == headings_[c].text)) continue;
      rearranged_ = true;
      const size_t known = std::ranges::find(headings_, text, &Heading::text) - headings_.begin();
      if (known == headings_.size() && known < first_width_ + 100) {
        headings_.push_back({std::string(text)});
        table_.unread.emplace_back();
      }
      std::erase_if(watched_, [&](const WatchedColumn& each) { return each.position == c; });
      if (known < headings_.size()) watched_.push_back({c, known});
      named_width_ = std::max(named_width_, c + 1);
    }
    if (!rearranged_) return;
    width_ = std::max(width_, row.cells.size());
    std::erase_if(watched_, [&](const WatchedColumn& each) {
      return taken[each.position] && !headings_[each.heading].unused;
    });
  }

  void NoteDoubts(const Row& row) {
    for (size_t i = 0; i < read_.size(); ++i) {
      for (unsigned marks = row.cells[read_[i].position].marks & ~Cell::kFormula; marks != 0;
           marks &= marks - 1) {
        const auto mark = static_cast<Cell::Mark>(1U << std::countr_zero(marks));
        if (++doubts_[{i, mark}] <= 50) table_.doubts.push_back({row.number, i, mark});
      }
    }
  }

  // Cells to the right of every heading mean that a separator has split a cell, or are remarks.
  [[gnu::noinline]] void CheckOverflow(const Row& row, size_t width) {
    const bool too_long = table_.delimiter != 0 && width > width_;
    if (too_long && first_long_row_ == 0) first_long_row_ = row.number;
    for (size_t c = named_width_; c < width; ++c) {
      const absl::string_view text = Trim(row.cells[c].text);
      if (text.empty()) continue;
      if (too_long) {
        ++faults_;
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
  Findings& findings_;
  std::vector<Heading>& headings_;
  const size_t first_width_ = headings_.size();
  std::vector<ReadColumn> read_;  // As `table_.columns`.
  std::vector<size_t> required_;  // Places in `read_`.
  std::vector<WatchedColumn> watched_;
  std::map<std::pair<size_t, Cell::Mark>, int> doubts_;
  std::pair<uint64_t, std::string> lone_row_;  // The latest that has one cell.
  size_t width_ = 0, named_width_ = 0;
  uint64_t next_number_ = 0, first_long_row_ = 0;
  int faults_ = 0;
  bool some_row_fits_ = false, warned_of_remarks_ = false, rearranged_ = false;
};

// Fills the empty `table`, and returns the number of the last row read; nothing after a fault.
// `shares` is how many such readers' rows the table will hold in the end.
std::optional<uint64_t> LoadRows(RowReader& reader, Loader& loader, const ReadOptions& options,
                                 size_t shares, Table& table, Findings& findings) {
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

void MergePart(Table part, uint64_t rows_above, Table& whole) {
  for (const auto& [row, number] : part.jumps)
    whole.jumps.emplace_back(whole.size() + row, rows_above + number);
  for (const Account::Rows& rows : part.skipped)
    whole.Skip(rows.reason, rows_above + rows.first, rows.count);
  for (size_t c = 0; c < part.unread.size(); ++c) {
    for (uint32_t i = 0; i < part.unread[c].texts.size(); ++i)
      whole.unread[c].texts.Intern(part.unread[c].texts[i]);
    whole.unread[c].cells += part.unread[c].cells;
  }
  InParts(whole.columns.size(), 1, [&](size_t begin, size_t end) {
    for (size_t c = begin; c < end; ++c) {
      whole.columns[c].Append(part.columns[c]);
      part.columns[c].codes = LargeVector<uint32_t>();  // Memory peaks here, with the file open.
    }
  });
}

// Loads a large table with a thread for each part. A part cannot know its row numbers, so if there
// is anything at all to report, this returns nothing and leaves the work to one thread.
std::optional<Table> LoadInParallel(const RowReader& reader, const Table& empty,
                                    const ReadOptions& options) {
  const auto parts = reader.Split(ReaderThreads());
  if (parts.size() < 2) return std::nullopt;
  std::vector<Table> tables(parts.size(), empty);
  std::vector<std::future<std::optional<uint64_t>>> loads;
  loads.reserve(parts.size());
  for (size_t i = 0; i < parts.size(); ++i) {
    // The first part stays on this thread, and reports progress for all.
    const auto policy = i == 0 ? std::launch::deferred : std::launch::async | std::launch::deferred;
    loads.push_back(std::async(policy, [&, i] {
      Findings findings;
      Loader loader(tables[i], findings);
      const auto rows = LoadRows(*parts[i], loader, i == 0 ? options : ReadOptions{},
                                 i == 0 ? parts.size() : 1, tables[i], findings);
      return findings.ok() && findings.warnings().empty() && !loader.rearranged() ? rows
                                                                                  : std::nullopt;
    }));
  }
  Table& whole = tables[0];
  uint64_t rows_above = empty.header.last_row;
  for (size_t i = 0; i < parts.size(); ++i) {
    const std::optional<uint64_t> rows = loads[i].get();
    if (!rows || (i > 0 && whole.size() + tables[i].size() > kMostRows)) return std::nullopt;
    if (i == 0) {
      for (auto& jump : whole.jumps) jump.second += rows_above;
      for (Account::Rows& skipped : whole.skipped) skipped.first += rows_above;
    } else {
      MergePart(std::move(tables[i]), rows_above, whole);
    }
    rows_above += *rows;
  }
  return std::move(whole);
}

// Null where the mark does no harm.
const char* DoubtAbout(const Heading& heading, Cell::Mark mark) {
  if (heading.unused && mark != Cell::kUncalculated) return nullptr;
  switch (mark) {
    case Cell::kUncalculated:
      return "the formula seems not to have been calculated, so its saved result may be wrong; "
             "open the workbook, recalculate it and save it";
    case Cell::kMergedDown:
      return heading.name != "count"
                 ? nullptr
                 : "the count is merged over several rows, and each of them gets all of it; if "
                   "they share it, unmerge it and give each its part";
    case Cell::kMergedAcross:
      return "a value is merged across this cell, and counts only for its first column; unmerge it "
             "and fill each cell";
    case Cell::kRestyled:
      return heading.is_attribute || !IsIdRole(heading.name)
                 ? nullptr
                 : "the id is a number that is shown otherwise than it is stored, and its spelling "
                   "decides lottery numbers; format the column as text and fill it again";
    case Cell::kOddPercent:
      return "the cell is shown as a percentage though others are not, and is read as the number "
             "that it stores";
    default:
      return nullptr;
  }
}

void WarnOfDoubts(const Table& table, Findings& findings) {
  std::map<std::pair<size_t, Cell::Mark>, int> told;
  for (const Table::Doubt& doubt : table.doubts) {
    const Heading& heading = table.columns[doubt.column].heading;
    const char* text = DoubtAbout(heading, doubt.mark);
    if (text != nullptr && told[{doubt.column, doubt.mark}]++ == 0)
      findings.Warn(
          absl::StrCat(table.name, ", row ", doubt.number, ", column ", Quote(heading.text)), text);
  }
}

void CountMappings(const Header& header, const ReadOptions& options, ColumnTally& tally) {
  tally.some_table = true;
  for (const Heading& heading : header.headings) {
    if (heading.mapping >= 0) tally.applied.insert(heading.mapping);
    for (size_t m = 0; m < options.columns.size(); ++m) {
      const std::string key = NameKey(options.columns[m].second);
      if (key == NameKey(heading.text) || key == NameKey(heading.wording()))
        tally.present.insert(m);
    }
  }
}

}  // namespace

std::optional<Table> LoadTable(Sheet& sheet, Header header, const ReadOptions& options,
                               Findings& findings) {
  if (!CheckHeader(header, sheet.name, findings)) return std::nullopt;
  if (options.tally != nullptr) CountMappings(header, options, *options.tally);
  RowReader& reader = *sheet.readings[header.reading];
  reader.Rewind();
  for (Row row; reader.Next(row) && row.number < header.last_row;) {
  }
  header.sample.clear();
  Table table{sheet.name, reader.delimiter(), std::move(header)};
  if (std::optional<Table> loaded = LoadInParallel(reader, table, options)) {
    table = *std::move(loaded);
  } else if (Loader loader(table, findings);
             !LoadRows(reader, loader, options, 1, table, findings)) {
    return std::nullopt;
  }
  if (!table.header.above.empty())
    table.Skip("above the header", table.header.first_above, table.header.above.size());
  if (table.header.last_row > table.header.row)
    table.Skip("more of the header", table.header.row + 1,
               table.header.last_row - table.header.row);
  WarnOfSurveyRow(table.header, table.name, findings);
  WarnOfDoubts(table, findings);
  if (options.progress && table.size() >= kStride / 2)
    options.progress(table.name, reader.total(), reader.total());
  return table;
}

}  // namespace slotmatch::tables
