// What the readers and writers share: formats by extension, and the layer's outer checks.

#ifndef SLOTMATCH_CLIENT_IO_FORMATS_H_
#define SLOTMATCH_CLIENT_IO_FORMATS_H_

#include <new>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "client/io/market_file.h"

namespace slotmatch {

enum class FileFormat { kUnknown, kJson, kTextFormat, kBinary, kWorkbook, kCsv };

FileFormat FormatByExtension(const std::string& path);

// Runs `work`, and turns a failure to allocate into a status.
template <typename Work>
auto CatchingOutOfMemory(const std::string& path, const Work& work) -> decltype(work()) {
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError(DisplayName(path) + ": there is not enough memory");
  }
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_IO_FORMATS_H_
