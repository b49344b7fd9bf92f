// Decides the type of attribute columns, from how the rules use them and from what they hold.

#ifndef SLOTMATCH_CLIENT_TABLES_COLUMN_TYPES_H_
#define SLOTMATCH_CLIENT_TABLES_COLUMN_TYPES_H_

#include <optional>
#include <span>

#include "client/forms/rule_usage.h"
#include "client/sheets/findings.h"
#include "client/sheets/text_index.h"
#include "client/tables/column_values.h"
#include "client/tables/read_options.h"

namespace slotmatch::tables {

// Gives one type to `columns`, all those that `usage` names, and reads their values. A `declared`
// type is taken as it is; declared text is never respelt.
void ReadAttribute(std::span<Values* const> columns, const Usage& usage,
                   std::optional<ValueType> declared, const TextIndex& branch_ids,
                   const ReadOptions& options, Findings& findings);

// The same for columns of one name that no rule uses. What is in doubt stays text.
void ReadUnusedAttribute(std::span<Values* const> columns, std::optional<ValueType> declared,
                         const ReadOptions& options, Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_COLUMN_TYPES_H_
