#include "client/sheets/workbook.h"

#include <filesystem>
#include <map>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

constexpr absl::string_view kCompoundFile = "\xD0\xCF\x11\xE0";

// The parts that one part refers to.
struct Relations {
  std::map<std::string, std::string> by_id, by_type;
};

absl::StatusOr<Relations> ReadRelations(Package& package, const std::filesystem::path& part) {
  Relations relations;
  const std::string list = part.parent_path() / "_rels" / (part.filename().string() + ".rels");
  RETURN_IF_ERROR(
      package.Parse(list, {[&](absl::string_view element, const XmlAttributes& attributes) {
                      if (element != "Relationship") return;
                      const std::string target =
                          (part.parent_path() /
                           absl::StrReplaceAll(attributes["Target"].substr(0, 1000), {{"\\", "/"}}))
                              .lexically_normal()
                              .relative_path();
                      const absl::string_view type = attributes["Type"];
                      relations.by_id[std::string(attributes["Id"])] = target;
                      relations.by_type[std::string(type.substr(type.rfind('/') + 1))] = target;
                    }}));
  return relations;
}

absl::Status At(absl::string_view name, const absl::Status& status) {
  return status.ok() ? status
                     : absl::Status(status.code(), absl::StrCat(name, ": ", status.message()));
}

}  // namespace

bool LooksLikeWorkbook(absl::string_view bytes) {
  return absl::StartsWith(bytes, "PK\x03\x04") || absl::StartsWith(bytes, kCompoundFile);
}

absl::StatusOr<std::unique_ptr<Workbook>> Workbook::Open(const Bytes& bytes,
                                                         const std::string& name) {
  if (absl::StartsWith(bytes.view, kCompoundFile)) {
    return At(name,
              absl::InvalidArgumentError(
                  "an old .xls workbook, or one with a password; save it as .xlsx without one"));
  }
  if (absl::StrContains(bytes.view.substr(0, 100), "opendocument")) {
    return At(name, absl::InvalidArgumentError("an OpenDocument file; save it as .xlsx"));
  }
  absl::StatusOr<Package> package = Package::Open(bytes);
  RETURN_IF_ERROR(At(name, package.status()));
  auto workbook = std::make_unique<Workbook>(*std::move(package), name);
  RETURN_IF_ERROR(At(name, workbook->ReadDirectory()));
  return workbook;
}

absl::Status Workbook::ReadDirectory() {
  ASSIGN_OR_RETURN(Relations root, ReadRelations(package_, ""));
  const std::string part = root.by_type["officeDocument"];
  ASSIGN_OR_RETURN(Relations relations, ReadRelations(package_, part));
  RETURN_IF_ERROR(package_.Parse(
      part, {[&](absl::string_view element, const XmlAttributes& attributes) {
        if (element == "workbookPr") {
          shared_->from_1904 |= attributes["date1904"] == "1" || attributes["date1904"] == "true";
        } else if (element == "calcPr") {
          const auto is = [&](const char* name, const char* digit, const char* word) {
            return attributes[name] == digit || attributes[name] == word;
          };
          shared_->never_calculated = is("fullCalcOnLoad", "1", "true");
          shared_->may_be_stale =
              is("calcCompleted", "0", "false") ||
              (attributes["calcMode"] == "manual" && is("calcOnSave", "0", "false"));
        } else if (element == "sheet" && sheet_names_.size() < 10000) {
          sheet_names_.emplace_back(attributes["name"]);
          sheet_parts_.push_back(relations.by_id[std::string(attributes["id"])]);
        }
      }}));
  if (const std::string& strings = relations.by_type["sharedStrings"]; package_.Has(strings)) {
    RETURN_IF_ERROR(ReadStrings(strings));
  }
  const std::string& styles = relations.by_type["styles"];
  return package_.Has(styles) ? ReadStyles(styles) : absl::OkStatus();
}

absl::Status Workbook::ReadStrings(const std::string& part) {
  RichText string;
  return package_.Parse(
      part, {[&](absl::string_view element, const XmlAttributes&) { string.Start(element); },
             [&](absl::string_view element, absl::string_view text) {
               string.End(element, text);
               if (element != "si") return;
               shared_->strings.Append(string.text);
               string.text.clear();
             }});
}

absl::Status Workbook::ReadStyles(const std::string& part) {
  std::map<int, CellFormat> custom;
  bool in_cell_styles = false;
  return package_.Parse(part, {[&](absl::string_view element, const XmlAttributes& attributes) {
                                 int id = 0;
                                 if (!absl::SimpleAtoi(attributes["numFmtId"], &id)) id = 0;
                                 if (element == "numFmt")
                                   custom[id] = CellFormat::FromCode(attributes["formatCode"]);
                                 in_cell_styles |= element == "cellXfs";
                                 if (element != "xf" || !in_cell_styles) return;
                                 shared_->formats.push_back(
                                     custom.contains(id) ? custom[id] : CellFormat::BuiltIn(id));
                               },
                               [&](absl::string_view element, absl::string_view) {
                                 in_cell_styles &= element != "cellXfs";
                               }});
}

absl::StatusOr<Sheet> Workbook::ReadSheet(size_t index, Findings& findings) {
  Sheet sheet{absl::StrCat(name_, ", sheet ", Quote(sheet_names_[index]))};
  auto reader = ReadWorksheet(package_, sheet_parts_[index], shared_, sheet.name, findings);
  RETURN_IF_ERROR(At(sheet.name, reader.status()));
  sheet.readings.push_back(*std::move(reader));
  return sheet;
}

}  // namespace slotmatch::tables
