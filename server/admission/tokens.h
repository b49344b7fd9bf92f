#ifndef SLOTMATCH_SERVER_ADMISSION_TOKENS_H_
#define SLOTMATCH_SERVER_ADMISSION_TOKENS_H_

#include <array>
#include <mutex>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace slotmatch {

// The bearer tokens in a file, one a line. Blank lines and lines that start with # are skipped.
// Thread-safe.
class Tokens {
 public:
  explicit Tokens(std::string path) : path_(std::move(path)) {}

  // Reads the file again. If it cannot be read, the tokens stay as they were. Otherwise only
  // its well-formed lines count, even if there is an error, so that a typo never keeps a token
  // alive.
  absl::Status Reload();

  // Whether an `authorization` header holds one of the tokens. The time taken depends neither on
  // the tokens' text nor on which one matches.
  bool Admits(absl::string_view header) const;

 private:
  using Digest = std::array<unsigned char, 32>;

  const std::string path_;
  mutable std::mutex mutex_;
  std::vector<Digest> digests_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_ADMISSION_TOKENS_H_
