// Reads columns as text, so that cells equal what the rules compare them with when a person would
// say that they do.

#ifndef SLOTMATCH_CLIENT_TABLES_TEXT_COLUMNS_H_
#define SLOTMATCH_CLIENT_TABLES_TEXT_COLUMNS_H_

#include <span>

#include "client/forms/rule_usage.h"
#include "client/sheets/findings.h"
#include "client/sheets/text_index.h"
#include "client/tables/column_values.h"

namespace slotmatch::tables {

// Takes every cell as it stands.
void ReadVerbatim(Values& values);

// For text that is taken as it stands: warns if a cell is a rule's literal but for its spelling.
void WarnOfNearLiterals(std::span<Values* const> columns, const Usage& usage, Findings& findings);

// N/A is missing; 1.0 is '1'; 501 is '00501'; and Y is 'yes' in a column of flags. Refuses to
// order numbers as text where that would change their order.
void ReadTexts(std::span<Values* const> columns, const Usage& usage, const TextIndex& branch_ids,
               Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_TEXT_COLUMNS_H_
