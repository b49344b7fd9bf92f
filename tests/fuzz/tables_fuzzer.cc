// The input is the CSV tables in the order of TableKind, with a line "%%" after each. Any
// further ones are files whose names say less, or nothing. The input's size picks the flags.

#include <string>
#include <vector>

#include "client/io/market_file.h"
#include "client/tables/market_tables.h"
#include "tests/fuzz/checks.h"

namespace slotmatch::tables {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::vector<absl::string_view> files = absl::StrSplit(AsText(data, size), "%%\n");
  ReadOptions options{.keep_unused = size % 2 == 0};
  if (size % 3 == 0) {
    options.repeated_choice = "keep-first";
    options.repeated_agent = size % 2 == 0 ? "keep-first" : "keep-last";
    options.tied_choices = "lottery";
    options.blanks = {"0", "no"};
  }
  if (size % 7 == 0) options.layout = size % 2 == 0 ? "ratings" : "list";
  std::vector<std::string> names(kTableNames.begin(), kTableNames.end());
  names.insert(names.end(), {"x", "Sheet1", "Round 1 - slots"});
  TableSet set{"m"};
  for (size_t i = 0; i < std::min(files.size(), names.size()); ++i) {
    if (!files[i].empty())
      set.AddFile(names[i] + ".csv", [&files, i] { return Bytes{files[i]}; }, "");
  }
  const auto file = ReadTables(std::move(set), options);
  CheckStatus(file.status());
  if (!file.ok()) return 0;
  for (const std::string& warning : file->warnings) Require(IsPlainText(warning), warning);
  for (const Account::Source& source : file->account.sources) {
    Require(source.role.empty() != source.reason.empty(), source.name);
    for (const Account::Column& column : source.columns)
      Require(column.role.empty() != column.reason.empty(), column.header);
  }
  // Writing walks every column of every block.
  const std::string json = MarketToJson(file->market);
  const auto again = ParseMarket({json}, "m.json");
  Require(IsUtf8(json) && again.ok(), json);
  return 0;
}

}  // namespace slotmatch::tables
