// Tells how a table of rankings is laid out, and which column is which.

#ifndef SLOTMATCH_CLIENT_TABLES_RANKINGS_HEADER_H_
#define SLOTMATCH_CLIENT_TABLES_RANKINGS_HEADER_H_

#include <utility>
#include <vector>

#include "client/tables/draft.h"
#include "client/tables/id_finder.h"

namespace slotmatch::tables {

enum class RankingsForm { kRows, kColumns, kMatrix };

std::pair<Header, RankingsForm> ProposeRankings(Source& source, const Draft& draft);

// With a row for each entry, or for each branch.
void NameRankingRows(Header& header, const IdFinder& agents);

// The ids in a cell that has a whole ranking. The first of these separators that it has is the one.
std::vector<absl::string_view> RankedItems(absl::string_view cell);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_RANKINGS_HEADER_H_
