// The bytes of a file or of standard input.

#ifndef SLOTMATCH_CLIENT_SHEETS_INPUT_FILE_H_
#define SLOTMATCH_CLIENT_SHEETS_INPUT_FILE_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace slotmatch {

// Immutable bytes that are cheap to copy. `view` stays valid while any copy lives.
struct Bytes {
  static Bytes Own(std::string text);
  // The same bytes in memory of their own. Those of a mapped file change when the file does.
  Bytes Copy() const;

  absl::string_view view;
  std::shared_ptr<const void> owner;  // Null if the caller keeps the bytes alive.
};

// Maps a regular file, and reads anything else to its end. "-" is standard input.
absl::StatusOr<Bytes> ReadFile(const std::string& path);

// What messages call `path`.
std::string DisplayName(const std::string& path);

// The extension of `path` in lower case, with its dot; "" if it has none.
std::string Extension(const std::string& path);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_SHEETS_INPUT_FILE_H_
