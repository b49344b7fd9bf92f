#include "client/cli/output.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "client/sheets/csv_writer.h"
#include "core/base/status_macros.h"

namespace slotmatch {

Output::Output(const Arguments& arguments)
    : file_(IsFile(arguments) ? arguments.output : "-"),
      may_need_mark_(IsFile(arguments) && arguments.format == Format::kCsv) {}

absl::Status Output::Write(absl::string_view text) {
  if (!may_need_mark_) return file_.Append(text);
  const absl::string_view mark = CsvFilePrefix(text);
  may_need_mark_ = mark.empty();
  if (file_.is_staged()) {
    if (!mark.empty()) RETURN_IF_ERROR(file_.Prepend(mark));
    return file_.Append(text);
  }
  absl::StrAppend(&held_, text);
  if (mark.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(file_.Append(mark));
  return file_.Append(std::exchange(held_, {}));
}

absl::Status Output::Finish() {
  RETURN_IF_ERROR(file_.Append(held_));
  return file_.Commit();
}

}  // namespace slotmatch
