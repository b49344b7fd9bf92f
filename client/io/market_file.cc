#include "client/io/market_file.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/io/formats.h"
#include "client/messages/json_market.h"
#include "client/messages/proto_reader.h"
#include "client/messages/text_order.h"
#include "client/sheets/encoding.h"
#include "client/sheets/workbook.h"
#include "client/tables/market_tables.h"
#include "client/tables/table_set.h"
#include "core/base/status_macros.h"
#include "protocol/json/reader.h"

namespace slotmatch {
namespace {

namespace fs = std::filesystem;

absl::Status OneTableIsNotEnough(const std::string& name) {
  return absl::InvalidArgumentError(
      absl::StrCat(name,
                   ": one table is not a market; pass a folder with applications.csv and "
                   "slots.csv, or an .xlsx workbook with those sheets"));
}

// Every binary market has small tags and lengths near its start, which text never has.
bool HasControlBytes(absl::string_view bytes) {
  const absl::string_view start = bytes.substr(0, 4096);
  return std::any_of(start.begin(), start.end(),
                     [](unsigned char c) { return c < ' ' && !absl::ascii_isspace(c); });
}

absl::StatusOr<MarketFile> ParseText(const Bytes& bytes, const std::string& name, FileFormat format,
                                     const ReadOptions& options) {
  MarketFile file;
  ASSIGN_OR_RETURN(const Bytes text, DecodeText(bytes, name, options.encoding, file.warnings));
  const absl::string_view start = absl::StripLeadingAsciiWhitespace(text.view);
  if (start.empty()) return absl::InvalidArgumentError(name + " is empty");
  if (format == FileFormat::kUnknown) {
    const absl::string_view line = start.substr(0, start.find_first_of("\r\n"));
    if (absl::StrContains("{[/", start[0])) {
      format = FileFormat::kJson;
    } else if (line.find_first_of(":{<#") == absl::string_view::npos &&
               line.find_first_of(",;\t") != absl::string_view::npos) {
      return OneTableIsNotEnough(name);
    }
  }
  if (format != FileFormat::kJson) {
    RETURN_IF_ERROR(ParseTextFormat(text.view, name, file.market));
  } else if (text.view.size() < options.columns_from_bytes) {
    RETURN_IF_ERROR(ParseJson(text.view, name, file.market));
  } else {
    ASSIGN_OR_RETURN(file.row_paths, ParseJsonIntoColumns(text.view, name, file.market));
  }
  for (const std::string& warning : TextOrderWarnings(file.market))
    file.warnings.push_back(absl::StrCat(name, ": ", warning));
  return file;
}

absl::StatusOr<MarketFile> ParseBinaryFile(const Bytes& bytes, const std::string& name,
                                           const ReadOptions& options) {
  MarketFile file;
  if (bytes.view.size() < options.serialized_from_bytes || !HasAgentBlocks(bytes.view)) {
    RETURN_IF_ERROR(ParseBinary(bytes.view, name, file.market));
    return file;
  }
  // The blocks are read again to print the seats, by when the file may have been written over.
  file.bytes = bytes.Copy();
  ASSIGN_OR_RETURN(file.serialized_blocks, ParseAllButBlocks(file.bytes.view, name, file.market));
  return file;
}

absl::StatusOr<MarketFile> Parse(const Bytes& bytes, const std::string& path,
                                 const ReadOptions& options) {
  RETURN_IF_ERROR(CheckOptions(options));
  const std::string name = DisplayName(path);
  const FileFormat format = FormatByExtension(path);
  if (bytes.view.empty()) return absl::InvalidArgumentError(name + " is empty");
  if (format == FileFormat::kWorkbook || tables::LooksLikeWorkbook(bytes.view)) {
    ASSIGN_OR_RETURN(tables::TableSet set, tables::OpenWorkbook(bytes, name));
    return tables::ReadTables(std::move(set), options);
  }
  if (absl::StartsWith(bytes.view, "\x1F\x8B")) {
    return absl::InvalidArgumentError(name + " is compressed; unpack it with gunzip");
  }
  if (format == FileFormat::kCsv) return OneTableIsNotEnough(name);
  if (format == FileFormat::kBinary ||
      (format == FileFormat::kUnknown && HasControlBytes(bytes.view))) {
    absl::StatusOr<MarketFile> binary = ParseBinaryFile(bytes, name, options);
    if (binary.ok() || format == FileFormat::kBinary) return binary;
    // UTF-16 has such bytes too, but not in the first place, unless it is a zero or a space.
    absl::StatusOr<MarketFile> text = ParseText(bytes, name, format, options);
    const bool starts_with_tag = absl::StrContains("\x0A\x12\x1A\x22\x2A", bytes.view[0]);
    return text.ok() || !starts_with_tag ? std::move(text) : std::move(binary);
  }
  return ParseText(bytes, name, format, options);
}

absl::StatusOr<MarketFile> ReadFolder(const std::string& path, const ReadOptions& options) {
  RETURN_IF_ERROR(CheckOptions(options));
  ASSIGN_OR_RETURN(tables::TableSet set, tables::OpenFolder(path, options));
  return tables::ReadTables(std::move(set), options);
}

fs::path ParentOf(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

// The folder of tables that `path` stands for, if any.
std::optional<fs::path> FolderOf(const std::string& path) {
  std::error_code ignored;
  if (path != "-" && fs::is_directory(path, ignored)) return path;
  // A file with a table's own name stands for its folder. Any other might not be the one read.
  const std::optional<tables::TableMatch> match = tables::MatchFile(path);
  if (match && match->standing == tables::kOwnTitle &&
      FormatByExtension(path) == FileFormat::kCsv && fs::exists(path, ignored)) {
    return ParentOf(path);
  }
  return std::nullopt;
}

absl::StatusOr<MarketFile> Read(const std::string& path, const ReadOptions& options) {
  if (const std::optional<fs::path> folder = FolderOf(path)) return ReadFolder(*folder, options);
  ASSIGN_OR_RETURN(const Bytes bytes, ReadFile(path));
  return Parse(bytes, path, options);
}

}  // namespace

bool IsPartOfMarket(const std::string& output, const std::string& path) {
  const auto same = [](const fs::path& a, const fs::path& b) {
    std::error_code ignored;
    return fs::equivalent(a, b, ignored);
  };
  const std::optional<fs::path> folder = FolderOf(path);
  if (!folder) return same(output, path);
  if (same(output, *folder) || (tables::HasTableName(output) && same(ParentOf(output), *folder)))
    return true;
  std::error_code error;  // A link may give a table another name.
  for (fs::directory_iterator it(*folder, error); !error && it != fs::directory_iterator();
       it.increment(error)) {
    if (tables::HasTableName(it->path()) && same(output, it->path())) return true;
  }
  return false;
}

absl::StatusOr<MarketFile> ParseMarket(const Bytes& bytes, const std::string& path,
                                       const ReadOptions& options) {
  return CatchingOutOfMemory(path, [&] { return Parse(bytes, path, options); });
}

absl::StatusOr<MarketFile> ReadMarket(const std::string& path, const ReadOptions& options) {
  return CatchingOutOfMemory(path, [&] { return Read(path, options); });
}

}  // namespace slotmatch
