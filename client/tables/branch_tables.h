// Reads the branches and their slot groups, from one table or from two.

#ifndef SLOTMATCH_CLIENT_TABLES_BRANCH_TABLES_H_
#define SLOTMATCH_CLIENT_TABLES_BRANCH_TABLES_H_

#include "client/tables/draft.h"

namespace slotmatch::tables {

// Gives the market its branches, groups and their rules. False if the rest cannot be read.
bool ReadBranches(Draft& draft);

// Loads the columns that rules read as branch.NAME. Call it once every rule has been read.
void LoadBranchAttributes(Draft& draft);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_BRANCH_TABLES_H_
