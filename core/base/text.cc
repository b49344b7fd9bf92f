#include "core/base/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

namespace slotmatch {
namespace {

bool IsPrintableAscii(absl::string_view text) {
  return std::ranges::all_of(text, [](unsigned char c) { return c >= 0x20 && c < 0x7F; });
}

// The length of the UTF-8 character that starts `text`, or 0 if it is malformed.
size_t CharacterLength(absl::string_view text) {
  const auto byte = [&](size_t i) { return static_cast<unsigned char>(text[i]); };
  if (byte(0) < 0x80) return 1;
  if (byte(0) < 0xC2 || byte(0) > 0xF4) return 0;
  const size_t length = byte(0) < 0xE0 ? 2 : byte(0) < 0xF0 ? 3 : 4;
  if (text.size() < length) return 0;
  uint32_t code = byte(0) & (0x7F >> length);
  for (size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
    code = code << 6 | (byte(i) & 0x3F);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  return overlong || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? 0 : length;
}

// As CharacterLength, but 0 for a control character too.
size_t PlainLength(absl::string_view text) {
  const auto first = static_cast<unsigned char>(text[0]);
  if (first < 0x80) return first >= 0x20 && first != 0x7F;
  const size_t length = CharacterLength(text);
  return length == 2 && first == 0xC2 && static_cast<unsigned char>(text[1]) < 0xA0 ? 0 : length;
}

// The embedding, override or isolate that starts `text`, or 0. Each reorders the rest of its line.
uint32_t DirectionControl(absl::string_view text) {
  if (text[0] != '\xE2' || CharacterLength(text) != 3) return 0;
  const uint32_t code = 0x2000 | (text[1] & 0x3F) << 6 | (text[2] & 0x3F);
  return (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069) ? code : 0;
}

template <size_t (*Length)(absl::string_view)>
bool AllCharacters(absl::string_view text) {
  // Nearly all text is printable ASCII.
  if (IsPrintableAscii(text)) return true;
  while (!text.empty()) {
    const size_t length = Length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

// Edits between two words, where swapping neighbours counts as one.
size_t EditDistance(absl::string_view a, absl::string_view b) {
  std::vector<size_t> before(b.size() + 1), last(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    before.swap(last);
    last.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

bool IsUtf8(absl::string_view text) { return AllCharacters<CharacterLength>(text); }

bool IsPlainText(absl::string_view text) { return AllCharacters<PlainLength>(text); }

std::string Printable(absl::string_view text) {
  if (IsPrintableAscii(text)) return std::string(text);
  std::string result;
  while (!text.empty()) {
    if (const uint32_t code = DirectionControl(text); code != 0) {
      absl::StrAppend(&result, "\\u", absl::Hex(code));
      text.remove_prefix(3);
      continue;
    }
    const size_t length = PlainLength(text);
    if (length == 0) {
      absl::StrAppend(&result, "\\x", absl::Hex(static_cast<uint8_t>(text[0]), absl::kZeroPad2));
    }
    result.append(text.data(), length);
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return result;
}

std::string Quote(absl::string_view text) {
  size_t cut = 100;
  if (text.size() <= cut) return absl::StrCat("\"", Printable(text), "\"");
  while (cut > 96 && (text[cut] & 0xC0) == 0x80) --cut;
  return absl::StrCat("\"", Printable(text.substr(0, cut)), "...\"");
}

std::string FormatNumber(double number) {
  if (std::abs(number) < 1e15 && number == std::trunc(number)) {
    return absl::StrCat(static_cast<int64_t>(number));
  }
  char buffer[48];
  const bool plain = std::abs(number) >= 1e-6 && std::abs(number) < 1e15;
  const auto format = plain ? std::chars_format::fixed : std::chars_format::general;
  return {buffer, std::to_chars(buffer, std::end(buffer), number, format).ptr};
}

std::string WithCommas(int64_t number) {
  std::string text = absl::StrCat(number);
  const int first = number < 0 ? 1 : 0;
  for (int at = static_cast<int>(text.size()) - 3; at > first; at -= 3) text.insert(at, ",");
  return text;
}

std::string Count(int64_t number, absl::string_view noun) {
  const bool hissing = noun.size() >= 2 && noun.substr(noun.size() - 2) == "ch";
  return absl::StrCat(WithCommas(number), " ", noun, number == 1 ? "" : hissing ? "es" : "s");
}

std::string Ordinal(int64_t number) {
  const int64_t digit = number % 100 / 10 == 1 ? 0 : number % 10;
  return absl::StrCat(number, digit == 1 ? "st" : digit == 2 ? "nd" : digit == 3 ? "rd" : "th");
}

std::string NearestWord(absl::string_view word, std::span<const std::string> candidates) {
  constexpr size_t kLongestWord = 64, kMostCandidates = 2000;  // Keeps a suggestion cheap.
  if (word.size() > kLongestWord) return "";
  const std::string lower = absl::AsciiStrToLower(word);
  size_t best = std::min<size_t>(3, (word.size() + 1) / 3) + 1;
  std::string nearest;
  for (const std::string& each : candidates.first(std::min(candidates.size(), kMostCandidates))) {
    if (each.size() >= word.size() + best || word.size() >= each.size() + best) continue;
    if (const size_t distance = EditDistance(lower, absl::AsciiStrToLower(each)); distance < best) {
      best = distance;
      nearest = each;
    }
  }
  return nearest;
}

std::string DidYouMean(absl::string_view word, std::span<const std::string> candidates) {
  const std::string nearest = NearestWord(word, candidates);
  return nearest.empty() ? "" : absl::StrCat("; did you mean ", Quote(nearest), "?");
}

}  // namespace slotmatch
