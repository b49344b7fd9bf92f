// Checks that every name in a rule has a column, and types the columns' values.

#ifndef SLOTMATCH_CLIENT_TABLES_ATTRIBUTES_H_
#define SLOTMATCH_CLIENT_TABLES_ATTRIBUTES_H_

#include "client/tables/draft.h"

namespace slotmatch::tables {

// Also gives the branches their attributes. Agents and contracts get theirs with their blocks.
void ReadAttributes(Draft& draft);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_ATTRIBUTES_H_
