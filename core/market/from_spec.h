#ifndef SLOTMATCH_CORE_MARKET_FROM_SPEC_H_
#define SLOTMATCH_CORE_MARKET_FROM_SPEC_H_

#include "absl/status/statusor.h"
#include "core/market/builder.h"
#include "slotmatch/core.h"

namespace slotmatch {

// Checks and builds a market that is given as plain structs.
absl::StatusOr<Market> BuildMarket(const MarketSpec& spec, const BuildOptions& options = {},
                                   const Execution& execution = {});

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_FROM_SPEC_H_
