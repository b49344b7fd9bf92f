// Reads the agents and their lists, from one table or from two.

#ifndef SLOTMATCH_CLIENT_TABLES_AGENT_TABLES_H_
#define SLOTMATCH_CLIENT_TABLES_AGENT_TABLES_H_

#include "client/tables/draft.h"

namespace slotmatch::tables {

// False if the rest cannot be read.
bool ReadAgents(Draft& draft);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_AGENT_TABLES_H_
