// Finds the numbers in words such as "Your 2nd choice".

#ifndef SLOTMATCH_CLIENT_CELLS_WORDING_H_
#define SLOTMATCH_CLIENT_CELLS_WORDING_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace slotmatch::tables {

struct Numbering {
  std::vector<int> numbers;  // Left to right; only the ordinal, if there is one.
  bool is_ordinal = false;
  std::string letters;  // The other words, run together in lower case.
};

Numbering NumberingOf(absl::string_view text);

// The rank that a cell gives: 2, 1.5, "2nd choice", "Choice 2", "#2" or "1 (best)".
std::optional<double> ParseRank(absl::string_view text);

// Whether a word of `text` is among `words`, which are in lower case and separated by spaces.
bool HasWord(absl::string_view text, absl::string_view words);

// `text` without the first run of whole words that spells `phrase`, whatever their case.
std::string WithoutPhrase(absl::string_view text, absl::string_view phrase);

// Whether a heading or a cell says that more is better: "Points", "4 stars", "5 = best".
bool SoundsLikeRating(absl::string_view text);

// Whether it says which way the numbers run, in words that are not understood: "1 = meh",
// "worst first".
bool LeavesOrderInDoubt(absl::string_view text);

// Whether it says that 1 is best: "Rank", "2nd", "Wunsch", "1 = best".
bool SoundsLikeRank(absl::string_view text);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_CELLS_WORDING_H_
