// The input is the CSV tables in the order of TableKind, with a line "%%" after each.

#include <vector>

#include "client/tables/market_tables.h"
#include "tests/fuzz/checks.h"

namespace slotmatch::tables {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::vector<absl::string_view> files = absl::StrSplit(AsText(data, size), "%%\n");
  const ReadOptions options{.keep_unused = size % 2 == 0};
  Findings findings;
  TableSet set{"m"};
  for (size_t kind = 0; kind < std::min(files.size(), set.sheets.size()); ++kind) {
    if (files[kind].empty()) continue;
    auto sheet = OpenSheet({files[kind]}, kTableNames[kind], "", options, findings);
    CheckStatus(sheet.status());
    if (sheet.ok()) set.sheets[kind] = *std::move(sheet);
  }
  if (!set.sheets[kSlots] || (!set.sheets[kApplications] && !set.sheets[kAgents])) return 0;
  const auto file = ReadTables(std::move(set), options, findings);
  CheckStatus(file.status());
  if (!file.ok()) return 0;
  for (const std::string& warning : file->warnings) Require(IsPlainText(warning), warning);
  // Writing walks every column of every block.
  const std::string json = MarketToJson(file->market);
  const auto again = ParseMarket({json}, "m.json");
  Require(IsUtf8(json) && again.ok(), json);
  return 0;
}

}  // namespace slotmatch::tables
