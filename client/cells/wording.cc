#include "client/cells/wording.h"

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "client/cells/cell_text.h"

namespace slotmatch::tables {

Numbering NumberingOf(absl::string_view text) {
  Numbering result;
  for (size_t at = 0; at < text.size();) {
    size_t end = at;
    while (end < text.size() && (absl::ascii_isalnum(text[end]) || !absl::ascii_isascii(text[end])))
      ++end;
    const absl::string_view word = text.substr(at, end - at);
    at = end + 1;
    if (const std::optional<int> ordinal = ParseOrdinal(word); ordinal && !result.is_ordinal) {
      result.numbers = {*ordinal};
      result.is_ordinal = true;
      continue;
    }
    for (size_t i = 0, next = 1; i < word.size(); i = next++) {
      if (!absl::ascii_isdigit(word[i])) {
        result.letters += absl::ascii_tolower(word[i]);
        continue;
      }
      while (next < word.size() && absl::ascii_isdigit(word[next])) ++next;
      int number = 0;
      // Four digits are a year.
      if (next - i < 4 && !result.is_ordinal && absl::SimpleAtoi(word.substr(i, next - i), &number))
        result.numbers.push_back(number);
    }
  }
  return result;
}

std::optional<double> ParseRank(absl::string_view text) {
  for (const char decimal : {'.', ','}) {
    if (const std::optional<Number> number = ParseNumber(text, decimal)) return number->value;
  }
  const Numbering numbering = NumberingOf(text);
  if (numbering.numbers.size() != 1) return std::nullopt;
  return numbering.numbers[0];
}

}  // namespace slotmatch::tables
