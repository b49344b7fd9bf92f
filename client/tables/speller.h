// Reads the ids of a table that is about a market which has been read already.

#ifndef SLOTMATCH_CLIENT_TABLES_SPELLER_H_
#define SLOTMATCH_CLIENT_TABLES_SPELLER_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"
#include "client/cells/cell_text.h"
#include "client/sheets/csv_writer.h"
#include "client/tables/ids.h"
#include "client/tables/table.h"
#include "core/base/prefetch.h"
#include "core/base/text.h"

namespace slotmatch::tables {

// Gives the cells of one column the spelling that the market has for them.
class Speller {
 public:
  // `may_be_blank` makes N/A and the like blank, unless the market has such an id.
  Speller(Table& table, absl::string_view role, bool may_be_blank, Findings& findings)
      : table_(table), column_(table.Find(role)), may_be_blank_(may_be_blank), findings_(findings) {
    if (column_ != nullptr) numbers_.assign(column_->entries(), kNone);
  }

  void Know(absl::string_view id) { known_.ids.Intern(id); }
  // For ids that are many, all different, and likely to come in this order. They are indexed only
  // if a cell needs that.
  void Expect(absl::string_view id) {
    known_.ids.Append(id);
    indexed_ = false;
  }

  // Readies the cache for a row that is soon to be read. Returns the place of its id among those
  // known, or kNone if no row has had that text yet.
  uint32_t Prefetch(size_t row) const {
    const uint32_t number = column_ == nullptr ? kNone : numbers_[column_->codes[row]];
    if (number != kNone) PrefetchLine(known_.ids[number].data());
    return number;
  }

  // Valid until the next call.
  absl::string_view operator()(size_t row) {
    if (column_ == nullptr) return "";
    uint32_t& number = numbers_[column_->codes[row]];
    if (number != kNone) return known_.ids[number];
    const absl::string_view raw = column_->text(column_->codes[row]),
                            text = StripFormulaGuard(Trim(raw));
    for (const absl::string_view spelling : {StripFormulaGuard(raw), raw, text}) {
      number = Find(spelling);
      if (number == kNone) continue;
      next_ = number + 1;
      return known_.ids[number];
    }
    if (may_be_blank_ && (text.empty() || (MayMeanMissing(text) && text[0] != '#') ||
                          NameKey(text) == "unmatched" || NameKey(text) == "unassigned")) {
      return "";
    }
    const char* fault = IdFault(text);
    const uint32_t respelt = fault == nullptr ? known_.FindRespelt(text) : kNone;
    if (respelt == IdIndex::kSeveral)
      fault =
          "could be several of the market's ids, which differ only in leading zeros or the like";
    if (fault != nullptr && ++faults_ <= Findings::kPerCheck) {
      findings_.Fault(table_.Place(row, *column_), text.empty() ? "the cell" : Quote(text), " ",
                      fault);
    }
    if (respelt >= IdIndex::kSeveral) return text;
    number = respelt;
    if (WithoutPointZero(text) != known_.ids[number] && !std::exchange(warned_, true)) {
      findings_.Warn(table_.Place(row, *column_), Quote(text), " is taken to be the market's ",
                     Quote(known_.ids[number]), ", and likewise in other rows");
    }
    return known_.ids[number];
  }

  bool Knows(absl::string_view id) { return Find(id) != kNone; }

 private:
  uint32_t Find(absl::string_view id) {
    // An outcome skips the unmatched, and there may be many in a row.
    const size_t ahead = indexed_ ? 0 : 4096;
    for (size_t i = next_; i < known_.ids.size() && i <= next_ + ahead; ++i) {
      if (SameBytes(known_.ids[i], id)) return i;
    }
    if (!std::exchange(indexed_, true)) known_.ids.IndexAll();
    return known_.ids.Find(id);
  }

  const Table& table_;
  const Column* column_;
  bool may_be_blank_;
  Findings& findings_;
  IdIndex known_;
  std::vector<uint32_t> numbers_;  // In `known_`, for each entry.
  uint32_t next_ = 0;
  int faults_ = 0;
  bool indexed_ = true, warned_ = false;
};

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_SPELLER_H_
