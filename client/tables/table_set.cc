#include "client/tables/table_set.h"

#include <algorithm>
#include <filesystem>
#include <memory>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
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

absl::StatusOr<Sheet> OpenText(const Bytes& bytes, const std::string& name,
                               const std::string& encoding, Findings& findings) {
  ASSIGN_OR_RETURN(const Bytes text, DecodeText(bytes, name, encoding, findings.warnings()));
  std::optional<std::string> joined = JoinAccents(text.view);
  return CsvSheet(name, joined ? Bytes::Own(*std::move(joined)) : text);
}

// `file` is the workbook's own entry, whose claim to a table passes to its sheets.
absl::Status AddSheets(const Bytes& bytes, const std::string& name, const Source& file,
                       TableSet& set) {
  ASSIGN_OR_RETURN(const std::shared_ptr<Workbook> workbook, Workbook::Open(bytes, name));
  const std::vector<std::string>& names = workbook->sheet_names();
  const bool has_own_sheet = file.match && std::ranges::any_of(names, [&](const std::string& each) {
                               return NameKey(each) == kTableNames[file.match->kind];
                             });
  for (size_t i = 0; i < names.size(); ++i) {
    Source& sheet = set.sources.emplace_back();
    sheet.file = file.file;
    sheet.sheet_name = names[i];
    sheet.entry.path = file.entry.path;
    sheet.entry.name = file.file.empty() ? names[i] : absl::StrCat(file.file, ":", names[i]);
    sheet.opener = [workbook, i](Findings& findings) { return workbook->ReadSheet(i, findings); };
    sheet.match = MatchName(names[i]);
    const bool is_the_file = has_own_sheet ? NameKey(names[i]) == kTableNames[file.match->kind]
                                           : file.match && (names.size() == 1 || !sheet.match ||
                                                            sheet.match->kind == file.match->kind);
    if (is_the_file) {
      sheet.match = file.match;
    } else if (sheet.match && !file.file.empty()) {  // It may be a copy of the folder's tables.
      sheet.match->standing = kAffixed;
      sheet.match->affix += file.file;
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Sheet*> Source::Open() {
  if (!sheet_) sheet_ = opener(opening);
  RETURN_IF_ERROR(sheet_->status());
  return &**sheet_;
}

bool Source::IsEmpty() {
  const absl::StatusOr<Sheet*> sheet = Open();
  if (!sheet.ok()) return false;
  RowReader& reader = *(*sheet)->readings[0];
  reader.Rewind();
  for (Row row; reader.Next(row);) {
    if (std::ranges::any_of(row.cells, [](const Cell& cell) { return !Trim(cell.text).empty(); }))
      return false;
  }
  return reader.status().ok();
}

bool Source::IsCalled(absl::string_view name) const {
  return !name.empty() &&
         (absl::EqualsIgnoreCase(name, entry.name) || absl::EqualsIgnoreCase(name, file) ||
          absl::EqualsIgnoreCase(Trim(name), Trim(sheet_name)));
}

void TableSet::AddFile(const std::string& path, const std::function<absl::StatusOr<Bytes>()>& read,
                       const std::string& encoding) {
  Source source;
  source.entry.name = source.file = fs::path(path).filename();
  source.entry.path = path;
  source.match = MatchFile(path);
  const std::string shown = Printable(path), extension = Extension(path);
  if (extension == ".xlsx" || extension == ".xlsm") {
    const absl::StatusOr<Bytes> bytes = read();
    if (bytes.ok() && LooksLikeWorkbook(bytes->view) &&
        AddSheets(*bytes, shown, source, *this).ok())
      return;
  }
  // An extension may be wrong about what a file is.
  const std::string sheet_name = source.match ? kTableNames[source.match->kind] : "";
  source.opener = [=](Findings& findings) -> absl::StatusOr<Sheet> {
    ASSIGN_OR_RETURN(const Bytes bytes, read());
    return OpenSheet(bytes, shown, sheet_name, {.encoding = encoding}, findings);
  };
  sources.push_back(std::move(source));
}

absl::StatusOr<TableSet> OpenFolder(const std::string& path, const ReadOptions& options) {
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
  TableSet set{Printable(path)};
  for (const std::string& name : names) {
    const std::string file = (fs::path(path) / name).lexically_normal();
    // Reading a pipe would wait for its writer.
    const bool readable = fs::is_regular_file(file, error) || HasTableName(name);
    const char* reason = IsHiddenFile(name)              ? "hidden, or an editor's own"
                         : fs::is_directory(file, error) ? "a folder"
                         : !readable || !(HasTableExtension(name) || Extension(name).empty() ||
                                          Extension(name) == ".dat" || Extension(name) == ".tab")
                             ? "not a CSV file or an .xlsx workbook"
                             : nullptr;
    if (reason == nullptr) {
      set.AddFile(file, [file] { return ReadFile(file); }, options.encoding);
      continue;
    }
    Source& source = set.sources.emplace_back();
    source.file = name;
    source.entry = {.name = name, .path = file, .reason = reason};
  }
  return set;
}

absl::StatusOr<TableSet> OpenWorkbook(const Bytes& bytes, const std::string& name) {
  TableSet set{name};
  RETURN_IF_ERROR(AddSheets(bytes, name, {}, set));
  return set;
}

absl::StatusOr<Sheet> OpenSheet(const Bytes& bytes, const std::string& name,
                                absl::string_view sheet_name, const ReadOptions& options,
                                Findings& findings) {
  if (!LooksLikeWorkbook(bytes.view)) return OpenText(bytes, name, options.encoding, findings);
  ASSIGN_OR_RETURN(TableSet set, OpenWorkbook(bytes, name));
  std::vector<Source*> filled;
  for (Source& source : set.sources) {
    if (NameKey(source.sheet_name) == sheet_name) return source.opener(findings);
  }
  for (Source& source : set.sources) {
    if (set.sources.size() == 1 || !source.IsEmpty()) filled.push_back(&source);
  }
  if (filled.size() == 1) return filled[0]->opener(findings);
  return absl::InvalidArgumentError(absl::StrCat(name, ": it has ", Count(filled.size(), "sheet"),
                                                 " with cells; call the one to be read ",
                                                 Quote(sheet_name)));
}

}  // namespace slotmatch::tables
