#include "client/cells/cell_text.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <initializer_list>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"

namespace slotmatch::tables {
namespace {

using Words = std::span<const absl::string_view>;

constexpr absl::string_view kSpaces[] = {" ",      "\t",     "\r",     "\n",     {"\0", 1},
                                         "\u00A0", "\u2007", "\u2009", "\u200B", "\u200E",
                                         "\u200F", "\u202F", "\u3000", "\uFEFF"};
constexpr absl::string_view kUnits[] = {"%", "$", "€", "£", "¥", "₹", "₩", "Kč"};

bool IsOneOf(absl::string_view text, Words words) {
  return std::any_of(words.begin(), words.end(), [&](absl::string_view word) {
    return word.size() == text.size() && absl::EqualsIgnoreCase(text, word);
  });
}

// Each removes and returns the word that `text` starts or ends with, or returns "".
absl::string_view TakePrefix(absl::string_view& text, Words words) {
  for (const absl::string_view word : words) {
    if (absl::ConsumePrefix(&text, word)) return word;
  }
  return "";
}

absl::string_view TakeSuffix(absl::string_view& text, Words words) {
  for (const absl::string_view word : words) {
    if (absl::ConsumeSuffix(&text, word)) return word;
  }
  return "";
}

absl::string_view TakeDigits(absl::string_view& text) {
  size_t size = 0;
  while (size < text.size() && absl::ascii_isdigit(text[size])) ++size;
  const absl::string_view digits = text.substr(0, size);
  text.remove_prefix(size);
  return digits;
}

// Moves the whole part of a number from `text` to `digits`. False if its groups are malformed.
bool TakeWholePart(absl::string_view& text, char decimal, std::string& digits) {
  const absl::string_view separators[] = {
      decimal == '.' ? "," : ".", " ", "'", "\u00A0", "\u202F", "\u2009", "’"};
  const absl::string_view first = TakeDigits(text);
  digits.append(first.data(), first.size());
  if (text.empty() || text[0] == decimal) return true;
  const absl::string_view separator = TakePrefix(text, separators);
  if (separator.empty()) return true;
  if (first.empty() || first.size() > 3 || first[0] == '0') return false;
  absl::string_view group;
  do {
    group = TakeDigits(text);
    // India writes 12,34,567.
    if (group.size() != 3 && !(group.size() == 2 && separator == ",")) return false;
    digits.append(group.data(), group.size());
  } while (absl::ConsumePrefix(&text, separator));
  return group.size() == 3;
}

std::optional<double> ToDouble(absl::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace

absl::string_view TrimSlowly(absl::string_view text) {
  while (!TakePrefix(text, kSpaces).empty() || !TakeSuffix(text, kSpaces).empty()) {
  }
  return text;
}

std::string NameKey(absl::string_view name) {
  std::string key;
  for (const char c : absl::StrReplaceAll(Trim(name), {{"\u00A0", ""}})) {
    if (absl::ascii_isalnum(c) || !absl::ascii_isascii(c)) key += absl::ascii_tolower(c);
  }
  return key;
}

bool IsMissingMark(absl::string_view text) {
  static constexpr absl::string_view kMarks[] = {"n/a",    "#n/a", "n.a.", "null", "(null)",
                                                 "<null>", "<na>", "\\N",  "#nv",  "(blank)"};
  return text == "NaN" || IsOneOf(text, kMarks);
}

bool MayMeanMissing(absl::string_view text) {
  static constexpr absl::string_view kMarks[] = {"na", "nan", "nat", "none", "nil", "missing",
                                                 "-",  "--",  "–",   "—",    ".",   "?"};
  return IsMissingMark(text) || IsOneOf(text, kMarks);
}

bool IsPlaceholder(absl::string_view text) {
  return !text.empty() && !absl::ascii_isalnum(text[0]) && MayMeanMissing(text) &&
         !IsMissingMark(text);
}

bool IsErrorCell(absl::string_view text) {
  if (absl::ConsumePrefix(&text, "Err:")) return AllDigits(text);
  return text.size() > 3 && text[0] == '#' && !absl::StrContains(text, ' ') &&
         (text.back() == '!' || text.back() == '?' || text.back() == '#');
}

bool IsRounded(absl::string_view text) {
  if (text.empty() || !absl::ascii_isdigit(text[0])) return false;
  const size_t plus = text.find('+');
  return plus != absl::string_view::npos && plus >= 2 &&
         absl::ascii_tolower(text[plus - 1]) == 'e' &&
         (ParseNumber(text, '.') || ParseNumber(text, ','));
}

bool IsTotalLabel(absl::string_view text) {
  static constexpr absl::string_view kLabels[] = {"total",  "totals", "grandtotal", "subtotal",
                                                  "sum",    "summe",  "gesamt",     "celkem",
                                                  "totaal", "totale", "average",    "totalseats"};
  return IsOneOf(NameKey(text), kLabels) || absl::StartsWithIgnoreCase(text, "total ") ||
         absl::EndsWithIgnoreCase(text, " total");
}

std::optional<bool> ParseFlagWord(absl::string_view text) {
  static constexpr absl::string_view kTrue[] = {
      "true", "t",  "yes", "y",   "checked", "ja",     "wahr", "oui",        "vrai",      "si",
      "sí",   "SÍ", "sì",  "sim", "ano",     "pravda", "waar", "verdadeiro", "verdadero", "vero"};
  static constexpr absl::string_view kFalse[] = {
      "false", "f",   "no",  "n",  "unchecked", "nein", "falsch", "non",
      "faux",  "não", "NÃO", "ne", "nepravda",  "nee",  "onwaar", "falso"};
  if (IsOneOf(text, kTrue)) return true;
  if (IsOneOf(text, kFalse)) return false;
  return std::nullopt;
}

std::optional<int> ParseOrdinal(absl::string_view text) {
  static constexpr absl::string_view kWords[] = {"first", "second", "third",    "fourth",
                                                 "fifth", "sixth",  "seventh",  "eighth",
                                                 "ninth", "tenth",  "eleventh", "twelfth"};
  static constexpr absl::string_view kEndings[] = {"st", "nd", "rd", "th", "."};
  for (size_t i = 0; i < std::size(kWords); ++i) {
    if (absl::EqualsIgnoreCase(text, kWords[i])) return i + 1;
  }
  const absl::string_view digits = TakeDigits(text);
  if (digits.empty() || digits.size() > 6 || !IsOneOf(text, kEndings)) return std::nullopt;
  return static_cast<int>(ToDouble(digits).value_or(0));
}

std::optional<Number> ParseNumber(absl::string_view text, char decimal) {
  static constexpr absl::string_view kSigns[] = {"-", "−", "+"};
  if (text.empty()) return std::nullopt;
  if (decimal == '.' && absl::ascii_isdigit(text[0])) {
    if (const std::optional<double> plain = ToDouble(text)) return Number{*plain};
  }
  absl::string_view sign = TakePrefix(text, kSigns);
  absl::string_view unit = TakePrefix(text, kUnits);
  if (unit.empty()) unit = TakeSuffix(text, kUnits);
  if (!unit.empty()) text = Trim(text);
  if (sign.empty()) sign = TakePrefix(text, kSigns);

  std::string plain = sign.empty() || sign == "+" ? "" : "-";
  const size_t unread = text.size() + plain.size();
  if (!TakeWholePart(text, decimal, plain)) return std::nullopt;
  const bool grouped = text.size() + plain.size() != unread;
  if (absl::ConsumePrefix(&text, {&decimal, 1})) plain += "." + std::string(TakeDigits(text));
  if (!grouped && unit.empty() && !text.empty() && absl::ascii_tolower(text[0]) == 'e') {
    plain.append(text.data(), text.size());
  } else if (!text.empty()) {
    return std::nullopt;
  }
  if (unit == "%") plain += "e-2";  // Rounds once, so that 7% equals a rule's 0.07.
  const std::optional<double> value = ToDouble(plain);
  if (!value) return std::nullopt;
  return Number{*value, unit};
}

bool AllDigits(absl::string_view text) { return !TakeDigits(text).empty() && text.empty(); }

absl::string_view WithoutPointZero(absl::string_view text) {
  if (text.empty() || text.back() != '0') return text;
  const size_t mark = text.find_last_not_of('0');
  if (mark == absl::string_view::npos || (text[mark] != '.' && text[mark] != ',')) return text;
  return text.size() - mark != 4 && AllDigits(text.substr(0, mark)) ? text.substr(0, mark) : text;
}

std::string WholeNumberKey(absl::string_view text) {
  if (text.empty() || !absl::ascii_isdigit(text[0])) return "";
  for (const char decimal : {'.', ','}) {
    absl::string_view rest = text;
    std::string digits;
    if (!TakeWholePart(rest, decimal, digits)) continue;
    if (!rest.empty() && (rest[0] != decimal || rest.size() == 1 || rest.size() == 4 ||
                          rest.find_first_not_of('0', 1) != absl::string_view::npos)) {
      continue;
    }
    return digits.substr(std::min(digits.find_first_not_of('0'), digits.size() - 1));
  }
  return "";
}

}  // namespace slotmatch::tables
