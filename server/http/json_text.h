#ifndef SLOTMATCH_SERVER_HTTP_JSON_TEXT_H_
#define SLOTMATCH_SERVER_HTTP_JSON_TEXT_H_

#include <string>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace slotmatch {

// `text` as a JSON string. If it is not UTF-8, its odd bytes are spelt out.
inline std::string JsonText(absl::string_view text) {
  std::string json = "\"";
  for (const char c : IsUtf8(text) ? std::string(text) : Printable(text)) {
    if (c == '\n') {
      json += "\\n";
    } else if (static_cast<unsigned char>(c) < ' ') {
      absl::StrAppend(&json, "\\u", absl::Hex(c, absl::kZeroPad4));
    } else {
      if (c == '"' || c == '\\') json += '\\';
      json += c;
    }
  }
  return json + '"';
}

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_HTTP_JSON_TEXT_H_
