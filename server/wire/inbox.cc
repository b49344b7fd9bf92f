#include "server/wire/inbox.h"

#include <algorithm>
#include <utility>

#include "core/base/large_vector.h"

namespace slotmatch {

Inbox::Inbox(std::initializer_list<absl::string_view> messages) : Inbox() {
  for (const absl::string_view message : messages) {
    StartMessage();
    Append(message);
  }
}

Inbox::Inbox(const Inbox& other) : starts_(other.starts_) { Append({other.data_, other.size_}); }

Inbox::~Inbox() { FreeLarge(data_, capacity_, 1); }

void Inbox::Swap(Inbox& other) noexcept {
  std::swap(data_, other.data_);
  std::swap(size_, other.size_);
  std::swap(capacity_, other.capacity_);
  starts_.swap(other.starts_);
}

void Inbox::MakeRoom(size_t more) {
  if (size_ + more <= capacity_) return;
  // Spare room is outside the memory budget. It takes no memory until it is written, but `ulimit`
  // counts it. So a large block, which grows without being copied, gets little.
  const size_t spare = std::max(std::min(capacity_ / 2, size_t{2} << 20), capacity_ / 16);
  const size_t capacity = std::max(size_ + more, capacity_ + spare);
  data_ = static_cast<char*>(GrowLarge(data_, capacity_, size_, capacity, 1));
  capacity_ = capacity;
}

void Inbox::Append(absl::string_view bytes) {
  MakeRoom(bytes.size());
  std::copy(bytes.begin(), bytes.end(), data_ + size_);
  size_ += bytes.size();
}

}  // namespace slotmatch
