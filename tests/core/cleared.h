#ifndef SLOTMATCH_TESTS_CORE_CLEARED_H_
#define SLOTMATCH_TESTS_CORE_CLEARED_H_

#include <string>
#include <vector>

#include "core/clear/clearing.h"
#include "core/market/from_spec.h"

namespace slotmatch::testing {

// A valid market with its outcome. An error throws, which fails the test.
struct Cleared {
  explicit Cleared(const MarketSpec& spec, const BuildOptions& options = {})
      : market(BuildMarket(spec, options).value()),
        clearing(Clear(market, {}, warnings, {.with_history = true}).value()),
        priorities(clearing.priorities(market)) {}

  std::vector<std::string> warnings;
  Market market;
  Clearing clearing;
  Priorities priorities;
};

}  // namespace slotmatch::testing

#endif  // SLOTMATCH_TESTS_CORE_CLEARED_H_
