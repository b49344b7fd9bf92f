#ifndef SLOTMATCH_CORE_BASE_LINE_AND_COLUMN_H_
#define SLOTMATCH_CORE_BASE_LINE_AND_COLUMN_H_

#include <algorithm>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace slotmatch {

// "line 3, column 14" for a byte offset in UTF-8 text with any line ends. Columns are characters.
inline std::string LineAndColumn(absl::string_view text, size_t offset) {
  size_t line = 1, column = 1;
  for (size_t i = 0; i < std::min(offset, text.size()); ++i) {
    if (text[i] == '\n' || (text[i] == '\r' && text.substr(i + 1, 1) != "\n")) {
      ++line;
      column = 1;
    } else if ((text[i] & 0xC0) != 0x80) {
      ++column;
    }
  }
  return absl::StrCat("line ", line, ", column ", column);
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_BASE_LINE_AND_COLUMN_H_
