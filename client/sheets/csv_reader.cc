#include "client/sheets/csv_reader.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <deque>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"

namespace slotmatch::tables {
namespace {

// Zero if no byte of `word` is `c`. Otherwise the lowest set bit is in the lowest such byte.
uint64_t Matches(uint64_t word, unsigned char c) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  word ^= kOnes * c;
  return (word - kOnes) & ~word & kOnes << 7;
}

class CsvReader final : public RowReader {
 public:
  CsvReader(Bytes text, char delimiter)
      : text_(std::move(text)),
        at_(text_.view.data()),
        end_(at_ + text_.view.size()),
        delimiter_(delimiter) {
    for (const unsigned char c : {delimiter, '\n', '\r'}) ends_cell_[c] = true;
  }

  bool Next(Row& row) override {
    if (at_ == end_) return false;
    row.number = ++row_;
    row.cells.clear();
    if (!unescaped_.empty()) unescaped_.clear();
    for (const char* at = at_;;) {
      Cell& cell = row.cells.emplace_back();
      if (at != end_ && (*at == '"' || *at == ' ' || *at == '=')) {
        at = ReadUnusual(at, cell, row.cells.size());
        if (at == nullptr) return false;
      } else {
        at = ReadPlain(at, cell);
      }
      if (at != end_ && *at == delimiter_) {
        ++at;
        continue;
      }
      const bool crlf = end_ - at >= 2 && at[0] == '\r' && at[1] == '\n';
      at_ = at == end_ ? at : at + (crlf ? 2 : 1);
      return true;
    }
  }

  void Rewind() override {
    at_ = text_.view.data();
    row_ = 0;
    status_ = absl::OkStatus();
  }

  absl::Status status() const override { return status_; }
  uint64_t done() const override { return at_ - text_.view.data(); }
  uint64_t total() const override { return text_.view.size(); }
  char delimiter() const override { return delimiter_; }

  std::vector<std::unique_ptr<RowReader>> Split(size_t most) const override {
    constexpr size_t kSmallestPart = 4 << 20;
    absl::string_view rest = text_.view.substr(done());
    std::vector<std::unique_ptr<RowReader>> parts;
    for (size_t left = std::min(most, rest.size() / kSmallestPart); left > 0 && !rest.empty();
         --left) {
      const size_t size = std::min(rest.find('\n', rest.size() / left), rest.size() - 1) + 1;
      parts.push_back(
          std::make_unique<CsvReader>(Bytes{rest.substr(0, size), text_.owner}, delimiter_));
      rest.remove_prefix(size);
    }
    return parts;
  }

 private:
  bool EndsCell(const char* at) const {
    return at == end_ || ends_cell_[static_cast<unsigned char>(*at)];
  }

  const char* SkipSpaces(const char* at) const {
    while (at != end_ && *at == ' ') ++at;
    return at;
  }

  // Each of these reads the cell at `start`, and returns its end.
  [[gnu::always_inline]] const char* ReadPlain(const char* start, Cell& cell) const {
    const char* at = start;
    // Eight bytes at a time, so that a cell's length costs no mispredicted branch.
    for (uint64_t word = 0; std::endian::native == std::endian::little && end_ - at >= 8; at += 8) {
      std::memcpy(&word, at, sizeof word);
      if (const uint64_t ends =
              Matches(word, delimiter_) | Matches(word, '\n') | Matches(word, '\r')) {
        at += std::countr_zero(ends) / 8;
        cell.text = {start, static_cast<size_t>(at - start)};
        return at;
      }
    }
    while (!EndsCell(at)) ++at;
    cell.text = {start, static_cast<size_t>(at - start)};
    return at;
  }

  // For a cell that may be in quotes. Returns null at a fault.
  [[gnu::noinline]] const char* ReadUnusual(const char* start, Cell& cell, size_t column) {
    // Exports write ="007" to keep Excel from dropping the zeros.
    const char* open = *start == '=' ? start + 1 : SkipSpaces(start);
    if (open == end_ || *open != '"') return ReadPlain(start, cell);
    const char* close = std::find(open + 1, end_, '"');
    bool escapes = false;
    while (end_ - close > 1 && close[1] == '"') {
      escapes = true;
      close = std::find(close + 2, end_, '"');
    }
    cell.text = {open + 1, static_cast<size_t>(close - open - 1)};
    if (close != end_ && EndsCell(SkipSpaces(close + 1))) {
      if (escapes) {
        cell.text = unescaped_.emplace_back(absl::StrReplaceAll(cell.text, {{"\"\"", "\""}}));
      }
      if (cell.text.size() > 3 && absl::StartsWith(cell.text, "=\"") &&
          cell.text.find('"', 2) == cell.text.size() - 1) {
        cell.text = cell.text.substr(2, cell.text.size() - 3);
      }
      return SkipSpaces(close + 1);
    }
    // Typed by hand, such as the rule `"test score" > 50`: the quotes are part of the text.
    if (const char* plain_end = ReadPlain(start, cell); close < plain_end) return plain_end;
    status_ = absl::InvalidArgumentError(absl::StrCat(
        "row ", row_, ", column ", column, ": a quote opens the cell but does not close it; ",
        "put the whole cell in quotes, and double each quote inside it"));
    at_ = end_;
    return nullptr;
  }

  Bytes text_;
  const char* at_;
  const char* end_;
  char delimiter_;
  std::array<bool, 256> ends_cell_{};
  uint64_t row_ = 0;
  std::deque<std::string> unescaped_;  // Cells of this row that are not spelt out in the text.
  absl::Status status_;
};

}  // namespace

Sheet CsvSheet(std::string name, const Bytes& text) {
  absl::string_view delimiters = ",;\t|";
  const absl::string_view start = absl::StripPrefix(text.view, "\"");
  if (absl::StartsWithIgnoreCase(start, "sep=") && start.size() > 4 &&
      (start[4] == '\t' || (absl::ascii_ispunct(start[4]) && start[4] != '"'))) {
    delimiters = start.substr(4, 1);
  }
  Sheet sheet{std::move(name)};
  for (const char c : delimiters) {
    if (sheet.readings.empty() || absl::StrContains(text.view.substr(0, 1 << 20), c))
      sheet.readings.push_back(std::make_unique<CsvReader>(text, c));
  }
  return sheet;
}

}  // namespace slotmatch::tables
