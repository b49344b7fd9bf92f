// Reads the minimums within slot groups, and the pools over branches.

#ifndef SLOTMATCH_CLIENT_TABLES_LIMIT_TABLES_H_
#define SLOTMATCH_CLIENT_TABLES_LIMIT_TABLES_H_

#include "client/tables/draft.h"

namespace slotmatch::tables {

void ReadMinimums(Draft& draft);
void ReadPools(Draft& draft);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_LIMIT_TABLES_H_
