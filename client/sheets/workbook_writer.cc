#include "client/sheets/workbook_writer.h"

#include <zip.h>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/sheets/csv_writer.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

constexpr char kDeclaration[] = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
constexpr char kMain[] = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
constexpr char kRelations[] = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
constexpr char kPackage[] = "http://schemas.openxmlformats.org/package/2006";
constexpr char kContentType[] = "application/vnd.openxmlformats-officedocument.spreadsheetml";

class WorksheetWriter final : public SheetWriter {
 public:
  void Text(absl::string_view text) override {
    if (text.empty()) {
      ++column_;
      return;
    }
    if (text.size() > 32767) fault_ = "text of over 32,767 characters in a cell";
    Open(" t=\"inlineStr\"><is><t xml:space=\"preserve\">");
    if (StripFormulaGuard(text) != text) xml_ += '\'';  // Readers take one off.
    for (size_t i = 0; i < text.size() && fault_ == nullptr; ++i) {
      const auto c = static_cast<unsigned char>(text[i]);
      if (c == '<' || c == '>' || c == '&') {
        xml_ += c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&amp;";
      } else if ((c < ' ' && c != '\n' && c != '\t') ||
                 (c == '_' && absl::StartsWith(text.substr(i), "_x"))) {
        absl::StrAppend(&xml_, "_x", absl::Hex(c, absl::kZeroPad4), "_");
      } else {
        xml_ += text[i];
      }
    }
    Close("</t></is>");
  }

  void Number(double number) override {
    Open("><v>");
    Close(FormatNumber(number) + "</v>");
  }

  void Flag(bool flag) override {
    Open(" t=\"b\"><v>");
    Close(flag ? "1</v>" : "0</v>");
  }

  void EndRow() override {
    if (row_is_open_) xml_ += "</row>";
    if (row_ > 1'048'576) fault_ = "more than 1,048,576 rows in a sheet";
    if (column_ > 16'384) fault_ = "more than 16,384 columns in a sheet";
    row_is_open_ = false;
    column_ = 0;
    ++row_;
  }

  absl::StatusOr<std::string> Finish() override {
    if (fault_ != nullptr) return absl::InvalidArgumentError(fault_);
    return std::move(xml_) + "</sheetData></worksheet>";
  }

 private:
  void Open(absl::string_view rest) {
    ++column_;
    if (fault_ != nullptr) return;
    if (!std::exchange(row_is_open_, true)) absl::StrAppend(&xml_, "<row r=\"", row_, "\">");
    std::string letters;
    for (size_t n = column_; n > 0; n = (n - 1) / 26)
      letters.insert(0, 1, static_cast<char>('A' + (n - 1) % 26));
    absl::StrAppend(&xml_, "<c r=\"", letters, row_, "\"", rest);
  }

  void Close(absl::string_view rest) {
    if (fault_ == nullptr) absl::StrAppend(&xml_, rest, "</c>");
  }

  std::string xml_ = absl::StrCat(kDeclaration, "<worksheet xmlns=\"", kMain, "\"><sheetData>");
  size_t row_ = 1, column_ = 0;
  bool row_is_open_ = false;
  const char* fault_ = nullptr;
};

std::string Relation(size_t id, absl::string_view type, absl::string_view target) {
  return absl::StrCat("<Relationship Id=\"rId", id, "\" Type=\"", kRelations, "/", type,
                      "\" Target=\"", target, "\"/>");
}

std::string RelationsPart(absl::string_view relations) {
  return absl::StrCat(kDeclaration, "<Relationships xmlns=\"", kPackage, "/relationships\">",
                      relations, "</Relationships>");
}

std::string Override(absl::string_view part, absl::string_view type) {
  return absl::StrCat("<Override PartName=\"/xl/", part, "\" ContentType=\"", kContentType, ".",
                      type, "+xml\"/>");
}

bool AddPart(zip_t* archive, const std::string& path, const std::string& content) {
  zip_source_t* source = zip_source_buffer(archive, content.data(), content.size(), 0);
  const zip_int64_t index = source == nullptr ? -1 : zip_file_add(archive, path.c_str(), source, 0);
  if (index < 0) zip_source_free(source);
  constexpr zip_uint16_t kNewYear1980 = 1 << 5 | 1;
  return index >= 0 && zip_set_file_compression(archive, index, ZIP_CM_DEFLATE, 6) == 0 &&
         zip_file_set_dostime(archive, index, 0, kNewYear1980, 0) == 0;
}

}  // namespace

std::unique_ptr<SheetWriter> NewWorksheetWriter() { return std::make_unique<WorksheetWriter>(); }

absl::StatusOr<std::string> PackWorkbook(NamedParts sheets) {
  std::string types = Override("workbook.xml", "sheet.main"), list, relations;
  for (size_t n = 1; n <= sheets.size(); ++n) {
    const std::string part = absl::StrCat("worksheets/sheet", n, ".xml");
    types += Override(part, "worksheet");
    relations += Relation(n, "worksheet", part);
    absl::StrAppend(&list, "<sheet name=\"", sheets[n - 1].first, "\" sheetId=\"", n,
                    "\" r:id=\"rId", n, "\"/>");
    sheets[n - 1].first = "xl/" + part;
  }
  sheets.insert(
      sheets.begin(),
      {{"[Content_Types].xml",
        absl::StrCat(kDeclaration, "<Types xmlns=\"", kPackage, "/content-types\">",
                     "<Default Extension=\"rels\" "
                     "ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>",
                     "<Default Extension=\"xml\" ContentType=\"application/xml\"/>", types,
                     "</Types>")},
       {"_rels/.rels", RelationsPart(Relation(1, "officeDocument", "xl/workbook.xml"))},
       {"xl/workbook.xml", absl::StrCat(kDeclaration, "<workbook xmlns=\"", kMain, "\" xmlns:r=\"",
                                        kRelations, "\"><sheets>", list, "</sheets></workbook>")},
       {"xl/_rels/workbook.xml.rels", RelationsPart(relations)}});
  return Zip(sheets);
}

absl::StatusOr<std::string> Zip(const NamedParts& parts) {
  absl::Status failed = absl::ResourceExhaustedError("not enough memory for the workbook");
  const std::unique_ptr<zip_source_t, void (*)(zip_source_t*)> buffer(
      zip_source_buffer_create(nullptr, 0, 0, nullptr), zip_source_free);
  zip_t* archive =
      buffer == nullptr ? nullptr : zip_open_from_source(buffer.get(), ZIP_TRUNCATE, nullptr);
  if (archive == nullptr) return failed;
  zip_source_keep(buffer.get());  // The archive frees it once too.
  bool added = true;
  for (const auto& [path, content] : parts) added = added && AddPart(archive, path, content);
  if (!added || zip_close(archive) != 0) {
    zip_discard(archive);
    return failed;
  }
  zip_stat_t info;
  if (zip_source_stat(buffer.get(), &info) != 0 || zip_source_open(buffer.get()) != 0)
    return failed;
  std::string bytes(info.size, '\0');
  const zip_int64_t size = zip_source_read(buffer.get(), bytes.data(), bytes.size());
  zip_source_close(buffer.get());
  if (size != static_cast<zip_int64_t>(bytes.size())) return failed;
  return bytes;
}

}  // namespace slotmatch::tables
