#include "client/tables/header.h"

#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "client/sheets/csv_writer.h"
#include "client/tables/roles.h"
#include "client/tables/survey_rows.h"
#include "core/base/text.h"
#include "core/rules/syntax.h"

namespace slotmatch::tables {
namespace {

constexpr int kMostRowsAbove = 50;
constexpr size_t kMostColumns = 16384;  // As in Excel.
constexpr size_t kSampleRows = 2000, kSampleCells = 200000;

// The next row that is not empty.
bool NextTexts(RowReader& reader, Row& row, std::vector<std::string>& texts) {
  while (reader.Next(row)) {
    if (row.cells.size() > kMostColumns) row.cells.resize(kMostColumns);
    texts.clear();
    for (const Cell& cell : row.cells)
      texts.emplace_back(StripFormulaGuard(Trim(cell.text)).substr(0, 4000));
    if (std::ranges::any_of(texts, [](const std::string& text) { return !text.empty(); }))
      return true;
  }
  return false;
}

// The names that a header of two rows gives: "Choice" spread over "1" and "2" gives "Choice 2".
std::vector<std::string> JoinRows(const std::vector<std::string>& upper,
                                  std::vector<std::string> lower) {
  lower.resize(std::max(lower.size(), upper.size()));
  absl::string_view group;
  for (size_t c = 0; c < lower.size(); ++c) {
    const bool has_upper = c < upper.size() && !upper[c].empty();
    if (has_upper) group = upper[c];
    if (lower[c].empty()) {
      if (has_upper) lower[c] = upper[c];
    } else if (AllDigits(lower[c]) || ParseOrdinal(lower[c])) {
      lower[c] = absl::StrCat(lower[c], " ", group);
    }
  }
  return lower;
}

// Whether `later` has most of the headings of `first`, as on a second page.
bool Repeats(const NamedRow& first, const NamedRow& later) {
  absl::flat_hash_set<std::string> keys;
  for (const Heading& heading : later.headings) keys.insert(NameKey(heading.text));
  size_t named = 0, repeated = 0;
  for (const Heading& heading : first.headings) {
    if (heading.text.empty()) continue;
    ++named;
    repeated += keys.count(NameKey(heading.text));
  }
  return repeated >= 2 && 2 * repeated > named;
}

std::optional<NamedRow> ChooseRow(Sheet& sheet, const ReadOptions& options, Header& header) {
  const TableSpec& spec = header.spec;
  const auto score = [](const NamedRow& row) {
    return std::tuple(row.complete, row.known, row.width);
  };
  std::optional<NamedRow> best;
  Row row;
  std::vector<std::string> texts;
  for (size_t reading = 0; reading < sheet.readings.size(); ++reading) {
    RowReader& reader = *sheet.readings[reading];
    std::vector<std::string> above;
    reader.Rewind();
    for (int seen = 0, best_seen = kMostRowsAbove;
         seen < kMostRowsAbove && NextTexts(reader, row, texts); ++seen) {
      const auto consider = [&](NamedRow candidate) {
        if (best && score(candidate) <= score(*best)) return;
        if (best && seen > best_seen + 1 && best->complete == candidate.complete &&
            Repeats(*best, candidate))
          return;
        best = std::move(candidate);
        best_seen = seen;
        header.reading = reading;
        header.row = header.last_row = row.number;
      };
      consider(NameColumns(texts, spec, options));
      // A row of data has an id. So one with none, below the id's heading, may be more header.
      const auto is_gap = [&](size_t c) {
        return c >= texts.size() || texts[c].empty() || texts[c] == above[c];
      };
      std::optional<NamedRow> joined;
      for (size_t c = 0; c < above.size() && !spec.required.empty(); ++c) {
        if (above[c].empty() || !is_gap(c)) continue;
        if (!joined) joined = NameColumns(JoinRows(above, texts), spec, options);
        if (joined->headings[c].name != spec.required[0]) continue;
        if (joined->known > best->known) consider(*std::move(joined));
        break;
      }
      above = texts;
    }
    if (reading == 0) header.unreadable = reader.status();
  }
  return best;
}

// Keeps the rows above the header, takes in a survey tool's further header rows, and samples the
// rest.
void ReadAround(RowReader& reader, const ReadOptions& options, Header& header) {
  Row row;
  std::vector<std::string> texts;
  reader.Rewind();
  while (NextTexts(reader, row, texts) && row.number < header.row) {
    if (header.above.empty()) header.first_above = row.number;
    header.above.push_back(texts);
  }
  TextRows rows;
  std::vector<uint64_t> numbers;
  for (size_t cells = 0;
       rows.size() < kSampleRows && cells < kSampleCells && NextTexts(reader, row, texts);
       cells += std::max(texts.size(), header.headings.size())) {
    rows.push_back(texts);
    numbers.push_back(row.number);
  }
  const size_t extra = TakeSurveyRows(rows, options, header);
  if (extra > 0) header.last_row = numbers[extra - 1];
  for (size_t r = extra; r < rows.size(); ++r) {
    std::vector<std::string>& cells = rows[r];
    cells.resize(header.headings.size());
    size_t repeated = 0;
    for (size_t c = 0; c < cells.size(); ++c) {
      repeated += !cells[c].empty() && cells[c] == header.headings[c].text && !AllDigits(cells[c]);
      if (IsBlanked(cells[c], options)) cells[c].clear();
    }
    if (repeated < 2 && !IsTotalLabel(cells[0])) header.sample.push_back(std::move(cells));
  }
}

}  // namespace

int Header::Find(absl::string_view role) const {
  for (size_t c = 0; c < headings.size(); ++c) {
    if (!headings[c].is_attribute && headings[c].name == role) return static_cast<int>(c);
  }
  return -1;
}

bool Header::Fits() const {
  return row != 0 &&
         std::ranges::all_of(spec.required, [&](const std::string& role) { return Has(role); });
}

std::vector<absl::string_view> Header::Cells(size_t column) const {
  std::vector<absl::string_view> cells;
  for (const std::vector<std::string>& each : sample) {
    if (!each[column].empty() && !MayMeanMissing(each[column])) cells.emplace_back(each[column]);
  }
  return cells;
}

Header ProposeHeader(Sheet& sheet, const TableSpec& spec, const ReadOptions& options) {
  Header header{spec};
  std::optional<NamedRow> best = ChooseRow(sheet, options, header);
  if (!best) return header;
  header.headings = std::move(best->headings);
  header.faults = std::move(best->faults);
  ReadAround(*sheet.readings[header.reading], options, header);
  return header;
}

bool CheckHeader(const Header& header, const std::string& sheet_name, Findings& findings) {
  if (!header.Fits() && !header.unreadable.ok()) {
    findings.Fault(
        absl::InvalidArgumentError(absl::StrCat(sheet_name, ", ", header.unreadable.message())));
    return false;
  }
  if (header.row == 0) {
    findings.Fault(sheet_name, "the table is empty; it needs a header with ",
                   absl::StrJoin(header.spec.required, ", "));
    return false;
  }
  const std::string place = absl::StrCat(sheet_name, ", row ", header.row);
  std::vector<std::string> texts;
  for (const Heading& heading : header.headings) {
    if (!heading.text.empty() && texts.size() < 12) texts.push_back(Quote(heading.text));
  }
  for (const std::string& role : header.spec.required) {
    if (header.Has(role)) continue;
    findings.Fault(place, "no column ", Quote(role), " among ", absl::StrJoin(texts, ", "),
                   "; rename one, or name it with --column ", role, "=HEADER");
  }
  for (const std::string& fault : header.faults) findings.Fault(place, fault);
  return header.Fits() && header.faults.empty();
}

void KeepUnused(Header& header, const std::string& sheet_name, Findings& findings) {
  absl::flat_hash_set<std::string> names;
  for (const Heading& heading : header.headings) names.insert(heading.name);
  for (Heading& heading : header.headings) {
    if (!heading.free() || heading.text.empty()) continue;
    std::string name = absl::AsciiStrToLower(heading.text);
    if (IsReservedName(name) || !IsPlainText(name) || !names.insert(name).second) {
      findings.Warn(absl::StrCat(sheet_name, ", row ", header.row), "column ", Quote(heading.text),
                    " is left out: its name is taken, reserved or has a line break");
    } else {
      heading.name = std::move(name);
      heading.is_attribute = heading.unused = true;
    }
  }
}

bool IsBlanked(absl::string_view text, const ReadOptions& options) {
  return std::ranges::any_of(options.blanks, [&](const std::string& blank) {
    return absl::EqualsIgnoreCase(Trim(blank), text);
  });
}

}  // namespace slotmatch::tables
