#include "client/cells/wording.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cells/cell_text.h"

namespace slotmatch::tables {
namespace {

// Removes the first word from `text`, and returns it; "" if there is none.
absl::string_view TakeWord(absl::string_view& text) {
  const auto in_word = [](char c) { return absl::ascii_isalnum(c) || !absl::ascii_isascii(c); };
  while (!text.empty() && !in_word(text[0])) text.remove_prefix(1);
  size_t end = 0;
  while (end < text.size() && in_word(text[end])) ++end;
  const absl::string_view word = text.substr(0, end);
  text.remove_prefix(end);
  return word;
}

}  // namespace

Numbering NumberingOf(absl::string_view text) {
  Numbering result;
  for (absl::string_view word; !(word = TakeWord(text)).empty();) {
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

bool HasWord(absl::string_view text, absl::string_view words) {
  const std::string list = absl::StrCat(" ", words, " ");
  for (absl::string_view word; !(word = TakeWord(text)).empty();) {
    if (absl::StrContains(list, absl::StrCat(" ", absl::AsciiStrToLower(word), " "))) return true;
  }
  return false;
}

bool SoundsLikeRating(absl::string_view text) {
  if (HasWord(text,
              "rate rating ratings points score scores stars weight utility bid tokens punkte "
              "bewertung sterne puntos punti punteggio punten pontos"))
    return true;
  int number = 0;
  for (absl::string_view word; !(word = TakeWord(text)).empty();) {
    if (number > 1 && HasWord(word, "best highest")) return true;
    if (!HasWord(word, "is the being") && !absl::SimpleAtoi(word, &number)) number = 0;
  }
  return false;
}

bool SoundsLikeRank(absl::string_view text) {
  return NumberingOf(text).is_ordinal ||
         HasWord(text,
                 "rank ranks ranked ranking rankings choice choices pick order position place best "
                 "wish preference preferences pref priority rang wahl wunsch choix ordre orden "
                 "ordem ordine scelta keuze voorkeur nr no");
}

}  // namespace slotmatch::tables
