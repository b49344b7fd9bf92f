// Reads the answers that lead from one round to the next.

#ifndef SLOTMATCH_CLIENT_IO_ANSWERS_FILE_H_
#define SLOTMATCH_CLIENT_IO_ANSWERS_FILE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/tables/answers_table.h"

namespace slotmatch {

// Reads a CSV file or workbook with the columns agent and answer: wait, accept, decline or
// withdraw. A blank is no answer. Any other word, an agent whom `market` lacks and a second answer
// are errors. "-" is standard input. Warnings go to `warnings` if given.
absl::StatusOr<std::vector<Answer>> ReadAnswers(const std::string& path, const v1::Market& market,
                                                const ReadOptions& options = {},
                                                std::vector<std::string>* warnings = nullptr);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_IO_ANSWERS_FILE_H_
