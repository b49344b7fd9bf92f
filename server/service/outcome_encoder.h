#ifndef SLOTMATCH_SERVER_SERVICE_OUTCOME_ENCODER_H_
#define SLOTMATCH_SERVER_SERVICE_OUTCOME_ENCODER_H_

#include "absl/status/status.h"
#include "core/clear/clearing.h"
#include "server/service/call.h"
#include "slotmatch/v1/matching_service.pb.h"

namespace slotmatch {

// Adds the outcome to `response`, as `request` asks for it. Its fields are written in the order of
// their numbers, so that a caller who takes pieces can print each as it comes.
absl::Status EncodeOutcome(const Market& market, const Clearing& clearing,
                           const v1::SolveRequest& request, Call& call,
                           v1::SolveResponse& response);

// Each group's place in its branch, from 1, by which a compact outcome names it.
IndexedVector<GroupIndex, uint32_t> PlacesInBranches(const Market& market);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_SERVICE_OUTCOME_ENCODER_H_
