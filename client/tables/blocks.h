// Puts the agents that were read from tables into the market, in columns.

#ifndef SLOTMATCH_CLIENT_TABLES_BLOCKS_H_
#define SLOTMATCH_CLIENT_TABLES_BLOCKS_H_

#include "client/tables/draft.h"

namespace slotmatch::tables {

void AddAgentBlocks(Draft& draft);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_BLOCKS_H_
