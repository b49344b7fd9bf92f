#include "client/tables/fragile_texts.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cells/cell_text.h"
#include "client/cells/dates.h"
#include "core/base/text.h"

namespace slotmatch::tables {

FragileTexts::Kind FragileTexts::KindOf(absl::string_view text) {
  constexpr size_t kShown = 11;  // A longer number is saved as it is shown, rounded.
  if (AllDigits(text))
    return text.size() > kShown ? kLong : text.size() > 1 && text[0] == '0' ? kLeadingZeros : kSafe;
  if (absl::EqualsIgnoreCase(text, "true") || absl::EqualsIgnoreCase(text, "false"))
    return text == "TRUE" || text == "FALSE" ? kSafe : kFlagWord;
  if (text.size() > 40 || std::ranges::none_of(text, absl::ascii_isdigit)) return kSafe;
  if (const std::optional<Number> number = ParseNumber(text, '.')) {
    return text.find_first_of("eE") != absl::string_view::npos ? kExponent
           : FormatNumber(number->value) != text               ? kStyledNumber
           : text.size() > kShown                              ? kLong
                                                               : kSafe;
  }
  // 1-2, 3/4, 9:30 and MAR1 all become dates.
  if (absl::ascii_isdigit(text[0]) &&
      text.find_first_not_of("0123456789-/: ") == absl::string_view::npos)
    return kDate;
  if (text.size() < 4 || (absl::ascii_isalpha(text[0]) && !absl::ascii_isalpha(text[2])))
    return kSafe;
  const size_t word = text.find_first_not_of("0123456789- ");
  if (word == absl::string_view::npos) return kSafe;
  const std::string month =
      absl::AsciiStrToLower(text.substr(word, text.find_first_of("0123456789- ", word) - word));
  const bool is_month =
      month.size() >= 3 &&
      absl::StrContains(
          " january february march april may june july august september october november december",
          " " + month);
  return is_month || (absl::ascii_isdigit(text[0]) && ParseMoment(text, DateOrder::kDayFirst))
             ? kDate
             : kSafe;
}

void FragileTexts::Add(const std::string& name, absl::string_view text) {
  const Kind kind = KindOf(text);
  if (kind == kSafe && !AllDigits(text)) return;
  Found& found = columns_[name];
  if (AllDigits(text))
    found.digits =
        found.digits == 0 || found.digits == text.size() ? text.size() : std::string::npos;
  if (kind != kSafe && found.examples[kind].size() < text.size())
    found.examples[kind] = std::string(text);
}

std::vector<std::pair<std::string, std::string>> FragileTexts::Settings() const {
  std::vector<std::pair<std::string, std::string>> rows;
  for (const auto& [name, found] : columns_) {
    for (const auto& [kind, text] : found.examples) {
      if (kind == kLeadingZeros && found.digits == text.size() && name != "seed") {
        rows.emplace_back("digits", absl::StrCat(name, ": ", found.digits));
      } else {
        rows.emplace_back("exact_text", absl::StrCat(name, ": ", text));
      }
    }
  }
  return rows;
}

}  // namespace slotmatch::tables
