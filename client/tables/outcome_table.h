// Reads a table of who sits where: slotmatch's own, or another system's.

#ifndef SLOTMATCH_CLIENT_TABLES_OUTCOME_TABLE_H_
#define SLOTMATCH_CLIENT_TABLES_OUTCOME_TABLE_H_

#include "absl/status/statusor.h"
#include "client/sheets/findings.h"
#include "client/sheets/rows.h"
#include "client/tables/read_options.h"
#include "slotmatch/v1/outcome.pb.h"

namespace slotmatch::tables {

absl::StatusOr<v1::Outcome> ReadOutcomeTable(Sheet sheet, const v1::Market& market,
                                             const ReadOptions& options, Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_OUTCOME_TABLE_H_
