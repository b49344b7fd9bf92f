#include "client/tables/column_values.h"

#include <algorithm>
#include <array>
#include <limits>

#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "client/sheets/cell_format.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

// What a column's cells say about a choice between two readings, 0 and 1.
struct Votes {
  void Add(uint32_t entry, bool first_fits, bool second_fits, bool same) {
    if (first_fits != second_fits) ++only[second_fits ? 1 : 0];
    if (first_fits && second_fits && !same && doubtful == kNone) doubtful = entry;
  }
  // The reading that more cells need; -1 if none needs either.
  int Winner() const { return only[0] + only[1] == 0 ? -1 : only[1] > only[0] ? 1 : 0; }

  std::array<size_t, 2> only = {0, 0};
  uint32_t doubtful = kNone;  // An entry that has two meanings.
};

Votes DecimalEvidence(const Column& column) {
  Votes evidence;
  for (uint32_t entry = 1; entry < column.entries(); ++entry) {
    const absl::string_view text = column.text(entry);
    if (column.is_number(entry) || text.find_first_of(".,") == absl::string_view::npos) continue;
    evidence.Add(entry, ParseNumber(text, '.').has_value(), ParseNumber(text, ',').has_value(),
                 false);
  }
  return evidence;
}

Votes DateEvidence(const Column& column) {
  Votes evidence;
  for (uint32_t entry = 1; entry < column.entries(); ++entry) {
    const absl::string_view text = column.text(entry);
    const auto day_first = ParseMoment(text, DateOrder::kDayFirst);
    auto month_first = ParseMoment(text, DateOrder::kMonthFirst);
    // Nobody writes the month first with dots, unless the day cannot be.
    if (day_first && text.substr(0, 3).find('.') != absl::string_view::npos) month_first.reset();
    evidence.Add(entry, day_first.has_value(), month_first.has_value(), day_first == month_first);
  }
  return evidence;
}

// The reading that the table's other attributes agree on, or -1. One program wrote them all.
int TableEvidence(const Table& table, Votes (*gather)(const Column&)) {
  Votes all;
  for (const Column& column : table.columns) {
    if (!column.heading.is_attribute) continue;
    const Votes evidence = gather(column);
    // A column of codes has the odd cell that looks like a number.
    if (2 * (evidence.only[0] + evidence.only[1]) + 1 < std::min(column.entries(), 8U)) continue;
    for (const int i : {0, 1}) all.only[i] += evidence.only[i];
  }
  return all.only[0] > 0 && all.only[1] > 0 ? -1 : all.Winner();
}

// The column's decimal mark, or 0 after a fault.
char DecimalMark(const Values& values, const NumberHints& hints, const ReadOptions& options,
                 Findings& findings) {
  if (!options.decimal.empty()) return options.decimal[0];
  const Column& column = *values.column;
  const Votes evidence = DecimalEvidence(column);
  int winner = evidence.Winner();
  if (winner < 0 && evidence.doubtful == kNone) return '.';
  if (winner < 0 && !hints.whole) winner = TableEvidence(*values.table, DecimalEvidence);
  if (winner >= 0) return winner == 0 ? '.' : ',';

  const size_t row = values.FindRow([&](uint32_t code) { return code == evidence.doubtful; });
  if (row == values.table->size()) return '.';
  const absl::string_view text = column.text(evidence.doubtful);
  const bool point = absl::StrContains(text, '.'), commas = values.table->delimiter == ',';
  const bool some_plain = values.FindRow([&](uint32_t code) {
    return (code & Column::kInteger) != 0 || column.is_number(code) ||
           (column.text(code).find_first_of(".,") == absl::string_view::npos &&
            ParseNumber(column.text(code), '.'));
  }) < values.table->size();
  if (hints.whole && commas) {
    if (!point || !some_plain) return '.';
  } else if (hints.whole && some_plain) {
    return point ? ',' : '.';
  } else if (commas && point && !some_plain) {
    // Grades such as 3.125 in a plain CSV file. Their order is the same on either reading.
    findings.Warn(
        values.Place(row), Quote(text),
        " is read with a decimal point; if the point separates thousands, pass --decimal ,");
    return '.';
  }
  findings.Fault(values.Place(row), Quote(text), " could be ",
                 FormatNumber(ParseNumber(text, '.')->value), " or ",
                 FormatNumber(ParseNumber(text, ',')->value),
                 "; say which mark is the decimal one with --decimal . or --decimal ,");
  return 0;
}

// A lookup that failed may have been meant to, but the user should know.
void WarnOfFailedLookup(const Values& values, uint32_t entry, Findings& findings) {
  if (!absl::StartsWith(values.column->text(entry), "#")) return;
  const size_t row = values.FindRow([&](uint32_t code) { return code == entry; });
  if (row < values.table->size()) {
    findings.Warn(values.Place(row), Quote(values.column->text(entry)),
                  " is read as missing, here and below");
  }
}

// Calls `read` for each entry that is not missing, and returns those for which it is false.
std::vector<bool> ReadEntries(const Values& values, Findings& findings,
                              absl::FunctionRef<bool(uint32_t, absl::string_view)> read) {
  std::vector<bool> bad(values.column->entries());
  int lookups = 0;
  for (uint32_t entry = 1; entry < bad.size(); ++entry) {
    const absl::string_view text = values.column->text(entry);
    if (read(entry, text)) continue;
    bad[entry] = !MayMeanMissing(text);
    if (!bad[entry] && text[0] == '#' && lookups++ == 0)
      WarnOfFailedLookup(values, entry, findings);
  }
  return bad;
}

// As in 70.89999999999999, a formula's result that was pasted as a value.
bool HasRoundingError(double number) {
  return AsShown(number) != number && FormatNumber(AsShown(number)).size() <= 9;
}

void CheckPercentages(const Values& values, uint32_t example, bool some_bare,
                      const NumberHints& hints, Findings& findings) {
  const size_t row = values.FindRow([&](uint32_t code) { return code == example; });
  if (row == values.table->size()) return;
  const std::string reading = absl::StrCat(Quote(values.column->text(example)), " is read as ",
                                           FormatNumber(values.numbers[example]));
  if (some_bare) {
    findings.Fault(values.Place(row), reading, ", but other cells have no % sign; write all alike");
  } else if (hints.compared_with > 1) {
    findings.Fault(values.Place(row), reading, ", but a rule compares it with ",
                   FormatNumber(hints.compared_with),
                   "; write that as a fraction, or remove the % signs");
  } else {
    findings.Warn(values.Place(row), reading, ", and likewise in other rows");
  }
}

}  // namespace

size_t Values::FindRow(absl::FunctionRef<bool(uint32_t)> test, size_t start) const {
  return std::find_if(column->codes.begin() + start, column->codes.end(), test) -
         column->codes.begin();
}

void ReportCells(const Values& values, const std::vector<bool>& bad, absl::string_view complaint,
                 Findings& findings) {
  if (std::find(bad.begin(), bad.end(), true) == bad.end()) return;
  const auto is_bad = [&](uint32_t code) { return code < bad.size() && bad[code]; };
  size_t row = values.FindRow(is_bad);
  for (int n = 0; n < Findings::kPerCheck && row < values.table->size(); ++n) {
    const std::string text = values.column->Spell(row);
    findings.Fault(
        values.Place(row), Quote(text), " ",
        text == "#UNCALCULATED!"
            ? "stands for a formula with no saved result; open the workbook and save it again"
        : IsErrorCell(text) ? "is a spreadsheet error; mend the formula, or empty the cell"
                            : complaint);
    row = values.FindRow(is_bad, row + 1);
  }
}

void ReadNumbers(Values& values, const NumberHints& hints, const ReadOptions& options,
                 Findings& findings) {
  const Column& column = *values.column;
  values.type = ValueType::kNumber;
  values.numbers.assign(column.entries(), kMissing);
  const char decimal = DecimalMark(values, hints, options, findings);
  if (decimal == 0) return;
  absl::string_view unit;
  uint32_t with_unit = kNone, noisy = kNone;
  bool some_bare = false;
  std::vector<bool> other_mark(column.entries()), other_unit(column.entries());
  const std::vector<bool> bad =
      ReadEntries(values, findings, [&](uint32_t entry, absl::string_view text) {
        std::optional<Number> number = ParseNumber(text, column.is_number(entry) ? '.' : decimal);
        if (!number && hints.allow_flags) {
          if (const std::optional<bool> flag = ParseFlagWord(text))
            number = Number{*flag ? 1.0 : 0.0};
        }
        if (!number && hints.whole) {
          if (const std::optional<int> ordinal = ParseOrdinal(text))
            number = Number{1.0 * *ordinal};
        }
        if (!number)
          return static_cast<bool>(other_mark[entry] =
                                       ParseNumber(text, decimal == '.' ? ',' : '.').has_value());
        if (hints.whole && !number->unit.empty()) return false;
        const bool stored_at_length = column.is_number(entry) && text.size() > 16;
        if (stored_at_length && hints.whole) number->value = AsShown(number->value);
        if (stored_at_length && noisy == kNone && HasRoundingError(number->value)) noisy = entry;
        values.numbers[entry] = number->value;
        if (number->unit.empty()) {
          some_bare |= number->value != 0;
        } else if (unit.empty()) {
          unit = number->unit;
          with_unit = entry;
        } else {
          other_unit[entry] = number->unit != unit;
        }
        return true;
      });
  ReportCells(values, bad, absl::StrCat("is not a number", hints.advice), findings);
  ReportCells(values, other_unit, absl::StrCat("is not in ", unit, ", as cells above it are"),
              findings);
  ReportCells(
      values, other_mark,
      absl::StrCat("does not fit the decimal ", decimal == '.' ? "point" : "comma",
                   options.decimal.empty() ? " of the other cells" : " that --decimal sets"),
      findings);
  if (noisy != kNone) {
    findings.Warn(values.table->Place(column), Quote(column.text(noisy)), " is shown as ",
                  FormatNumber(AsShown(values.numbers[noisy])),
                  " but does not tie with it; round the column if it should");
  }
  if (unit == "%") {
    some_bare |=
        values.FindRow([](uint32_t code) { return code > Column::kInteger; }) < column.codes.size();
    CheckPercentages(values, with_unit, some_bare, hints, findings);
  }
}

void ReadFlags(Values& values, Findings& findings) {
  Column& column = *values.column;
  if (values.FindRow([](uint32_t code) { return code > Column::kInteger + 1; }) <
      column.codes.size()) {
    column.SpellIntegers();
  }
  values.type = ValueType::kFlag;
  values.numbers.assign(column.entries(), kMissing);
  const std::vector<bool> bad =
      ReadEntries(values, findings, [&](uint32_t entry, absl::string_view text) {
        text = WithoutPointZero(text);
        std::optional<bool> flag = ParseFlagWord(text);
        if (text == "1" || text == "x" || text == "X" || text == "✓" || text == "✔") flag = true;
        if (text == "0") flag = false;
        if (flag) values.numbers[entry] = *flag ? 1 : 0;
        return flag.has_value();
      });
  ReportCells(values, bad, "is not a flag; write yes or no, TRUE or FALSE, or 1 or 0", findings);
}

std::optional<Moment> ReadDates(Values& values, MomentStyle style, const ReadOptions& options,
                                Findings& findings) {
  Column& column = *values.column;
  column.SpellIntegers();
  values.type = ValueType::kText;
  values.texts.assign(column.entries(), "");
  int winner = options.date_order == "mdy" ? 1 : 0;
  if (options.date_order.empty()) {
    const Votes evidence = DateEvidence(column);
    winner = evidence.Winner();
    if (winner < 0 && evidence.doubtful != kNone)
      winner = TableEvidence(*values.table, DateEvidence);
    const size_t row = values.FindRow([&](uint32_t code) { return code == evidence.doubtful; });
    if (winner < 0 && row < column.codes.size()) {
      findings.Fault(values.Place(row), Quote(column.Spell(row)),
                     " could have the day or the month first; say which with --date-order dmy or "
                     "--date-order mdy");
      return std::nullopt;
    }
  }
  std::optional<Moment> first;
  std::vector<bool> unlike(column.entries());
  bool short_years = false;
  const std::vector<bool> bad =
      ReadEntries(values, findings, [&](uint32_t entry, absl::string_view text) {
        const auto moment =
            ParseMoment(text, winner == 1 ? DateOrder::kMonthFirst : DateOrder::kDayFirst);
        if (!moment) return false;
        if (!first) first = moment;
        unlike[entry] = moment->has_zone != first->has_zone || moment->has_date != first->has_date;
        values.texts[entry] = FormatMoment(*moment, style);
        if (moment->short_year && !std::exchange(short_years, true)) {
          findings.Warn(values.table->Place(column), Quote(text),
                        " has a two-digit year, and is read as ", values.texts[entry]);
        }
        return true;
      });
  ReportCells(values, bad,
              absl::StrCat("is not a date",
                           winner < 0    ? ""
                           : winner == 1 ? " with the month first"
                                         : " with the day first",
                           "; write it like 2024-01-31"),
              findings);
  ReportCells(values, unlike,
              "cannot be ordered with the cells above it: only some have a date, or a time zone",
              findings);
  return first;
}

RowValues ReadWholeNumbers(const Table& table, Column& column, const ReadOptions& options,
                           Findings& findings) {
  Values values{&table, &column};
  ReadNumbers(values, {.whole = true}, options, findings);
  std::vector<bool> bad(column.entries());
  for (uint32_t entry = 0; entry < column.entries(); ++entry) {
    const double number = values.numbers[entry];
    bad[entry] =
        !std::isnan(number) && (number < 0 || number > INT32_MAX || number != std::trunc(number));
    if (bad[entry]) values.numbers[entry] = kMissing;
  }
  ReportCells(values, bad,
              absl::StrCat("is not a valid ", column.heading.name,
                           ": a whole number from 0 to 2,147,483,647"),
              findings);
  RowValues numbers{&column};
  for (const double number : values.numbers)
    numbers.of_entry.push_back(std::isnan(number) ? kNone : static_cast<uint32_t>(number));
  return numbers;
}

std::vector<bool> ReadFlagColumn(Table& table, absl::string_view role, Findings& findings) {
  std::vector<bool> flags(table.size());
  Values values{&table, table.Find(role)};
  if (values.column == nullptr) return flags;
  ReadFlags(values, findings);
  for (size_t row = 0; row < flags.size(); ++row) flags[row] = values.Number(row) == 1;
  return flags;
}

}  // namespace slotmatch::tables
