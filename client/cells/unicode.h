// Text that looks the same but is stored differently.

#ifndef SLOTMATCH_CLIENT_CELLS_UNICODE_H_
#define SLOTMATCH_CLIENT_CELLS_UNICODE_H_

#include <string>

#include "absl/strings/string_view.h"

namespace slotmatch::tables {

// What all accidental spellings of one id or code share: WholeNumberKey for a number, and for other
// text its form without no-break spaces, full-width letters or separate accents (NFKC).
std::string SpellingKey(absl::string_view text);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_CELLS_UNICODE_H_
