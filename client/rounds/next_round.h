#ifndef SLOTMATCH_CLIENT_ROUNDS_NEXT_ROUND_H_
#define SLOTMATCH_CLIENT_ROUNDS_NEXT_ROUND_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/tables/answers_table.h"
#include "slotmatch/v1/market.pb.h"
#include "slotmatch/v1/outcome.pb.h"

namespace slotmatch {

// The market of the round after `outcome`, in the form that `market` has. docs/policies.md says
// what each answer does. The market must be valid, a compact outcome must fit it, and the answers
// must be those of distinct agents of it. Errors name `outcome_path` or an answer's place.
absl::StatusOr<v1::Market> NextRound(v1::Market market, const v1::Outcome& outcome,
                                     const std::string& outcome_path,
                                     std::span<const Answer> answers,
                                     std::vector<std::string>& warnings);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_ROUNDS_NEXT_ROUND_H_
