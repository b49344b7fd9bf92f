// The ways in which people and spreadsheets spell numbers, flags and missing values.

#ifndef SLOTMATCH_CLIENT_CELLS_CELL_TEXT_H_
#define SLOTMATCH_CLIENT_CELLS_CELL_TEXT_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace slotmatch::tables {

absl::string_view TrimSlowly(absl::string_view text);

// `text` without spaces of any kind at its ends.
inline absl::string_view Trim(absl::string_view text) {
  const auto solid = [](unsigned char c) { return c > ' ' && c < 0x80; };
  return text.empty() || (solid(text.front()) && solid(text.back())) ? text : TrimSlowly(text);
}

// A name without case, spaces or punctuation: "Low income?" and "low_income" give "lowincome".
std::string NameKey(absl::string_view name);

// N/A, NULL and the like, which hardly ever are real text.
bool IsMissingMark(absl::string_view text);

// Those, and NA, None, a dash and the like, which can be: NA is Namibia.
bool MayMeanMissing(absl::string_view text);

// Of those, the ones without letters: a dash, a dot or a question mark.
bool IsPlaceholder(absl::string_view text);

// #DIV/0!, #REF! and the like. #N/A is a missing mark instead.
bool IsErrorCell(absl::string_view text);

// 1.23457E+11 and the like, which is all that Excel keeps of a long number.
bool IsRounded(absl::string_view text);

// Total, Sum, District total and the like.
bool IsTotalLabel(absl::string_view text);

// Yes, N, TRUE and the like, in the languages that Excel commonly saves them in. Not digits.
std::optional<bool> ParseFlagWord(absl::string_view text);

// 1st or first, and so on.
std::optional<int> ParseOrdinal(absl::string_view text);

struct Number {
  double value = 0;
  absl::string_view unit;  // "%", a currency sign, or "". 85% has the value 0.85.
};

// Reads a finite number whose decimal mark is `decimal`, '.' or ','. Thousands may be separated by
// the other mark, a space or an apostrophe, but only in well-formed groups.
std::optional<Number> ParseNumber(absl::string_view text, char decimal);

bool AllDigits(absl::string_view text);

// "12" for "12.0" or "12,00"; other text as it is. "12.000" may be thousands, and so stays.
absl::string_view WithoutPointZero(absl::string_view text);

// What all of a spreadsheet's spellings of one whole number share: "7" for 007 and 7.0, "1200" for
// 1,200. "" for other text.
std::string WholeNumberKey(absl::string_view text);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_CELLS_CELL_TEXT_H_
