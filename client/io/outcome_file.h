// Reads an outcome to be verified: slotmatch's own, or another system's.

#ifndef SLOTMATCH_CLIENT_IO_OUTCOME_FILE_H_
#define SLOTMATCH_CLIENT_IO_OUTCOME_FILE_H_

#include <string>

#include "absl/status/statusor.h"
#include "client/io/market_file.h"
#include "client/sheets/input_file.h"
#include "slotmatch/v1/market.pb.h"
#include "slotmatch/v1/outcome.pb.h"

namespace slotmatch {

// Reads a SolveResponse or an Outcome as JSON, or a CSV file or workbook with the columns agent
// and branch, and optionally terms, slot and choice. "-" is standard input. A blank branch means
// unmatched.
//
// A table's ids get the spelling that they have in `market` where a spreadsheet has changed it
// (1.0 for 1, 7 for 007), and are refused if two could be meant. Ids that the market lacks are
// kept, for the verifier to judge. `market` need not be valid. Warnings go to `warnings` if given.
absl::StatusOr<v1::Outcome> ReadOutcome(const std::string& path, const v1::Market& market,
                                        const ReadOptions& options = {},
                                        std::vector<std::string>* warnings = nullptr);

// As ReadOutcome, for a file's content.
absl::StatusOr<v1::Outcome> ParseOutcome(const Bytes& bytes, const std::string& path,
                                         const v1::Market& market, const ReadOptions& options = {},
                                         std::vector<std::string>* warnings = nullptr);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_IO_OUTCOME_FILE_H_
