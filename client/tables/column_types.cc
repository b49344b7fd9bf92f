#include "client/tables/column_types.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "client/cells/cell_text.h"
#include "client/cells/dates.h"
#include "client/tables/text_columns.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

using Columns = std::span<Values* const>;

enum class Reading { kNumbers, kFlags, kDates, kTexts };

// How many cells look like each kind of value.
struct Census {
  size_t missing = 0, numbers = 0, words = 0, dates = 0, others = 0;
  size_t unread_dates = 0;     // Of `others`.
  std::string unread_date;     // One of those.
  bool only_bits = true;       // Every number is 0 or 1.
  bool sure_words = false;     // Some flag is more than a letter that could be a grade or a code.
  bool leading_zeros = false;  // As in a postcode.
  bool long_digits = false;    // More than a double holds.
};

bool IsDate(absl::string_view text) {
  return ParseMoment(text, DateOrder::kDayFirst) || ParseMoment(text, DateOrder::kMonthFirst);
}

void CountEntry(absl::string_view text, size_t cells, Census& census) {
  std::optional<Number> number = ParseNumber(text, '.');
  if (!number) number = ParseNumber(text, ',');
  if (number) {
    census.numbers += cells;
    census.only_bits &= WithoutPointZero(text) == "0" || WithoutPointZero(text) == "1";
    census.leading_zeros |= text.size() > 1 && text[0] == '0' && absl::ascii_isdigit(text[1]);
    census.long_digits |= text.size() > 15 && AllDigits(text) && number->value >= 0x1p53;
  } else if (text.empty() || MayMeanMissing(text)) {
    census.missing += cells;
  } else if (ParseFlagWord(text)) {
    census.words += cells;
    census.sure_words |= text.size() > 1 || absl::ascii_tolower(text[0]) == 'y';
  } else if (IsDate(text)) {
    census.dates += cells;
  } else {
    census.others += cells;
    if (!ResemblesMoment(text)) return;
    if (census.unread_dates == 0) census.unread_date = std::string(text);
    census.unread_dates += cells;
  }
}

Census TakeCensus(Columns columns) {
  Census census;
  for (const Values* values : columns) {
    const Column& column = *values->column;
    std::vector<uint32_t> cells(column.entries());
    for (const uint32_t code : column.codes) {
      if ((code & Column::kInteger) == 0) {
        ++cells[code];
      } else {
        ++census.numbers;
        census.only_bits &= code <= Column::kInteger + 1;
      }
    }
    for (uint32_t entry = 0; entry < cells.size(); ++entry) {
      if (cells[entry] > 0) CountEntry(column.text(entry), cells[entry], census);
    }
  }
  return census;
}

// For columns whose type no rule implies. Where order matters, a single number or date makes the
// rest faults, since the alternative is to sort numbers as text.
Reading Infer(const Census& census, const Usage& usage) {
  const bool flags_fit = census.words > 0 && census.only_bits && census.dates == 0;
  if (flags_fit && census.others == 0 && (census.sure_words || usage.ordered))
    return Reading::kFlags;
  if (usage.ordered) {
    if (flags_fit && census.sure_words && census.words >= census.others) return Reading::kFlags;
    if (census.dates > census.numbers) return Reading::kDates;
    return census.numbers > 0 || census.words + census.others == 0 ? Reading::kNumbers
                                                                   : Reading::kTexts;
  }
  if (census.words + census.others > 0 || (census.dates > 0 && census.numbers > 0))
    return Reading::kTexts;
  if (census.dates > 0) return Reading::kDates;
  return census.leading_zeros || census.long_digits ? Reading::kTexts : Reading::kNumbers;
}

const char* Describe(ValueType type) {
  return type == ValueType::kNumber ? "a number" : type == ValueType::kText ? "text" : "a flag";
}

// The one style of the dates that rules compare the columns with; nothing after a fault.
std::optional<MomentStyle> RuleStyle(const Usage& usage, Findings& findings) {
  std::optional<MomentStyle> style;
  for (const std::string& text : usage.texts) {
    const std::optional<MomentStyle> own = StyleOf(text);
    if (text.empty()) continue;
    if (!own || (style && *style != *own)) {
      findings.Fault(usage.needs.at(ValueType::kText), Quote(text),
                     " is compared with the dates in ", Quote(*usage.names.begin()),
                     "; write every such date in one form: '2024-01-31', or '2024-01-31 17:00:00'");
      return std::nullopt;
    }
    style = own;
  }
  return style.value_or(MomentStyle{});
}

void ReadAllDates(Columns columns, const Usage& usage, const ReadOptions& options,
                  Findings& findings) {
  const std::optional<MomentStyle> style = RuleStyle(usage, findings);
  if (!style) return;
  std::optional<Moment> model;  // What a column's moments are compared with.
  if (!usage.texts.empty()) model = ParseMoment(*usage.texts.rbegin(), DateOrder::kDayFirst);
  for (Values* values : columns) {
    const std::optional<Moment> first = ReadDates(*values, *style, options, findings);
    if (!first) continue;
    if (!model) model = first;
    const std::string place = values->table->Place(*values->column);
    if (first->has_date != model->has_date) {
      findings.Fault(place, "a rule compares a time of day with a date");
    } else if (first->has_zone != model->has_zone) {
      findings.Warn(place, "times with a zone are compared in UTC with times that have none");
    } else if (first->has_time && !model->has_time && first->nanosecond != 0) {
      findings.Warn(place,
                    "cells have a time of day, so they come after a bare date of the same day");
    }
  }
}

void ReadAs(Reading reading, Columns columns, const Usage& usage, const Census& census,
            const TextIndex& branch_ids, const ReadOptions& options, Findings& findings) {
  if (reading == Reading::kTexts) return ReadTexts(columns, usage, branch_ids, findings);
  if (reading == Reading::kDates) return ReadAllDates(columns, usage, options, findings);
  const NumberHints hints{
      .allow_flags = census.only_bits && usage.needs.contains(ValueType::kNumber),
      .compared_with = usage.largest_number,
      .advice = usage.needs.empty()
                    ? ", but the column is sorted and has numbers; mend or empty the cell"
                    : ", which the rules need here; mend or empty the cell"};
  for (Values* values : columns) {
    if (reading == Reading::kFlags) ReadFlags(*values, findings);
    if (reading == Reading::kNumbers) ReadNumbers(*values, hints, options, findings);
  }
}

void ReadDeclared(Columns columns, ValueType type, const ReadOptions& options, Findings& findings) {
  for (Values* values : columns) {
    if (type == ValueType::kText) ReadVerbatim(*values);
    if (type == ValueType::kFlag) ReadFlags(*values, findings);
    if (type == ValueType::kNumber) ReadNumbers(*values, {}, options, findings);
  }
}

}  // namespace

void ReadAttribute(Columns columns, const Usage& usage, std::optional<ValueType> declared,
                   const TextIndex& branch_ids, const ReadOptions& options, Findings& findings) {
  if (columns.empty()) return;
  const std::string name = Quote(columns[0]->column->heading.name);
  for (const auto& [type, place] : usage.needs) {
    const auto& [first_type, first_place] = *usage.needs.begin();
    if (type == declared.value_or(first_type)) continue;
    findings.Fault(place, name, " is used as ", Describe(type), " here, but as ",
                   Describe(declared.value_or(first_type)), " in ",
                   declared ? "the settings table" : first_place, "; a name has one type");
    return;
  }
  if (declared) {
    ReadDeclared(columns, *declared, options, findings);
    if (declared == ValueType::kText) WarnOfNearLiterals(columns, usage, findings);
    return;
  }
  if (usage.needs.contains(ValueType::kFlag))
    return ReadDeclared(columns, ValueType::kFlag, options, findings);

  const Census census = TakeCensus(columns);
  const std::string place = columns[0]->table->Place(*columns[0]->column);
  Reading reading = Reading::kNumbers;
  if (usage.is_id && usage.needs.empty() && !usage.ordered) {
    reading = Reading::kTexts;
  } else if (usage.needs.contains(ValueType::kText)) {
    const auto& texts = usage.texts;
    const bool dates = usage.ordered
                           ? census.dates > 0 || std::any_of(texts.begin(), texts.end(), IsDate)
                           : census.dates > 0 && !texts.empty() &&
                                 std::all_of(texts.begin(), texts.end(),
                                             [](auto& text) { return StyleOf(text).has_value(); });
    reading = dates ? Reading::kDates : Reading::kTexts;
  } else if (usage.needs.empty()) {
    reading = Infer(census, usage);
    // A missing flag is false, but a missing number sorts after both 0 and 1.
    if (usage.ordered && reading == Reading::kNumbers && census.only_bits && census.numbers > 0 &&
        census.missing > 0 && census.dates + census.others == 0) {
      reading = Reading::kFlags;
      findings.Warn(place, "it has only 1 and 0, so it is read as flags and a blank counts as 0; ",
                    "to sort blanks last, name it as a number_column in the settings table");
    }
    if (usage.ordered && reading == Reading::kTexts && 2 * census.unread_dates > census.others) {
      findings.Fault(place, Quote(census.unread_date),
                     " looks like a date or a time, but cannot be read as one; write it like "
                     "2024-01-31 09:05, or name the column as a text_column in the settings table");
    } else if (usage.ordered && reading == Reading::kTexts) {
      findings.Warn(
          place,
          "it is sorted as text, letter by letter; for another order, use CASE WHEN in the rule");
    }
  }
  if (reading == Reading::kNumbers && census.long_digits) {
    findings.Warn(place, "numbers keep about 16 digits, so longer ones may tie");
  }
  ReadAs(reading, columns, usage, census, branch_ids, options, findings);
}

void ReadUnusedAttribute(Columns columns, std::optional<ValueType> declared,
                         const ReadOptions& options, Findings& findings) {
  if (declared) return ReadDeclared(columns, *declared, options, findings);
  const Census census = TakeCensus(columns);
  const Reading reading = Infer(census, {});
  Findings trial;
  if (reading != Reading::kTexts) ReadAs(reading, columns, {}, census, {}, options, trial);
  if (reading != Reading::kTexts && trial.ok()) return;
  for (Values* values : columns) ReadVerbatim(*values);
  if (!trial.ok() ||
      census.numbers + census.dates >
          census.words + census.others + (census.leading_zeros ? census.numbers : 0)) {
    findings.Warn(
        columns[0]->table->Place(*columns[0]->column),
        "kept as text, since no rule uses it and not every cell is a clear number or date");
  }
}

}  // namespace slotmatch::tables
