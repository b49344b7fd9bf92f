// Notes the texts that a spreadsheet would respell on saving a CSV file, such as 007, 1.10 and 1-2,
// so that the settings table can say what they were.

#ifndef SLOTMATCH_CLIENT_TABLES_FRAGILE_TEXTS_H_
#define SLOTMATCH_CLIENT_TABLES_FRAGILE_TEXTS_H_

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"

namespace slotmatch::tables {

class FragileTexts {
 public:
  // A text in the column, or the setting, called `name`.
  void Add(const std::string& name, absl::string_view text);
  // Rows for the settings table: `digits` where that undoes the damage, and otherwise one
  // `exact_text` for each kind of damage, since a spreadsheet does it to all of a kind.
  std::vector<std::pair<std::string, std::string>> Settings() const;

 private:
  enum Kind { kSafe, kLeadingZeros, kLong, kExponent, kStyledNumber, kDate, kFlagWord };
  struct Found {
    std::map<Kind, std::string> examples;
    size_t digits = 0;  // Of every text that is all digits; npos if they differ.
  };

  static Kind KindOf(absl::string_view text);

  std::map<std::string, Found> columns_;
};

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_FRAGILE_TEXTS_H_
