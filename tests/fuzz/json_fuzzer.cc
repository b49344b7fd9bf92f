#include "client/io/market_file.h"
#include "tests/fuzz/checks.h"

namespace slotmatch {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const auto file = ParseMarket({AsText(data, size)}, "m.json");
  CheckStatus(file.status());
  // Only the core can vouch for blocks, and the writer needs valid ones.
  if (!file.ok() || !file->market.agent_blocks().empty()) return 0;
  const std::string json = MarketToJson(file->market);
  const auto again = ParseMarket({json}, "m.json");
  Require(again.ok() && MarketToJson(again->market) == json, json);
  return 0;
}

}  // namespace slotmatch
