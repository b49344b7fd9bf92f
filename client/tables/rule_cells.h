// Reads the rules in cells, and records which columns they use.

#ifndef SLOTMATCH_CLIENT_TABLES_RULE_CELLS_H_
#define SLOTMATCH_CLIENT_TABLES_RULE_CELLS_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "client/tables/draft.h"

namespace slotmatch::tables {

enum class RuleKind { kTest, kOrder, kNumber, kId };

// The rule in a cell at `place`, with a word processor's quotes and signs undone; "" if it is
// missing. `also` learns of it too, if it is given.
std::string ReadRule(absl::string_view text, RuleKind kind, const std::string& place, Draft& draft,
                     RuleUsage* also = nullptr);

// The rule of each row, in the column with this role; "" for all if there is no such column.
class RuleColumn {
 public:
  RuleColumn(Table& table, absl::string_view role, Draft& draft);

  const std::string& operator[](size_t row) const {
    return rules_[column_ == nullptr ? 0 : column_->codes[row]];
  }

 private:
  const Column* column_;
  std::vector<std::string> rules_;  // For each entry.
};

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_RULE_CELLS_H_
