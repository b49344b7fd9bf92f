#ifndef SLOTMATCH_CORE_AUDIT_PAPER_MODEL_H_
#define SLOTMATCH_CORE_AUDIT_PAPER_MODEL_H_

#include "absl/status/status.h"
#include "core/market/market.h"

namespace slotmatch {

// Refuses, by the name of its field, a policy that the paper's model lacks. `what` is the command.
// With `one_choice`, only those that make a branch's choice depend on more than its own offers.
absl::Status CheckWithinPaper(const Market& market, absl::string_view what,
                              bool one_choice = false);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_AUDIT_PAPER_MODEL_H_
