#ifndef SLOTMATCH_CLIENT_CLI_OUTPUT_H_
#define SLOTMATCH_CLIENT_CLI_OUTPUT_H_

#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "client/cli/arguments.h"
#include "client/sheets/output_file.h"

namespace slotmatch {

// Where a command's result goes, piece by piece. A file appears at Finish(), or not at all.
class Output {
 public:
  explicit Output(const Arguments& arguments);

  static bool IsFile(const Arguments& arguments) {
    return !arguments.output.empty() && arguments.output != "-";
  }

  absl::Status Write(absl::string_view text);
  absl::Status Finish();

 private:
  OutputFile file_;
  // A CSV file starts with a byte-order mark if any of it is not ASCII, which is not known yet.
  bool may_need_mark_;
  std::string held_;  // What waits for that, where it could not be moved along later.
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_CLI_OUTPUT_H_
