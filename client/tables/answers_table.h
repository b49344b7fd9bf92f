// Reads what agents answered to a round's offers.

#ifndef SLOTMATCH_CLIENT_TABLES_ANSWERS_TABLE_H_
#define SLOTMATCH_CLIENT_TABLES_ANSWERS_TABLE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/sheets/findings.h"
#include "client/sheets/rows.h"
#include "client/tables/read_options.h"

namespace slotmatch {

struct Answer {
  enum Kind { kWait, kAccept, kDecline, kWithdraw };

  std::string agent;  // As the market spells it.
  Kind kind = kWait;
  std::string place;  // "answers.csv, row 7".
};

namespace tables {

absl::StatusOr<std::vector<Answer>> ReadAnswersTable(Sheet sheet, const v1::Market& market,
                                                     const ReadOptions& options,
                                                     Findings& findings);

}  // namespace tables

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_TABLES_ANSWERS_TABLE_H_
