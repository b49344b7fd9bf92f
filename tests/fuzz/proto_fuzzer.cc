// Text format, binary, and the sniffing that tells all formats apart.

#include "client/io/market_file.h"
#include "tests/fuzz/checks.h"

namespace slotmatch {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  for (const char* path : {"m.binpb", "-"})
    CheckStatus(ParseMarket({AsText(data, size)}, path).status());
  const auto file = ParseMarket({AsText(data, size)}, "m.txtpb");
  CheckStatus(file.status());
  if (!file.ok()) return 0;
  // So that text seeds reach deep into the binary reader too.
  const std::string binary = file->market.SerializeAsString();
  CheckStatus(ParseMarket({binary}, "m.binpb").status());
  return 0;
}

}  // namespace slotmatch
