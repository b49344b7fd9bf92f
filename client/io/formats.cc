#include "client/io/formats.h"

#include "core/base/text.h"

namespace slotmatch {

FileFormat FormatByExtension(const std::string& path) {
  const std::string extension = Extension(path);
  if (extension == ".json") return FileFormat::kJson;
  if (extension == ".txtpb" || extension == ".textproto" || extension == ".pbtxt")
    return FileFormat::kTextFormat;
  if (extension == ".binpb" || extension == ".pb") return FileFormat::kBinary;
  if (extension == ".xlsx") return FileFormat::kWorkbook;
  return extension == ".csv" || extension == ".tsv" ? FileFormat::kCsv : FileFormat::kUnknown;
}

absl::Status CheckOptions(const ReadOptions& options) {
  if (!options.decimal.empty() && options.decimal != "." && options.decimal != ",") {
    return absl::InvalidArgumentError("--decimal must be \".\" or \",\", not " +
                                      Quote(options.decimal));
  }
  if (!options.date_order.empty() && options.date_order != "dmy" && options.date_order != "mdy") {
    return absl::InvalidArgumentError("--date-order must be dmy or mdy, not " +
                                      Quote(options.date_order));
  }
  return absl::OkStatus();
}

}  // namespace slotmatch
