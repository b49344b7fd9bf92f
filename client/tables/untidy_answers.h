// Refuses ties and repeats in the agents' answers, or settles them as the flags say.

#ifndef SLOTMATCH_CLIENT_TABLES_UNTIDY_ANSWERS_H_
#define SLOTMATCH_CLIENT_TABLES_UNTIDY_ANSWERS_H_

#include "client/tables/draft.h"

namespace slotmatch::tables {

// For a table with a row for each agent: applies --repeated-agent.
void KeepOneRowEach(Table& table, Draft& draft);

// Puts each of the lists that were read from `table` in order.
void TidyLists(Table& table, Draft& draft);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_UNTIDY_ANSWERS_H_
