#include "client/cells/wording.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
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

constexpr int kHighest = 1000;

constexpr absl::string_view kWorst = "worst worse least low lowest last bottom weakest";

// A number other than a year, or a word for one end of the numbers; otherwise 0.
int NumberMeant(absl::string_view word) {
  if (int number = 0; absl::SimpleAtoi(word, &number)) return number <= kHighest ? number : 0;
  if (HasWord(word, "high higher highest larger largest bigger biggest more")) return kHighest;
  return HasWord(word, "low lower lowest smaller smallest") ? 1 : 0;
}

// The number that `text` calls the best, as in "1 = top" or "best is 5". It is kHighest for "higher
// is better" or "1 = worst", and 0 if the text says no such thing.
int BestNumber(absl::string_view text) {
  const std::string spelt = absl::StrReplaceAll(text, {{"=", " is "}});
  absl::string_view rest = spelt, last, previous;
  bool joined = false, counts = false;
  for (absl::string_view word; !(word = TakeWord(rest)).empty(); previous = word) {
    joined |= HasWord(word, "is being means");
    if (HasWord(word, "is being means the your my very number numbers preferred")) continue;
    const int number = NumberMeant(last);
    // "Your 3 best schools" and "1 to 3, best first" say nothing of which number is best.
    absl::string_view after = rest;
    const bool says = joined || !counts || TakeWord(after).empty();
    if (number == 1 && says && HasWord(word, kWorst)) return kHighest;
    if (number != 0 && says && HasWord(word, "best highest most strongest wins")) return number;
    if (number != 0 && joined && HasWord(word, "better high top favourite favorite first"))
      return number;
    if (joined && NumberMeant(word) != 0 && HasWord(last, "best most favourite favorite"))
      return NumberMeant(word);
    if (joined && NumberMeant(word) == 1 && HasWord(last, "worst least")) return kHighest;
    counts = HasWord(previous, "your the top to year grade") || NumberMeant(previous) == 1;
    last = word;
    joined = false;
  }
  return 0;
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

std::string WithoutPhrase(absl::string_view text, absl::string_view phrase) {
  const std::string key = NameKey(phrase);
  for (absl::string_view rest = text, word; !(word = TakeWord(rest)).empty();) {
    std::string run = NameKey(word);
    absl::string_view after = rest;
    while (run.size() < key.size() && !after.empty()) run += NameKey(TakeWord(after));
    if (run == key) return absl::StrCat(text.substr(0, word.data() - text.data()), after);
  }
  return std::string(text);
}

bool SoundsLikeRating(absl::string_view text) {
  return BestNumber(text) > 1 ||
         HasWord(text,
                 "rate rating ratings points score scores stars weight utility bid tokens votes "
                 "strength punkte bewertung sterne puntos punti punteggio punten pontos");
}

bool LeavesOrderInDoubt(absl::string_view text) {
  if (BestNumber(text) != 0) return false;
  if (absl::StrContains(text, '=')) return true;
  bool from_best = false;  // As in "best to worst".
  absl::string_view previous;
  for (absl::string_view word; !(word = TakeWord(text)).empty(); previous = word) {
    if (AllDigits(previous) && HasWord(word, "is being means")) return true;
    absl::string_view rest = text;
    if (HasWord(TakeWord(rest), "school schools education secondary year round")) continue;
    from_best |= HasWord(word, "best most first top favourite favorite");
    if (from_best && HasWord(previous, "to")) continue;
    if (HasWord(word, kWorst) ||
        HasWord(word,
                "higher highest lower larger largest bigger biggest smaller smallest descending "
                "reverse reversed inverse inverted"))
      return true;
  }
  return false;
}

bool SoundsLikeRank(absl::string_view text) {
  const std::string key = NameKey(text);
  return BestNumber(text) == 1 || ParseOrdinal(key) || HasWord(key, "nr no place pos option") ||
         (HasWord(text, "place") && NumberingOf(text).is_ordinal) ||
         HasWord(text,
                 "rank ranks ranked ranking rankings choice choices pick order wish preference "
                 "preferences pref priority position rang platz wahl wunsch priorität präferenz "
                 "choix ordre classement vœu "
                 "voeu orden opción prioridad preferencia ordem ordine scelta keuze voorkeur");
}

}  // namespace slotmatch::tables
