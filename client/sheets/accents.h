// Unicode normal forms.

#ifndef SLOTMATCH_CLIENT_SHEETS_ACCENTS_H_
#define SLOTMATCH_CLIENT_SHEETS_ACCENTS_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace slotmatch::tables {

// UTF-8 `text` with separate accents joined to their letters (NFC), as all but some macOS programs
// store them. Nothing if it has none to join.
std::optional<std::string> JoinAccents(absl::string_view text);

// `text` without no-break spaces, full-width letters or separate accents (NFKC).
std::string CompatibilityForm(absl::string_view text);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_SHEETS_ACCENTS_H_
