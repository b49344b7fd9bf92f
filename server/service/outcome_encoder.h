#ifndef SLOTMATCH_SERVER_SERVICE_OUTCOME_ENCODER_H_
#define SLOTMATCH_SERVER_SERVICE_OUTCOME_ENCODER_H_

#include "absl/status/status.h"
#include "core/clear/clearing.h"
#include "slotmatch/v1/outcome.pb.h"

namespace slotmatch {

// Writes all of an outcome but its waitlists and changes.
absl::Status EncodeOutcome(const Market& market, const Clearing& clearing, bool compact,
                           const Execution& execution, v1::Outcome& outcome);

absl::Status EncodeChanges(const Market& market, const Clearing& clearing,
                           const Execution& execution, v1::Outcome& outcome);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_SERVICE_OUTCOME_ENCODER_H_
