#include "client/sheets/cell_format.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/time/time.h"
#include "client/sheets/accents.h"
#include "core/base/text.h"

namespace slotmatch::tables {

CellFormat CellFormat::BuiltIn(int id) {
  const auto in = [id](int low, int high) { return id >= low && id <= high; };
  return {.decorated = in(2, 8) || in(11, 13) || in(37, 48),
          .date = in(14, 17) || id == 22 || in(27, 31) || id == 36 || in(50, 58),
          .time = in(18, 22) || in(32, 35),
          .percent = in(9, 10),
          .digits = id == 1 ? 1U : 0U};
}

CellFormat CellFormat::FromCode(absl::string_view code) {
  std::string symbols;  // Of the first section, without literal text, colours and locales.
  for (size_t i = 0; i < code.size() && code[i] != ';'; ++i) {
    const char c = absl::ascii_tolower(code[i]);
    if (c == '\\' || c == '_' || c == '*') {
      ++i;
    } else if (c == '"' || c == '[') {
      const size_t end = std::min(code.size(), code.find(c == '"' ? '"' : ']', i + 1));
      // [h]:mm is a length of time, which orders rightly as the number that it is.
      if (c == '[' &&
          code.substr(i + 1, end - i - 1).find_first_not_of("hms") == absl::string_view::npos)
        return {};
      i = end;
    } else {
      symbols += c;
    }
  }
  if (absl::StrContains(symbols, "general") || absl::StrContains(symbols, "standard")) return {};
  const bool zeros = symbols.size() <= 30 && symbols.find_first_not_of('0') == std::string::npos;
  return {
      .decorated = (!zeros && symbols != "@" && symbols != "#") ||
                   code.find_first_of("\"\\") != absl::string_view::npos,
      .date = symbols.find_first_of("dy") != std::string::npos || absl::StrContains(symbols, "mmm"),
      .time = absl::StrContains(symbols, 'h'),
      .percent = absl::StrContains(symbols, '%'),
      .digits = zeros ? symbols.size() : 0};
}

std::string CellFormat::Render(double number, bool from_1904) const {
  constexpr int64_t kDay = 86'400'000;  // Excel keeps milliseconds.
  if ((date || time) && number >= 0 && number < 2'900'000) {
    const int64_t ticks = std::llround(number * kDay), day = ticks / kDay;
    // The 1900 system counts a 29 February 1900 that never was.
    const int64_t day_zero = from_1904 ? -24107 : day < 60 ? -25568 : -25569;
    const absl::Time moment = absl::FromUnixMillis(day_zero * kDay + ticks);
    const char* pattern = !date && day == 0   ? "%H:%M:%E*S"
                          : ticks % kDay == 0 ? "%Y-%m-%d"
                                              : "%Y-%m-%d %H:%M:%E*S";
    return absl::FormatTime(pattern, moment, absl::UTCTimeZone());
  }
  if (percent && std::abs(number) < 1e12) {
    const std::string text = FormatNumber(AsShown(number * 100));
    if (!absl::StrContains(text, 'e')) return text + "%";
  }
  std::string text = FormatNumber(number);
  if (text.size() < digits && std::ranges::all_of(text, absl::ascii_isdigit))
    text.insert(0, digits - text.size(), '0');
  return text;
}

bool CellFormat::Restyles(double number) const {
  return decorated || date || time || percent ||
         (digits > 0 && (number != std::trunc(number) || FormatNumber(number).size() < digits));
}

double AsShown(double number) {
  if (number == std::trunc(number)) return number;
  char text[32];
  const char* end = std::to_chars(text, std::end(text), number, std::chars_format::general, 15).ptr;
  std::from_chars(text, end, number);
  return number;
}

void AppendUnescaped(std::string& out, absl::string_view text) {
  const std::optional<std::string> joined = JoinAccents(text);
  if (joined) text = *joined;
  for (size_t i = 0; i < text.size(); ++i) {
    unsigned code = 0;
    const char* at = text.data() + i;
    if (*at != '_' || text.size() - i < 7 || at[1] != 'x' || at[6] != '_' ||
        std::from_chars(at + 2, at + 6, code, 16).ptr != at + 6 ||
        (code >= 0xD800 && code < 0xE000)) {
      out += *at;
      continue;
    }
    i += 6;
    if (code >= 0x800) out += static_cast<char>(0xE0 | code >> 12);
    if (code >= 0x80)
      out += static_cast<char>(code >= 0x800 ? 0x80 | (code >> 6 & 0x3F) : 0xC0 | code >> 6);
    out += static_cast<char>(code >= 0x80 ? 0x80 | (code & 0x3F) : code);
  }
}

}  // namespace slotmatch::tables
