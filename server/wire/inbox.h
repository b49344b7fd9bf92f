#ifndef SLOTMATCH_SERVER_WIRE_INBOX_H_
#define SLOTMATCH_SERVER_WIRE_INBOX_H_

#include <cstddef>
#include <initializer_list>
#include <vector>

#include "absl/strings/string_view.h"

namespace slotmatch {

// The messages of one request, end to end in a block that grows without being copied. So a large
// request is written to memory once, and its pieces are joined where they lie.
class Inbox {
 public:
  Inbox() = default;
  Inbox(std::initializer_list<absl::string_view> messages);
  Inbox(const Inbox& other);
  Inbox(Inbox&& other) noexcept { Swap(other); }
  Inbox& operator=(Inbox other) noexcept {
    Swap(other);
    return *this;
  }
  ~Inbox();

  // Adds an empty message.
  void StartMessage() { starts_.push_back(size_); }
  // Makes room to append `more` bytes. Throws std::bad_alloc.
  void MakeRoom(size_t more);
  // Adds to the last message.
  void Append(absl::string_view bytes);

  size_t capacity() const { return capacity_; }
  size_t message_count() const { return starts_.size(); }
  absl::string_view message(size_t i) const {
    return {data_ + starts_[i], (i + 1 < starts_.size() ? starts_[i + 1] : size_) - starts_[i]};
  }
  // Where the first message starts. Their bytes may be overwritten.
  char* data() { return data_; }

 private:
  void Swap(Inbox& other) noexcept;

  char* data_ = nullptr;
  size_t size_ = 0, capacity_ = 0;
  std::vector<size_t> starts_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_WIRE_INBOX_H_
