#include "core/base/large_vector.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstring>

#include "absl/base/config.h"

namespace slotmatch {
namespace {

constexpr size_t kHugePage = size_t{2} << 20;

size_t WholePages(size_t bytes) { return (bytes + kHugePage - 1) / kHugePage * kHugePage; }

std::align_val_t AtLeastALine(size_t alignment) {
  return std::align_val_t{std::max<size_t>(alignment, 64)};
}

// Aligned allocation is several times slower, and small markets allocate mostly small blocks.
bool IsAligned(size_t bytes, size_t alignment) {
  return bytes >= 16384 || alignment > alignof(std::max_align_t);
}

bool IsMapped([[maybe_unused]] size_t bytes) {
#ifdef ABSL_HAVE_ADDRESS_SANITIZER
  return false;  // The sanitizer guards only what `new` returns.
#else
  return bytes >= 2 * kHugePage;
#endif
}

}  // namespace

void* AllocateLarge(size_t bytes, size_t alignment) {
  if (!IsAligned(bytes, alignment)) return ::operator new(bytes);
  if (!IsMapped(bytes)) return ::operator new(bytes, AtLeastALine(alignment));
  void* memory =
      mmap(nullptr, WholePages(bytes), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  madvise(memory, WholePages(bytes), MADV_HUGEPAGE);
#endif
  return memory;
}

void FreeLarge(void* memory, size_t bytes, size_t alignment) {
  if (!IsAligned(bytes, alignment)) {
    ::operator delete(memory);
  } else if (IsMapped(bytes)) {
    munmap(memory, WholePages(bytes));
  } else {
    ::operator delete(memory, AtLeastALine(alignment));
  }
}

void* GrowLarge(void* memory, size_t bytes, size_t used, size_t new_bytes, size_t alignment) {
#if defined(MREMAP_MAYMOVE) && !defined(ABSL_HAVE_THREAD_SANITIZER)  // It does not follow a move.
  if (IsMapped(bytes)) {
    void* moved = mremap(memory, WholePages(bytes), WholePages(new_bytes), MREMAP_MAYMOVE);
    if (moved == MAP_FAILED) throw std::bad_alloc();
    return moved;
  }
#endif
  void* larger = AllocateLarge(new_bytes, alignment);
  if (used > 0) std::memcpy(larger, memory, used);
  FreeLarge(memory, bytes, alignment);
  return larger;
}

}  // namespace slotmatch
