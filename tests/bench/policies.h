// Invented markets that use a policy, each beside the same market without it.

#ifndef SLOTMATCH_TESTS_BENCH_POLICIES_H_
#define SLOTMATCH_TESTS_BENCH_POLICIES_H_

#include <optional>
#include <string>

#include "slotmatch/v1/market.pb.h"

namespace slotmatch::bench {

struct PolicyMarkets {
  v1::Market plain, with_policy;
};

// stages, ties, fallback, minimums, pools, parties, or flight, which has its own 60 agents.
std::optional<PolicyMarkets> MarketsOfPolicy(const std::string& policy, int agents);

}  // namespace slotmatch::bench

#endif  // SLOTMATCH_TESTS_BENCH_POLICIES_H_
