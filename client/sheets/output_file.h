// Writes files that appear whole or not at all.

#ifndef SLOTMATCH_CLIENT_SHEETS_OUTPUT_FILE_H_
#define SLOTMATCH_CLIENT_SHEETS_OUTPUT_FILE_H_

#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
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

  // Puts `bytes` on disk beside the target, after any that were appended. Call it once.
  absl::Status Write(absl::string_view bytes);
  absl::Status Commit();

  // For content that comes in pieces, before Write().
  absl::Status Append(absl::string_view bytes);
  absl::Status Prepend(absl::string_view bytes);

 private:
  absl::Status Open();
  // Tries names beside the target until `create` succeeds with one, or fails for another cause.
  absl::Status NameTemporary(absl::FunctionRef<bool(const char*)> create);

  std::string path_, target_, temporary_;
  int fd_ = -1;
};

// WriteFileAtomically, in pieces.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  // Otherwise each piece is gone once it is appended.
  bool is_staged() const { return staged_.has_value(); }

  absl::Status Append(absl::string_view bytes);
  // Only if is_staged().
  absl::Status Prepend(absl::string_view bytes) { return staged_->Prepend(bytes); }
  absl::Status Commit();

 private:
  std::string path_;
  std::optional<StagedFile> staged_;
  int fd_;
  bool owns_fd_ = false;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_SHEETS_OUTPUT_FILE_H_
