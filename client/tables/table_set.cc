#include "client/tables/table_set.h"

#include <algorithm>
#include <filesystem>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "client/cells/cell_text.h"
#include "client/sheets/accents.h"
#include "client/sheets/csv_reader.h"
#include "client/sheets/encoding.h"
#include "client/sheets/workbook.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

namespace fs = std::filesystem;

std::optional<TableMatch> MatchName(absl::string_view name) {
  static constexpr std::array<absl::string_view, kTableNames.size()> kAliases = {
      "application preferences choices", "slot seats capacities",
      "agent students pupils applicants candidates cadets passengers",
      "branch schools programs programmes", "setting"};
  for (const absl::string_view ending : {".csv", ".tsv"}) {  // A sheet made by importing a file.
    if (absl::EndsWithIgnoreCase(name, ending)) name.remove_suffix(ending.size());
  }
  const std::string key = NameKey(name);
  for (size_t kind = 0; kind < kTableNames.size(); ++kind) {
    if (key == kTableNames[kind]) return TableMatch{static_cast<TableKind>(kind), true};
    for (const absl::string_view alias : absl::StrSplit(kAliases[kind], ' ')) {
      if (key == alias) return TableMatch{static_cast<TableKind>(kind), false};
    }
  }
  return std::nullopt;
}

// Opens the best match among `names` for each table.
absl::StatusOr<TableSet> Choose(
    const std::string& set_name, const std::vector<std::string>& names,
    absl::FunctionRef<std::optional<TableMatch>(const std::string&)> match,
    absl::FunctionRef<absl::StatusOr<Sheet>(size_t, TableKind)> open, Findings& findings) {
  std::array<std::vector<size_t>, kTableNames.size()> own, everyday;
  for (size_t i = 0; i < names.size(); ++i) {
    if (const auto found = match(names[i]))
      (found->own_name ? own : everyday)[found->kind].push_back(i);
  }
  TableSet set{set_name};
  for (size_t kind = 0; kind < kTableNames.size(); ++kind) {
    const std::vector<size_t>& found = own[kind].empty() ? everyday[kind] : own[kind];
    if (found.size() > 1) {
      return absl::InvalidArgumentError(
          absl::StrCat(set_name, ": both ", Quote(names[found[0]]), " and ", Quote(names[found[1]]),
                       " could be the ", kTableNames[kind], " table; move or rename one"));
    }
    if (found.empty()) continue;
    if (!own[kind].empty() && !everyday[kind].empty()) {
      findings.Warn(set_name, Quote(names[everyday[kind][0]]), " is ignored, since there is ",
                    Quote(names[found[0]]));
    }
    ASSIGN_OR_RETURN(set.sheets[kind], open(found[0], static_cast<TableKind>(kind)));
  }
  if (set.sheets[kSlots] && (set.sheets[kApplications] || set.sheets[kAgents])) return set;
  std::string listing;
  for (size_t i = 0; i < std::min<size_t>(names.size(), 10); ++i) {
    absl::StrAppend(&listing, i == 0 ? "" : ", ", Quote(names[i]));
  }
  return absl::InvalidArgumentError(absl::StrCat(
      set_name, ": no ", set.sheets[kSlots] ? "applications" : "slots", " table among ",
      names.empty() ? "its contents" : listing,
      "; a market needs applications.csv and slots.csv, or sheets called applications and slots"));
}

}  // namespace

std::optional<TableMatch> MatchFile(const std::string& path) {
  const std::string stem = fs::path(path).stem(), extension = Extension(path);
  // Hidden files, and the locks and backups that editors leave.
  if (stem.empty() || absl::StrContains(".~_#", stem[0])) return std::nullopt;
  const std::optional<TableMatch> match = MatchName(stem);
  if (extension == ".csv" || extension == ".tsv" || extension == ".xlsx") return match;
  return extension == ".txt" && match && match->own_name && match->kind != kSettings ? match
                                                                                     : std::nullopt;
}

absl::StatusOr<TableSet> OpenFolder(const std::string& path, const ReadOptions& options,
                                    Findings& findings) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator it(path, error); !error && it != fs::directory_iterator();
       it.increment(error)) {
    names.push_back(it->path().filename());
  }
  if (error)
    return absl::InvalidArgumentError(
        absl::StrCat("cannot read ", Printable(path), ": ", error.message()));
  std::sort(names.begin(), names.end());
  return Choose(
      Printable(path), names, MatchFile,
      [&](size_t i, TableKind kind) -> absl::StatusOr<Sheet> {
        const std::string file = (fs::path(path) / names[i]).lexically_normal();
        ASSIGN_OR_RETURN(const Bytes bytes, ReadFile(file));
        return OpenSheet(bytes, Printable(file), kTableNames[kind], options, findings);
      },
      findings);
}

absl::StatusOr<TableSet> OpenWorkbook(const Bytes& bytes, const std::string& name,
                                      Findings& findings) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Workbook> workbook, Workbook::Open(bytes, name));
  return Choose(
      name, workbook->sheet_names(), [](const std::string& sheet) { return MatchName(sheet); },
      [&](size_t i, TableKind) { return workbook->ReadSheet(i, findings); }, findings);
}

absl::StatusOr<Sheet> OpenSheet(const Bytes& bytes, const std::string& name,
                                absl::string_view sheet_name, const ReadOptions& options,
                                Findings& findings) {
  if (!LooksLikeWorkbook(bytes.view)) {
    ASSIGN_OR_RETURN(const Bytes text,
                     DecodeText(bytes, name, options.encoding, findings.warnings()));
    std::optional<std::string> joined = JoinAccents(text.view);
    return CsvSheet(name, joined ? Bytes::Own(*std::move(joined)) : text);
  }
  ASSIGN_OR_RETURN(const std::unique_ptr<Workbook> workbook, Workbook::Open(bytes, name));
  const std::vector<std::string>& names = workbook->sheet_names();
  for (size_t i = 0; i < names.size(); ++i) {
    if (names.size() == 1 || NameKey(names[i]) == sheet_name)
      return workbook->ReadSheet(i, findings);
  }
  return absl::InvalidArgumentError(absl::StrCat(name, ": it has ", Count(names.size(), "sheet"),
                                                 "; call the one to be read ", Quote(sheet_name)));
}

}  // namespace slotmatch::tables
