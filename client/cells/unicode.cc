#include "client/cells/unicode.h"

#include "client/cells/cell_text.h"
#include "client/sheets/accents.h"

namespace slotmatch::tables {

std::string SpellingKey(absl::string_view text) {
  std::string key = CompatibilityForm(text);
  if (std::string number = WholeNumberKey(key); !number.empty()) return number;
  return key;
}

}  // namespace slotmatch::tables
