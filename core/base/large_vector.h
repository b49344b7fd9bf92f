#ifndef SLOTMATCH_CORE_BASE_LARGE_VECTOR_H_
#define SLOTMATCH_CORE_BASE_LARGE_VECTOR_H_

#include <cstddef>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

namespace slotmatch {

// Large blocks come straight from the kernel in huge pages, which spares most page faults and TLB
// misses, and go back to it when freed. Blocks of 16 KiB or more start on a cache line.
void* AllocateLarge(size_t bytes, size_t alignment);
void FreeLarge(void* memory, size_t bytes, size_t alignment);
// Makes a block larger and keeps its first `used` bytes. A large one is moved, and not copied.
void* GrowLarge(void* memory, size_t bytes, size_t used, size_t new_bytes, size_t alignment);

template <typename T>
struct LargeAllocator {
  using value_type = T;

  LargeAllocator() = default;
  template <typename U>
  explicit LargeAllocator(const LargeAllocator<U>&) {}

  // NOLINTBEGIN(bugprone-sizeof-expression): T may be a pointer.
  T* allocate(size_t n) { return static_cast<T*>(AllocateLarge(n * sizeof(T), alignof(T))); }
  void deallocate(T* memory, size_t n) {
    FreeLarge(static_cast<void*>(memory), n * sizeof(T), alignof(T));
  }
  // NOLINTEND(bugprone-sizeof-expression)
  template <typename U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  bool operator==(const LargeAllocator&) const = default;
};

// A vector for market-sized arrays. `resize(n)` leaves trivial elements uninitialised.
template <typename T>
using LargeVector = std::vector<T, LargeAllocator<T>>;

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_BASE_LARGE_VECTOR_H_
