// What every fuzzer asks of a reader, beyond not crashing.

#ifndef SLOTMATCH_TESTS_FUZZ_CHECKS_H_
#define SLOTMATCH_TESTS_FUZZ_CHECKS_H_

#include <cstdint>
#include <cstdlib>
#include <iostream>

#include "absl/status/status.h"
#include "absl/strings/str_split.h"
#include "core/base/text.h"

namespace slotmatch {

inline absl::string_view AsText(const uint8_t* data, size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

inline void Require(bool condition, absl::string_view what) {
  if (condition) return;
  std::cerr << "failed: " << Printable(what) << "\n";
  std::abort();
}

// A refusal blames the input, and is safe to show on a terminal.
inline void CheckStatus(const absl::Status& status) {
  Require(status.ok() || absl::IsInvalidArgument(status), status.message());
  for (const absl::string_view line : absl::StrSplit(status.message(), '\n'))
    Require(IsPlainText(line), line);
}

}  // namespace slotmatch

#endif  // SLOTMATCH_TESTS_FUZZ_CHECKS_H_
