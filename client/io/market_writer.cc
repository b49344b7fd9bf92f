// Defines WriteMarket.

#include <unistd.h>

#include <climits>
#include <deque>
#include <filesystem>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/forms/held_seats.h"
#include "client/forms/market_forms.h"
#include "client/io/formats.h"
#include "client/io/market_file.h"
#include "client/sheets/output_file.h"
#include "client/tables/table_set.h"
#include "client/tables/tables_writer.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "google/protobuf/text_format.h"

namespace slotmatch {
namespace {

namespace fs = std::filesystem;
namespace pb = google::protobuf;

absl::Status CannotWrite(const std::string& path, absl::string_view cause) {
  return absl::InvalidArgumentError(absl::StrCat("cannot write ", Printable(path), ": ", cause));
}

absl::Status CannotHold(const std::string& path, absl::string_view holder,
                        const absl::Status& what) {
  if (!absl::IsInvalidArgument(what)) return what;
  return CannotWrite(
      path, absl::StrCat("use .json or .binpb, since ", holder, " cannot hold ", what.message()));
}

absl::Status TooLarge(const std::string& path) {
  return CannotWrite(path, "Protobuf cannot hold more than 2 GiB; write a folder of tables");
}

absl::Status WriteBinary(const v1::Market& market, const std::string& path) {
  const size_t size = market.ByteSizeLong();
  if (size > INT_MAX) return TooLarge(path);
  // An empty lottery changes nothing, and keeps an empty market from being an empty file.
  std::string bytes = size == 0 ? std::string("\x1A\0", 2) : std::string(size, '\0');
  {
    pb::io::ArrayOutputStream array(bytes.data(), static_cast<int>(bytes.size()));
    pb::io::CodedOutputStream stream(&array);
    stream.SetSerializationDeterministic(true);
    if (size > 0) market.SerializeWithCachedSizes(&stream);
  }
  return WriteFileAtomically(path, bytes);
}

absl::Status WriteTextFormat(const v1::Market& market, const std::string& path) {
  pb::TextFormat::Printer printer;
  printer.SetUseUtf8StringEscaping(true);
  std::string
      text = "# proto-file: slotmatch/v1/market.proto\n# proto-message: slotmatch.v1.Market\n\n",
      part;
  AgentCursor cursor(market);
  printer.SetSingleLineMode(true);
  while (const v1::Agent* agent = cursor.Next()) {
    printer.PrintToString(*agent, &part);
    absl::StrAppend(&text, "agents { ", part, "}\n");
    if (text.size() > INT_MAX) return TooLarge(path);
  }
  ForEachHeldSeat(market, [&](const v1::HeldSeat& seat) {
    printer.PrintToString(seat, &part);
    absl::StrAppend(&text, "held { ", part, "}\n");
  });
  printer.SetSingleLineMode(false);
  printer.PrintToString(WithoutAgents(market), &part);
  text += part;
  return text.size() > INT_MAX ? TooLarge(path) : WriteFileAtomically(path, text);
}

// Writes every file before it replaces any. A table that the market does not need is written only
// over an earlier market's, so that none of that can stay behind.
absl::Status WriteFiles(const tables::NamedParts& files, const fs::path& folder) {
  std::deque<StagedFile> staged;
  for (size_t kind = 0; kind < files.size(); ++kind) {
    const auto& [name, content] = files[kind];
    if (std::error_code ignored;
        tables::IsNeedless(kind, content) && !fs::exists(folder / name, ignored))
      continue;
    RETURN_IF_ERROR(staged.emplace_back(folder / name).Write(content));
  }
  for (StagedFile& file : staged) RETURN_IF_ERROR(file.Commit());
  return absl::OkStatus();
}

absl::Status WriteFolder(const v1::Market& market, const std::string& path) {
  const absl::StatusOr<tables::NamedParts> files = tables::MarketToCsv(market);
  if (!files.ok()) return CannotHold(path, "tables", files.status());
  std::error_code error;
  if (fs::is_directory(path, error)) {
    for (fs::directory_iterator it(path, error); !error && it != fs::directory_iterator();
         it.increment(error)) {
      const std::string name = it->path().filename();
      const std::optional<tables::TableMatch> match = tables::MatchFile(name);
      if (tables::HasTableName(name) && name != (*files)[match->kind].first) {
        return CannotWrite(path, absl::StrCat(Quote(name), " would clash with ",
                                              (*files)[match->kind].first, "; move it first"));
      }
    }
    return error ? CannotWrite(path, error.message()) : WriteFiles(*files, path);
  }
  const fs::path folder =
      fs::path(path).has_filename() ? fs::path(path) : fs::path(path).parent_path();
  if (fs::exists(fs::symlink_status(folder, error)))
    return CannotWrite(path, "it exists, and is not a folder");
  const fs::path draft = fs::path(folder).replace_filename(
      absl::StrCat(".", folder.filename().string(), "-", getpid(), ".tmp"));
  if (!fs::create_directory(draft, error))
    return CannotWrite(path, error ? error.message() : "its draft is in the way");
  absl::Status status = WriteFiles(*files, draft);
  if (status.ok()) fs::rename(draft, folder, error);
  if (status.ok() && error) status = CannotWrite(path, error.message());
  if (!status.ok()) fs::remove_all(draft, error);
  return status;
}

absl::Status Write(const v1::Market& market, const std::string& path) {
  if (path.empty()) return absl::InvalidArgumentError("the output path is empty");
  if (path == "-" || path == "/dev/stdout") return WriteFileAtomically(path, MarketToJson(market));
  switch (FormatByExtension(path)) {
    case FileFormat::kJson:
      return WriteFileAtomically(path, MarketToJson(market));
    case FileFormat::kTextFormat:
      return WriteTextFormat(market, path);
    case FileFormat::kBinary:
      return market.agents().empty() && market.held().empty()
                 ? WriteBinary(market, path)
                 : WriteBinary(ToColumns(market), path);
    case FileFormat::kWorkbook: {
      if (Extension(path) == ".xlsm")
        return CannotWrite(path, "the workbook has no macros; name it .xlsx");
      const absl::StatusOr<std::string> bytes = tables::MarketToWorkbook(market);
      return bytes.ok() ? WriteFileAtomically(path, *bytes)
                        : CannotHold(path, "a workbook", bytes.status());
    }
    case FileFormat::kCsv:
      return CannotWrite(path, "a market is several tables; name a folder, or an .xlsx workbook");
    case FileFormat::kUnknown:
      break;
  }
  std::error_code ignored;
  if (Extension(path).empty() || fs::is_directory(path, ignored)) return WriteFolder(market, path);
  return CannotWrite(
      path, "unknown extension; use .json, .txtpb, .binpb or .xlsx, or end a folder's name with /");
}

}  // namespace

absl::Status WriteMarket(const v1::Market& market, const std::string& path) {
  return CatchingOutOfMemory(path, [&] { return Write(market, path); });
}

}  // namespace slotmatch
