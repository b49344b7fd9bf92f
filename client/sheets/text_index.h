// Numbers distinct texts from 0, in the order added, without an allocation for each.

#ifndef SLOTMATCH_CLIENT_SHEETS_TEXT_INDEX_H_
#define SLOTMATCH_CLIENT_SHEETS_TEXT_INDEX_H_

#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <vector>

#include "absl/hash/hash.h"
#include "absl/strings/string_view.h"
#include "core/base/large_vector.h"
#include "core/base/prefetch.h"

namespace slotmatch::tables {

inline constexpr uint32_t kNone = UINT32_MAX;

// As a == b, but without a call to memcmp, which costs more than comparing a short id does.
inline bool SameBytes(absl::string_view a, absl::string_view b) {
  const size_t size = a.size();
  if (size != b.size()) return false;
  // Two words, which may overlap, cover the text.
  const auto same_ends = [&](auto word) {
    const size_t last = size - sizeof word;
    return std::memcmp(a.data() + last, b.data() + last, sizeof word) == 0 &&
           std::memcmp(a.data(), b.data(), sizeof word) == 0;
  };
  if (size >= 4 && size <= 8) return same_ends(uint32_t{});
  if (size >= 2 && size < 4) return same_ends(uint16_t{});
  return size > 8 && size <= 16 ? same_ends(uint64_t{}) : a == b;
}

class TextIndex {
 public:
  uint32_t size() const { return ends_.size() - 1; }

  // Valid until the next Intern or Append.
  absl::string_view operator[](uint32_t i) const {
    return {chars_.data() + ends_[i], ends_[i + 1] - ends_[i]};
  }

  // The number of `text`, or kNone.
  uint32_t Find(absl::string_view text) const {
    return static_cast<uint32_t>(slots_[Probe(text, Hash(text))]) - 1;
  }

  // Find for each of up to kBatch texts. Their cache misses overlap, where one by one they would
  // not.
  static constexpr size_t kBatch = 64;
  void FindEach(std::span<const absl::string_view> texts, uint32_t* numbers) const {
    const size_t mask = slots_.size() - 1;
    uint32_t hashes[kBatch];
    for (size_t i = 0; i < texts.size(); ++i) {
      hashes[i] = Hash(texts[i]);
      PrefetchLine(&slots_[hashes[i] & mask]);
    }
    for (size_t i = 0; i < texts.size(); ++i) {
      size_t at = hashes[i] & mask;
      while (slots_[at] != 0 && slots_[at] >> 32 != hashes[i]) at = (at + 1) & mask;
      numbers[i] = static_cast<uint32_t>(slots_[at]);
      PrefetchLine(&ends_[numbers[i]]);
    }
    for (size_t i = 0; i < texts.size(); ++i)
      PrefetchLine(chars_.data() + ends_[numbers[i]] - (numbers[i] != 0));
    for (size_t i = 0; i < texts.size(); ++i)
      numbers[i] = static_cast<uint32_t>(slots_[Probe(texts[i], hashes[i])]) - 1;
  }

  // Readies the cache for a Find or an Intern of `text` that is soon to come.
  void Prefetch(absl::string_view text) const {
    PrefetchLine(&slots_[Hash(text) & (slots_.size() - 1)]);
  }

  // The number of `text`, which is added if it is new.
  uint32_t Intern(absl::string_view text) {
    const uint32_t hash = Hash(text);
    uint64_t& slot = slots_[Probe(text, hash)];
    if (slot != 0) return static_cast<uint32_t>(slot) - 1;
    const uint32_t number = Append(text);
    slot = uint64_t{hash} << 32 | (number + 1);
    if (++indexed_ * 2 > slots_.size()) Rehash(slots_.size() * 2);
    return number;
  }

  // Gives `text` a new number, which Find will not return.
  uint32_t Append(absl::string_view text) {
    chars_.append(text.data(), text.size());
    ends_.push_back(chars_.size());
    return size() - 1;
  }

  // Lets Find return every text, or of equal ones the first.
  void IndexAll() {
    Reserve(size() + 1);
    for (uint32_t number = 0; number < size(); ++number) {
      if (number + 16 < size()) Prefetch((*this)[number + 16]);
      const uint32_t hash = Hash((*this)[number]);
      uint64_t& slot = slots_[Probe((*this)[number], hash)];
      if (slot != 0) continue;
      slot = uint64_t{hash} << 32 | (number + 1);
      ++indexed_;
    }
  }

  void Reserve(size_t count) {
    size_t capacity = slots_.size();
    while (capacity < 2 * count) capacity *= 2;
    if (capacity > slots_.size()) Rehash(capacity);
  }

 private:
  static uint32_t Hash(absl::string_view text) { return absl::Hash<absl::string_view>()(text); }

  // The slot that holds `text`, or else the free one where it belongs.
  size_t Probe(absl::string_view text, uint32_t hash) const {
    const size_t mask = slots_.size() - 1;
    for (size_t at = hash & mask;; at = (at + 1) & mask) {
      const uint64_t slot = slots_[at];
      if (slot == 0) return at;
      if (slot >> 32 == hash && SameBytes((*this)[static_cast<uint32_t>(slot) - 1], text))
        return at;
    }
  }

  void Rehash(size_t capacity) {
    LargeVector<uint64_t> slots(capacity, 0);
    for (const uint64_t slot : slots_) {
      if (slot == 0) continue;
      size_t at = (slot >> 32) & (capacity - 1);
      while (slots[at] != 0) at = (at + 1) & (capacity - 1);
      slots[at] = slot;
    }
    slots_.swap(slots);
  }

  std::string chars_;
  LargeVector<size_t> ends_ = {0};
  LargeVector<uint64_t> slots_ = LargeVector<uint64_t>(16, 0);  // Hash, then number + 1; 0 if free.
  size_t indexed_ = 0;
};

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_SHEETS_TEXT_INDEX_H_
