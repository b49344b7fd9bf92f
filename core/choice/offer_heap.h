#ifndef SLOTMATCH_CORE_CHOICE_OFFER_HEAP_H_
#define SLOTMATCH_CORE_CHOICE_OFFER_HEAP_H_

#include <algorithm>
#include <atomic>
#include <mutex>
#include <span>
#include <vector>

#include "core/base/execution.h"
#include "core/base/prefetch.h"
#include "core/choice/heap.h"

namespace slotmatch {

// The memory of many heaps, in a few large blocks. Thread-safe.
class HeapArena {
 public:
  explicit HeapArena(size_t block) : block_(block) {}

  Held* Allocate(size_t room) {
    const std::lock_guard lock(mutex_);
    const size_t places = WholeLines(room);
    if (blocks_.empty() || used_ + places > blocks_.back().size()) {
      blocks_.emplace_back(std::max(block_, places));
      used_ = 0;
    }
    return blocks_.back().data() + std::exchange(used_, used_ + places) + kHeapPadding;
  }

 private:
  const size_t block_;
  std::mutex mutex_;
  std::vector<LargeVector<Held>> blocks_;
  size_t used_ = 0;
};

// The offers that a group holds on their merits. They are in no order until Order() is called, and
// a max-heap from then on. Only Prefetch() may run beside a change.
class OfferHeap {
 public:
  OfferHeap() = default;
  // The copy has the same memory.
  OfferHeap(const OfferHeap& other) noexcept
      : data_(other.data()), size_(other.size()), room_(other.room_), ordered_(other.ordered_) {}
  OfferHeap& operator=(const OfferHeap&) = delete;

  void Reserve(size_t room, HeapArena& arena) {
    Held* larger = arena.Allocate(room);
    std::copy_n(data(), size(), larger);
    data_.store(larger, std::memory_order_relaxed);
    room_ = room;
  }
  void Clear() {
    Resize(0);
    ordered_ = false;
  }

  uint32_t size() const { return size_.load(std::memory_order_relaxed); }
  bool empty() const { return size() == 0; }
  bool ordered() const { return ordered_; }
  std::span<const Held> offers() const { return {data(), size()}; }

  // Fetches the next free place, or the top levels too if they may be needed.
  void Prefetch(bool top) const {
    PrefetchLine(data() + size());
    for (size_t i = 0; top && i < std::min(size() + 3, 21U); i += 4) PrefetchLine(data() + i);
  }

  template <typename Worse>
  void Push(const Held& held, const Worse& worse, HeapArena& arena) {
    const uint32_t at = size();
    if (at == room_) Reserve(2 * size_t{room_} + 5, arena);
    ordered_ ? SiftUp(data(), at, held, worse) : void(data()[at] = held);
    Resize(at + 1);
  }

  template <typename Worse>
  void Order(const Worse& worse, const Execution& execution) {
    if (ordered_) return;
    ordered_ = true;
    for (size_t at = (size() + 2) / 4; at-- > 0 && !execution.Cancelled();)
      SiftDown(data(), size(), at, data()[at], worse);
  }

  // These three need an ordered heap that is not empty.
  const Held& worst() const { return *data(); }
  template <typename Worse>
  Held ReplaceWorst(Held replacement, const Worse& worse) {
    const Held replaced = worst();
    SiftDown(data(), size(), 0, replacement, worse);
    return replaced;
  }
  template <typename Worse>
  Held PopWorst(const Worse& worse) {
    Resize(size() - 1);
    return ReplaceWorst(data()[size()], worse);
  }

 private:
  Held* data() const { return data_.load(std::memory_order_relaxed); }
  void Resize(uint32_t size) { size_.store(size, std::memory_order_relaxed); }

  std::atomic<Held*> data_ = nullptr;
  std::atomic<uint32_t> size_ = 0;
  uint32_t room_ : 31 = 0;
  bool ordered_ : 1 = false;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_OFFER_HEAP_H_
