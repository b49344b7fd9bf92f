#include "client/sheets/accents.h"

#include <utf8proc.h>

#include <cstdlib>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/sheets/encoding.h"

namespace slotmatch::tables {
namespace {

std::string Compose(absl::string_view text, int more_options) {
  utf8proc_uint8_t* result = nullptr;
  const utf8proc_ssize_t size = utf8proc_map(
      reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
      static_cast<utf8proc_ssize_t>(text.size()), &result,
      static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE | more_options));
  const std::unique_ptr<void, void (*)(void*)> owner(result, std::free);
  return size < 0 ? std::string(text) : std::string(reinterpret_cast<const char*>(result), size);
}

// Whether `text` starts with a combining accent, a Hangul vowel or a kana voicing mark.
bool StartsWithMark(absl::string_view text) {
  return text[0] == '\xCC' || text[0] == '\xCD' || absl::StartsWith(text, "\xE1\x85") ||
         absl::StartsWith(text, "\u3099") || absl::StartsWith(text, "\u309A");
}

}  // namespace

std::optional<std::string> JoinAccents(absl::string_view text) {
  std::string result;
  size_t copied = 0;
  for (size_t at = AsciiPrefix(text); at < text.size(); at += AsciiPrefix(text.substr(at))) {
    // The ASCII letter before a run may be the one that takes the accent.
    const size_t start = at > 0 && absl::ascii_isalpha(text[at - 1]) ? at - 1 : at;
    bool marked = false;
    for (; at < text.size() && !absl::ascii_isascii(text[at]); ++at)
      marked |= StartsWithMark(text.substr(at));
    if (!marked) continue;
    result.append(text.data() + copied, start - copied);
    result += Compose(text.substr(start, at - start), 0);
    copied = at;
  }
  if (copied == 0) return std::nullopt;
  return std::move(result.append(text.data() + copied, text.size() - copied));
}

std::string CompatibilityForm(absl::string_view text) {
  return AsciiPrefix(text) == text.size() ? std::string(text) : Compose(text, UTF8PROC_COMPAT);
}

}  // namespace slotmatch::tables
