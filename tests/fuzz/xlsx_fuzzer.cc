// Checksums would stop nearly every change to a zip file, so the input is a workbook's parts: each
// is a path, a line end, the XML and a line "%%". They are zipped here, and the archive is read
// both whole and with one byte changed.

#include "client/io/market_file.h"
#include "client/sheets/workbook_writer.h"
#include "tests/fuzz/checks.h"

namespace slotmatch {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  tables::NamedParts parts;
  for (const absl::string_view part : absl::StrSplit(AsText(data, size), "%%\n")) {
    const std::pair<std::string, std::string> named =
        absl::StrSplit(part, absl::MaxSplits('\n', 1));
    if (parts.size() < 12) parts.push_back(named);
  }
  absl::StatusOr<std::string> bytes = tables::Zip(parts);
  if (!bytes.ok() || bytes->empty() || size < 2) return 0;
  CheckStatus(ParseMarket({*bytes}, "m.xlsx", {.keep_unused = true}).status());
  (*bytes)[size * 7919 % bytes->size()] ^= static_cast<char>(data[size / 2] | 1);
  CheckStatus(ParseMarket({*bytes}, "m.xlsx").status());
  return 0;
}

}  // namespace slotmatch
