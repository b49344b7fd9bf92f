// Text that looks the same but is stored differently.

#ifndef SLOTMATCH_CLIENT_CELLS_UNICODE_H_
#define SLOTMATCH_CLIENT_CELLS_UNICODE_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace slotmatch::tables {

// UTF-8 `text` with separate accents joined to their letters (NFC), as all but some macOS programs
// store them. Nothing if it has none to join.
std::optional<std::string> JoinAccents(absl::string_view text);

// What all accidental spellings of one id or code share: WholeNumberKey for a number, and for other
// text its form without no-break spaces, full-width letters or separate accents (NFKC).
std::string SpellingKey(absl::string_view text);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_CELLS_UNICODE_H_
