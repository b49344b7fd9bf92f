// Reads an .xlsx workbook.

#ifndef SLOTMATCH_CLIENT_SHEETS_WORKBOOK_H_
#define SLOTMATCH_CLIENT_SHEETS_WORKBOOK_H_

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "client/sheets/findings.h"
#include "client/sheets/input_file.h"
#include "client/sheets/package.h"
#include "client/sheets/rows.h"
#include "client/sheets/worksheet.h"

namespace slotmatch::tables {

// Whether `bytes` start as a spreadsheet's file does, even one that Workbook::Open can only refuse.
bool LooksLikeWorkbook(absl::string_view bytes);

class Workbook {
 public:
  // `name` is the file's name in messages.
  static absl::StatusOr<std::unique_ptr<Workbook>> Open(const Bytes& bytes,
                                                        const std::string& name);

  Workbook(Package package, std::string name)
      : package_(std::move(package)), name_(std::move(name)) {}

  const std::vector<std::string>& sheet_names() const { return sheet_names_; }
  // The sheet may outlive the workbook.
  absl::StatusOr<Sheet> ReadSheet(size_t index, Findings& findings);

 private:
  absl::Status ReadDirectory();
  absl::Status ReadStrings(const std::string& part);
  absl::Status ReadStyles(const std::string& part);

  Package package_;
  std::string name_;
  std::vector<std::string> sheet_names_, sheet_parts_;
  std::shared_ptr<SharedParts> shared_ = std::make_shared<SharedParts>();
};

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_SHEETS_WORKBOOK_H_
