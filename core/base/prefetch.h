#ifndef SLOTMATCH_CORE_BASE_PREFETCH_H_
#define SLOTMATCH_CORE_BASE_PREFETCH_H_

namespace slotmatch {

// Starts to load the cache line at `address`, which need not be valid.
inline void PrefetchLine(const void* address) {
  __builtin_prefetch(address);
  // Without a side effect, GCC deletes calls to any function that only prefetches.
  asm volatile("");
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_BASE_PREFETCH_H_
