#ifndef SLOTMATCH_SERVER_SERVICE_MARKET_DECODER_H_
#define SLOTMATCH_SERVER_SERVICE_MARKET_DECODER_H_

#include "absl/status/statusor.h"
#include "core/market/builder.h"
#include "server/service/call.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

// With the agents that were lifted out of it.
MarketSize SizeOf(const v1::Market& market, const LiftedAgents& lifted);

// Checks and builds a market within the call's limits, and records its size there. `options` says
// which field it is and which expressions go with it. An unset field is an error.
absl::StatusOr<Market> DecodeMarket(const v1::Market& market, Call& call,
                                    BuildOptions options = {});

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_SERVICE_MARKET_DECODER_H_
