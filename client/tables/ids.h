// Reads ids, undoing what spreadsheets do to those that look like numbers.

#ifndef SLOTMATCH_CLIENT_TABLES_IDS_H_
#define SLOTMATCH_CLIENT_TABLES_IDS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "client/sheets/findings.h"
#include "client/sheets/text_index.h"
#include "client/tables/table.h"

namespace slotmatch::tables {

// The agents or the branches of a market, numbered in its order.
class IdIndex {
 public:
  static constexpr uint32_t kSeveral = kNone - 1;

  // The one id that `text` is another spelling of, such as 007 for 7; kNone, or kSeveral.
  uint32_t FindRespelt(absl::string_view text);
  // `; did you mean "ID"?`, or "".
  std::string Suggest(absl::string_view text) const;

  TextIndex ids;
  std::string source;  // The name of the table that lists them.

 private:
  TextIndex keys_;  // Built on demand, for the first `keyed_` ids.
  std::vector<uint32_t> owners_;
  uint32_t keyed_ = 0;
};

// Gives the id that each entry of a column means. 12.0 is 12, unless other ids have fractions.
class IdSpelling {
 public:
  explicit IdSpelling(const Column& column);

  // Valid until the next call.
  absl::string_view operator()(uint32_t entry);
  // Whether every id is a number with separators of thousands, which are then removed.
  bool grouped() const { return grouped_; }

 private:
  const Column& column_;
  bool has_fractions_ = false, grouped_ = false;
  std::string scratch_;
};

// Why `text` cannot be an id, as the end of a sentence about it; null if it can.
const char* IdFault(absl::string_view text);

// Adds the ids of `column` to `index`, and returns the number of each row's; kNone after a fault.
// With `unique`, a repeated id is a fault.
RowValues DefineIds(const Table& table, const Column& column, bool unique, IdIndex& index,
                    Findings& findings);

// A column whose ids another table defines.
struct Reference {
  absl::string_view noun;  // "agent" or "branch".
  bool may_be_blank = false;
  bool may_be_new = false;  // An unknown id is added, with a warning.
  bool is_answer = false;   // An unknown id may be a way of saying "none".
};

// The number in `index` of each row's id; kNone if it is blank, or after a fault.
RowValues ResolveIds(const Table& table, const Column& column, const Reference& reference,
                     IdIndex& index, Findings& findings);

// Warns if two ids differ only in case or leading zeros, where no table lists the real ones.
void WarnOfLookalikes(const Table& table, const IdIndex& index, Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_IDS_H_
