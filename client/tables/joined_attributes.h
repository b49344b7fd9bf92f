// Finds the attributes that rules use, but that the main tables lack, in other tables: a matrix of
// agents by branches that has the attribute's name, or a column beside the ids.

#ifndef SLOTMATCH_CLIENT_TABLES_JOINED_ATTRIBUTES_H_
#define SLOTMATCH_CLIENT_TABLES_JOINED_ATTRIBUTES_H_

#include "client/tables/draft.h"

namespace slotmatch::tables {

void JoinAttributes(Draft& draft);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_JOINED_ATTRIBUTES_H_
