#include "client/sheets/worksheet.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <tuple>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

constexpr uint32_t kMostColumns = 16384, kMostRows = 1 << 24;

struct StoredCell {
  bool operator<(const StoredCell& other) const {
    return std::tie(row, column, is_copy) < std::tie(other.row, other.column, other.is_copy);
  }

  uint32_t row = 0;     // From 1.
  uint16_t column = 0;  // From 1.
  bool is_number = false, is_shared = false;
  bool is_copy = false;  // Of the top cell of a merged range.
  uint8_t marks = 0;
  uint32_t text = 0;
};

// The place that a reference such as AB12 names.
std::optional<StoredCell> ParseReference(absl::string_view text) {
  uint32_t column = 0, row = 0;
  for (; !text.empty() && absl::ascii_isalpha(text[0]) && column <= kMostColumns;
       text.remove_prefix(1)) {
    column = column * 26 + (absl::ascii_toupper(text[0]) - 'A' + 1);
  }
  if (column == 0 || column > kMostColumns || !absl::SimpleAtoi(text, &row) || row == 0 ||
      row > kMostRows)
    return std::nullopt;
  return StoredCell{row, static_cast<uint16_t>(column)};
}

class Grid final : public RowReader {
 public:
  explicit Grid(std::shared_ptr<const SharedParts> shared) : shared_(std::move(shared)) {}

  bool Next(Row& row) override {
    if (next_ == cells.size()) return false;
    row.number = cells[next_].row;
    row.cells.clear();
    row.marked = false;
    for (; next_ < cells.size() && cells[next_].row == row.number; ++next_) {
      row.cells.resize(cells[next_].column);
      row.cells.back() = {Text(cells[next_]), cells[next_].is_number, cells[next_].marks};
      row.marked |= cells[next_].marks != 0;
    }
    return true;
  }

  void Rewind() override { next_ = 0; }
  absl::Status status() const override { return absl::OkStatus(); }
  uint64_t done() const override { return next_; }
  uint64_t total() const override { return cells.size(); }
  char delimiter() const override { return 0; }

  absl::string_view Text(const StoredCell& cell) const {
    return (cell.is_shared ? shared_->strings : texts)[cell.text];
  }
  const SharedParts& shared() const { return *shared_; }

  std::vector<StoredCell> cells;  // Those that are not empty, in reading order.
  TextIndex texts;

 private:
  std::shared_ptr<const SharedParts> shared_;
  size_t next_ = 0;
};

class SheetParser {
 public:
  SheetParser(Package& package, Grid& grid) : package_(package), grid_(grid) {}

  void Start(absl::string_view element, const XmlAttributes& attributes) {
    if (element == "c") {
      if (const absl::string_view reference = attributes["r"]; !reference.empty()) {
        cell_ = ParseReference(reference).value_or(StoredCell{});
      } else {
        cell_ = {cell_.row, static_cast<uint16_t>(cell_.column + 1)};
      }
      type_ = std::string(attributes["t"]);
      if (!absl::SimpleAtoi(attributes["s"], &style_)) style_ = 0;
      value_.text.clear();
      has_formula_ = has_value_ = false;
    } else if (element == "row") {
      uint32_t number = 0;
      cell_ = {absl::SimpleAtoi(attributes["r"], &number) ? number : cell_.row + 1};
      hidden_ = attributes["hidden"] == "1" || attributes["hidden"] == "true";
    } else if (element == "mergeCell") {
      const absl::string_view range = attributes["ref"];
      const auto first = ParseReference(range.substr(0, range.find(':')));
      const auto last = ParseReference(range.substr(range.find(':') + 1));
      if (first && last) merges_.emplace_back(*first, *last);
    } else {
      has_formula_ |= element == "f";
      value_.Start(element);
    }
  }

  void End(absl::string_view element, absl::string_view text) {
    if (element == "v" && type_ != "inlineStr") {
      AppendUnescaped(value_.text, text);
      has_value_ = true;
    } else if (element == "c") {
      AddCell();
    } else {
      value_.End(element, text);
    }
  }

  absl::Status Finish() {
    std::vector<StoredCell>& cells = grid_.cells;
    if (!std::is_sorted(cells.begin(), cells.end())) std::sort(cells.begin(), cells.end());
    const auto same_place = [](const StoredCell& a, const StoredCell& b) { return !(a < b); };
    if (const auto twice = std::adjacent_find(cells.begin(), cells.end(), same_place);
        twice != cells.end()) {
      Damaged(*twice);
    }
    RETURN_IF_ERROR(damage_);
    MarkUncalculated();
    SettlePercentages();
    const size_t stored = cells.size();
    const uint32_t nothing = grid_.texts.Append("");
    for (const auto& [top, last] : merges_) {
      const auto found = std::lower_bound(cells.begin(), cells.begin() + stored, top);
      if (found == cells.begin() + stored || top < *found) continue;
      StoredCell copy = *found;
      copy.is_copy = true;
      copy.marks |= Cell::kMergedDown;
      StoredCell covered{.row = top.row,
                         .column = top.column,
                         .is_copy = true,
                         .marks = Cell::kMergedAcross,
                         .text = nothing};
      while (++covered.column <= last.column && Charge(covered)) cells.push_back(covered);
      while (++copy.row <= std::min(last.row, cells[stored - 1].row) && Charge(copy)) {
        cells.push_back(copy);
      }
    }
    // The copies come last, so they prevail over any value that a merge has hidden.
    if (cells.size() > stored) std::sort(cells.begin(), cells.end());
    for (size_t i = 0; i < cells.size(); ++i) {  // A row costs as much as its last cell is far.
      if (i + 1 == cells.size() || cells[i + 1].row != cells[i].row)
        package_.Spend(cells[i].column);
    }
    return package_.CheckBudget();
  }

  uint32_t first_hidden_row() const { return first_hidden_row_; }

 private:
  // Libraries that write formulas save 0 for each result.
  void MarkUncalculated() {
    const SharedParts& shared = grid_.shared();
    const bool stand_ins =
        shared.never_calculated || (zeros_.size() > 1 && zeros_.size() == formulas_);
    std::sort(zeros_.begin(), zeros_.end());
    for (StoredCell& cell : grid_.cells) {
      if ((cell.marks & Cell::kFormula) == 0) continue;
      if (shared.may_be_stale ||
          (stand_ins && std::binary_search(zeros_.begin(), zeros_.end(), cell)))
        cell.marks |= Cell::kUncalculated;
    }
  }

  // A format that only some of a column's numbers have is a slip, and their stored values compare
  // rightly. But 85% among 40 and 70 was typed so, and stays for the table's reader to refuse.
  void SettlePercentages() {
    struct Mix {
      bool bare = false, bare_over_one = false, fraction = false;
    };
    const auto stored = [&](const StoredCell& cell, double& number) {
      const absl::string_view text = grid_.Text(cell);
      return cell.is_number && absl::SimpleAtod(absl::StrReplaceAll(text, {{"%", "e-2"}}), &number);
    };
    const auto is_percent = [&](const StoredCell& cell) {
      return cell.is_number && absl::EndsWith(grid_.Text(cell), "%");
    };
    if (std::ranges::none_of(grid_.cells, is_percent)) return;
    std::map<uint16_t, Mix> mixes;
    double number = 0;
    for (const StoredCell& cell : grid_.cells) {
      if (!stored(cell, number) || number == 0) continue;
      Mix& mix = mixes[cell.column];
      mix.fraction |= is_percent(cell) && number < 1;
      mix.bare |= !is_percent(cell);
      mix.bare_over_one |= !is_percent(cell) && number > 1;
    }
    for (StoredCell& cell : grid_.cells) {
      const Mix& mix = mixes[cell.column];
      if (!is_percent(cell) || !mix.bare || (mix.fraction && mix.bare_over_one) ||
          !stored(cell, number))
        continue;
      cell.text = grid_.texts.Append(FormatNumber(number));
      cell.marks |= Cell::kOddPercent;
    }
  }

  bool Charge(const StoredCell& cell) {
    return package_.Spend(sizeof cell + grid_.Text(cell).size());
  }

  void Damaged(const StoredCell& cell) {
    damage_.Update(absl::InvalidArgumentError(
        absl::StrCat("the cell in row ", cell.row, ", column ", cell.column, " is damaged")));
  }

  void AddCell() {
    std::string& text = value_.text;
    const SharedParts& shared = grid_.shared();
    if (text.empty()) {
      if (!has_formula_ || (has_value_ && type_ == "str")) return;
      text = "#UNCALCULATED!";
    } else if (type_ == "s") {
      cell_.is_shared = true;
      if (!absl::SimpleAtoi(text, &cell_.text) || cell_.text >= shared.strings.size())
        return Damaged(cell_);
    } else if (type_ == "b") {
      text = text == "1" || text == "true" ? "TRUE" : "FALSE";
    } else if (type_ == "e") {
      if (text != "#N/A" && (text[0] != '#' || (!text.ends_with('!') && !text.ends_with('?'))))
        text = "#ERROR!";
    } else if (type_.empty() || type_ == "n") {
      double number = 0;
      if (!absl::SimpleAtod(text, &number) || !std::isfinite(number)) return Damaged(cell_);
      // Otherwise the rounding errors of two equal sums would decide between them.
      if (has_formula_) number = AsShown(number);
      if (has_formula_ && number == 0) zeros_.push_back(cell_);
      const CellFormat format =
          style_ < shared.formats.size() ? shared.formats[style_] : CellFormat{};
      text = format.Render(number, shared.from_1904);
      if (format.Restyles(number)) cell_.marks |= Cell::kRestyled;
      cell_.is_number = true;
    }
    if (cell_.row == 0 || cell_.column == 0 || cell_.column > kMostColumns) return Damaged(cell_);
    if (has_formula_) {
      cell_.marks |= Cell::kFormula;
      ++formulas_;
    }
    if (!cell_.is_shared) cell_.text = grid_.texts.Append(text);
    if (hidden_ && first_hidden_row_ == 0) first_hidden_row_ = cell_.row;
    if (Charge(cell_)) grid_.cells.push_back(cell_);
  }

  Package& package_;
  Grid& grid_;
  StoredCell cell_;
  std::string type_;
  uint32_t style_ = 0, first_hidden_row_ = 0;
  RichText value_;
  bool has_formula_ = false, has_value_ = false, hidden_ = false;
  std::vector<std::pair<StoredCell, StoredCell>> merges_;  // Top left, and bottom right.
  std::vector<StoredCell> zeros_;                          // The formulas whose result is 0.
  size_t formulas_ = 0;
  absl::Status damage_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RowReader>> ReadWorksheet(Package& package, const std::string& part,
                                                         std::shared_ptr<const SharedParts> shared,
                                                         const std::string& name,
                                                         Findings& findings) {
  auto grid = std::make_unique<Grid>(std::move(shared));
  SheetParser parser(package, *grid);
  RETURN_IF_ERROR(package.Parse(
      part,
      {[&](absl::string_view element, const XmlAttributes& attributes) {
         parser.Start(element, attributes);
       },
       [&](absl::string_view element, absl::string_view text) { parser.End(element, text); }}));
  RETURN_IF_ERROR(parser.Finish());
  if (parser.first_hidden_row() != 0) {
    findings.Warn(absl::StrCat(name, ", row ", parser.first_hidden_row()),
                  "hidden and filtered rows, such as this, are read too");
  }
  return grid;
}

}  // namespace slotmatch::tables
