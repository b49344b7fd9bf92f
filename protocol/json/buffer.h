#ifndef SLOTMATCH_PROTOCOL_JSON_BUFFER_H_
#define SLOTMATCH_PROTOCOL_JSON_BUFFER_H_

#include <algorithm>
#include <cstring>
#include <new>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "core/base/execution.h"

namespace slotmatch::json {

// Unwinds a reader or a writer that may not go on. It never leaves this folder.
struct Stopped {
  absl::Status status;
};

inline void Require(absl::Status status) {
  if (!status.ok()) throw Stopped{std::move(status)};
}

// Calls `work`, which returns a Status or a StatusOr, and returns what stopped it, if anything did.
template <typename Work>
auto Guarded(const Work& work) -> decltype(work()) try {
  return work();
} catch (const Stopped& stopped) {
  return stopped.status;
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("out of memory");
}

// Bytes that are appended a few at a time, several times faster than to a string. Its memory is
// reserved as it grows.
class Buffer {
 public:
  explicit Buffer(const Execution& execution) : execution_(execution) {}

  size_t size() const { return size_; }
  char* data() { return bytes_.data(); }
  absl::string_view view() const { return {bytes_.data(), size_}; }

  // Where up to `count` more bytes may be written. EndAt() then keeps them.
  char* Room(size_t count) {
    if (count > bytes_.size() - size_) [[unlikely]]
      Grow(count);
    return bytes_.data() + size_;
  }
  void EndAt(const char* end) { size_ = end - bytes_.data(); }
  void Truncate(size_t size) { size_ = size; }

  void Append(char byte) {
    *Room(1) = byte;
    ++size_;
  }
  void Append(absl::string_view text) { EndAt(std::ranges::copy(text, Room(text.size())).out); }

  std::string Take() {
    bytes_.resize(std::exchange(size_, 0));
    return std::exchange(bytes_, {});
  }

 private:
  [[gnu::noinline]] void Grow(size_t count) {
    const size_t capacity = std::max({2 * bytes_.size(), size_ + count, size_t{4096}});
    // The old bytes are held while they are copied.
    Require(execution_.Reserve((capacity - bytes_.size()) * 3 / 2));
    bytes_.resize(capacity);
  }

  const Execution& execution_;
  std::string bytes_;
  size_t size_ = 0;
};

}  // namespace slotmatch::json

#endif  // SLOTMATCH_PROTOCOL_JSON_BUFFER_H_
