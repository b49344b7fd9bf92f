// Closes the account. It goes through every source, and every row and column of the tables, so
// whatever no step has used gets a reason here, and a warning if it looks like data.

#ifndef SLOTMATCH_CLIENT_TABLES_LEFTOVERS_H_
#define SLOTMATCH_CLIENT_TABLES_LEFTOVERS_H_

#include "client/tables/account.h"
#include "client/tables/draft.h"

namespace slotmatch::tables {

Account CloseAccount(Draft& draft);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_LEFTOVERS_H_
