#include "client/io/formats.h"

namespace slotmatch {

FileFormat FormatByExtension(const std::string& path) {
  const std::string extension = Extension(path);
  if (extension == ".json") return FileFormat::kJson;
  if (extension == ".txtpb" || extension == ".textproto" || extension == ".pbtxt")
    return FileFormat::kTextFormat;
  if (extension == ".binpb" || extension == ".pb") return FileFormat::kBinary;
  if (extension == ".xlsx" || extension == ".xlsm") return FileFormat::kWorkbook;
  return extension == ".csv" || extension == ".tsv" ? FileFormat::kCsv : FileFormat::kUnknown;
}

}  // namespace slotmatch
