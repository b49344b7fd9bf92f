#include "client/sheets/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <mutex>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/sheets/threads.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

constexpr char kAdvice[] = "save the file as UTF-8, or name its encoding with --encoding";

// The wide encoding that a byte-order mark declares, or that the zero bytes of ASCII betray.
const char* WideEncoding(absl::string_view text) {
  if (absl::StartsWith(text, {"\xFF\xFE\0\0", 4})) return "UTF-32LE";
  if (absl::StartsWith(text, {"\0\0\xFE\xFF", 4})) return "UTF-32BE";
  if (absl::StartsWith(text, "\xFF\xFE")) return "UTF-16LE";
  if (absl::StartsWith(text, "\xFE\xFF")) return "UTF-16BE";
  const size_t size = std::min<size_t>(text.size(), 512);
  size_t zeros[2] = {0, 0};
  for (size_t i = 0; i < size; ++i) zeros[i % 2] += text[i] == '\0';
  if (zeros[1] > size / 4 && zeros[0] <= size / 16) return "UTF-16LE";
  if (zeros[0] > size / 4 && zeros[1] <= size / 16) return "UTF-16BE";
  return nullptr;
}

absl::StatusOr<Bytes> Convert(absl::string_view text, absl::string_view name,
                              const std::string& encoding) {
  // iconv reads "//IGNORE" after a name as leave to drop what it cannot decode.
  const std::string plain = encoding.substr(0, encoding.find('/'));
  iconv_t converter = iconv_open("UTF-8", plain.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return absl::InvalidArgumentError(
        absl::StrCat("unknown --encoding ", Quote(encoding), "; `iconv --list` names them all"));
  }
  std::string result;
  result.reserve(text.size());
  char* in = const_cast<char*>(text.data());
  size_t in_left = text.size();
  bool failed = false;
  for (bool flushed = false; !flushed && !failed;) {
    char buffer[1 << 16];
    char* out = buffer;
    size_t out_left = sizeof buffer;
    flushed = in_left == 0;  // Some converters hold a letter back in case an accent follows.
    failed = iconv(converter, flushed ? nullptr : &in, &in_left, &out, &out_left) == SIZE_MAX &&
             errno != E2BIG;
    result.append(buffer, out);
  }
  iconv_close(converter);
  if (failed || !IsUtf8(result)) {
    return absl::InvalidArgumentError(absl::StrCat(name, ", ", LineAndColumn(result, result.size()),
                                                   ": the text is not valid ", Printable(encoding),
                                                   "; ", kAdvice));
  }
  return Bytes::Own(std::move(result));
}

// What the runs of non-ASCII bytes in a text look like.
struct Survey {
  size_t first_malformed = absl::string_view::npos;
  size_t longest_malformed = 0;
  bool some_utf8 = false;
};

// The first pass over a file also maps it, which is worth sharing among threads.
size_t AsciiPrefixOfFile(absl::string_view text) {
  std::mutex mutex;
  size_t prefix = text.size();
  tables::InParts(text.size(), size_t{4} << 20, [&](size_t begin, size_t end) {
    const size_t at = begin + AsciiPrefix(text.substr(begin, end - begin));
    const std::lock_guard lock(mutex);
    if (at < end) prefix = std::min(prefix, at);
  });
  return prefix;
}

Survey SurveyText(absl::string_view text) {
  Survey survey;
  for (size_t at = AsciiPrefixOfFile(text); at < text.size(); at += AsciiPrefix(text.substr(at))) {
    const size_t start = at;
    while (at < text.size() && !absl::ascii_isascii(text[at])) ++at;
    if (IsUtf8(text.substr(start, at - start))) {
      survey.some_utf8 = true;
    } else {
      survey.first_malformed = std::min(survey.first_malformed, start);
      survey.longest_malformed = std::max(survey.longest_malformed, at - start);
    }
  }
  return survey;
}

absl::string_view WordAt(absl::string_view text, size_t at) {
  const auto in_word = [](char c) { return absl::ascii_isalnum(c) || !absl::ascii_isascii(c); };
  size_t begin = at, end = at;
  while (begin > 0 && in_word(text[begin - 1])) --begin;
  while (end < text.size() && in_word(text[end])) ++end;
  return text.substr(begin, end - begin);
}

absl::StatusOr<Bytes> ToUtf8(Bytes bytes, absl::string_view name, const std::string& encoding,
                             std::vector<std::string>& warnings) {
  const absl::string_view text = bytes.view;
  if (const char* wide = WideEncoding(text)) return Convert(text, name, wide);
  const Survey survey = SurveyText(text);
  const size_t at = survey.first_malformed;
  if (at == absl::string_view::npos) return bytes;
  const bool marked = absl::StartsWith(text, kUtf8Bom);
  if (!marked && !encoding.empty()) return Convert(text, name, encoding);

  const std::string place = absl::StrCat(name, ", ", LineAndColumn(text, at), ": ");
  // Western words have few accents in a row; Cyrillic, Greek and Asian text is all high bytes.
  if (survey.some_utf8 || survey.longest_malformed > 3) {
    return absl::InvalidArgumentError(
        absl::StrCat(place, Quote(WordAt(text, at)), " is not UTF-8",
                     survey.some_utf8 ? ", though other text in the file is; " : "; ",
                     marked ? "type it again" : kAdvice));
  }
  ASSIGN_OR_RETURN(Bytes decoded, Convert(text, name, "Windows-1252"));
  warnings.push_back(absl::StrCat(place, "not UTF-8, so read as Windows-1252, which gives ",
                                  Quote(WordAt(decoded.view, at)), "; if that is wrong, ",
                                  kAdvice));
  return decoded;
}

}  // namespace

absl::StatusOr<Bytes> DecodeText(Bytes bytes, absl::string_view name, const std::string& encoding,
                                 std::vector<std::string>& warnings) {
  ASSIGN_OR_RETURN(Bytes text, ToUtf8(std::move(bytes), name, encoding, warnings));
  while (absl::StartsWith(text.view, kUtf8Bom)) text.view.remove_prefix(kUtf8Bom.size());
  // DOS tools end a file with Ctrl-Z.
  if (absl::EndsWith(text.view, "\x1A")) text.view.remove_suffix(1);
  return text;
}

size_t AsciiPrefix(absl::string_view text) {
  size_t at = 0;
  for (uint64_t word = 0; at + sizeof word <= text.size(); at += sizeof word) {
    std::memcpy(&word, text.data() + at, sizeof word);
    if ((word & 0x8080808080808080) != 0) break;
  }
  while (at < text.size() && absl::ascii_isascii(text[at])) ++at;
  return at;
}

}  // namespace slotmatch
