// Writes files that appear whole or not at all.

#ifndef SLOTMATCH_CLIENT_SHEETS_OUTPUT_FILE_H_
#define SLOTMATCH_CLIENT_SHEETS_OUTPUT_FILE_H_

#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace slotmatch {

// Replaces the file at `path`, or the one that it links to, keeping its permissions. On failure
// the old file is as it was. "-" (standard output), a device, a pipe or an open descriptor such as
// /dev/stdout cannot be replaced, and is written to directly. Errors are INVALID_ARGUMENT.
absl::Status WriteFileAtomically(const std::string& path, absl::string_view bytes);

// The two halves of WriteFileAtomically, so that several files can all be written before any is
// replaced. Destruction discards what was not committed.
class StagedFile {
 public:
  explicit StagedFile(std::string path) : path_(std::move(path)) {}
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  // Puts `bytes` on disk beside the target. Call it once.
  absl::Status Write(absl::string_view bytes);
  absl::Status Commit();

 private:
  std::string path_, target_, temporary_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_SHEETS_OUTPUT_FILE_H_
