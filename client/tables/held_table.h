// Reads what agents have from earlier rounds.

#ifndef SLOTMATCH_CLIENT_TABLES_HELD_TABLE_H_
#define SLOTMATCH_CLIENT_TABLES_HELD_TABLE_H_

#include "client/tables/draft.h"

namespace slotmatch::tables {

// The seats that they hold. Last round's outcome is such a table as it stands.
void ReadHeld(Draft& draft);

// Who has given up a seat.
void ReadDeclined(Draft& draft);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_HELD_TABLE_H_
