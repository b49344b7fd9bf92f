// Recognises a market's ids in headers and cells, to tell what a column is. It forgives case, which
// the reading of cells does not.

#ifndef SLOTMATCH_CLIENT_TABLES_ID_FINDER_H_
#define SLOTMATCH_CLIENT_TABLES_ID_FINDER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "client/tables/header.h"
#include "client/tables/ids.h"

namespace slotmatch::tables {

class IdFinder {
 public:
  // An id within a heading, and the words around it: "rank|" for "Rank [North]".
  struct Mention {
    uint32_t id = kNone;
    std::string frame;
  };

  explicit IdFinder(const IdIndex& index);

  size_t size() const { return ids_.size(); }
  // The number of the id that is all of `text`, or kNone.
  uint32_t Find(absl::string_view text) const;
  // The longest id among the words of `heading`.
  Mention FindIn(absl::string_view heading) const;
  // Whether at least half of a column's sample are ids.
  bool Fills(const Header& header, size_t column) const;
  // The free columns whose headings name an id, grouped by their frames. Sets their `subject`.
  std::vector<std::vector<size_t>> Families(Header& header) const;

 private:
  const TextIndex& ids_;
  TextIndex folded_;  // Only where there are few enough ids to head columns.
  std::vector<uint32_t> owners_;
};

// Gives `role` to the only free column that `ids` fill, unless some column has that role.
void NameByIds(Header& header, const char* role, const IdFinder& ids);

// Gives `role` to the only free column whose cells could be ids of any kind: none is missing, a
// date or a fraction, and, with `unique`, nearly all differ.
void NameOnlyIdColumn(Header& header, const char* role, bool unique);

// Gives `role` to the only free column of whole numbers that `fits`, which gets the least of them.
void NameOnlyNumberColumn(Header& header, const char* role, bool (*fits)(double least));

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_ID_FINDER_H_
