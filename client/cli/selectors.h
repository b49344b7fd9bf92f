// Reads the flags that name things in a market. An id may itself hold a comma or a colon, so the
// market's own ids decide how a value is split.

#ifndef SLOTMATCH_CLIENT_CLI_SELECTORS_H_
#define SLOTMATCH_CLIENT_CLI_SELECTORS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

// Each value is one agent's id, or else several with commas between.
std::vector<std::string> AgentsNamed(const std::vector<std::string>& values,
                                     const v1::Market& market);

// Slot group ids with commas between.
std::vector<std::string> SlotsNamed(const std::string& value, const v1::Market& market);

// AGENT or AGENT:TERMS. Fails if it could mean two of the contracts at `branch`.
absl::StatusOr<v1::RankedContract> OfferNamed(const std::string& value, const std::string& branch,
                                              const v1::Market& market);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_CLI_SELECTORS_H_
