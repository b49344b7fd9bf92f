// Reads the branches' and pools' own rankings, from a row for each entry, a row or a column for
// each branch, or a matrix of ranks.

#ifndef SLOTMATCH_CLIENT_TABLES_RANKINGS_TABLE_H_
#define SLOTMATCH_CLIENT_TABLES_RANKINGS_TABLE_H_

#include "client/tables/draft.h"

namespace slotmatch::tables {

void ReadRankings(Draft& draft);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_RANKINGS_TABLE_H_
