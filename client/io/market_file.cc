#include "client/io/market_file.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/io/encoding.h"
#include "client/io/json_reader.h"
#include "client/io/proto_reader.h"
#include "core/base/status_macros.h"

namespace slotmatch {

absl::StatusOr<MarketFile> ParseMarket(const Bytes& bytes, const std::string& path,
                                       const ReadOptions& options) {
  const std::string name = DisplayName(path), extension = Extension(path);
  MarketFile file;
  if (extension == ".binpb" || extension == ".pb") {
    RETURN_IF_ERROR(ParseBinary(bytes.view, name, file.market));
    return file;
  }
  ASSIGN_OR_RETURN(const Bytes text, DecodeText(bytes, name, options.encoding, file.warnings));
  const absl::string_view start = absl::StripLeadingAsciiWhitespace(text.view);
  if (start.empty()) return absl::InvalidArgumentError(absl::StrCat(name, " is empty"));
  RETURN_IF_ERROR(extension == ".json" || start[0] == '{'
                      ? ParseJson(text.view, name, file.market)
                      : ParseTextFormat(text.view, name, file.market));
  return file;
}

absl::StatusOr<MarketFile> ReadMarket(const std::string& path, const ReadOptions& options) {
  ASSIGN_OR_RETURN(const Bytes bytes, ReadFile(path));
  return ParseMarket(bytes, path, options);
}

}  // namespace slotmatch
