// A max-heap of held offers with four children a node, so that each level is one cache line.

#ifndef SLOTMATCH_CORE_CHOICE_HEAP_H_
#define SLOTMATCH_CORE_CHOICE_HEAP_H_

#include <cstddef>
#include <cstdint>

#include "core/base/index.h"

namespace slotmatch {

struct Held {
  uint64_t key;
  ContractIndex contract;
  AgentIndex agent;
};

// Where the root sits within a cache line, so that its children start the next one.
inline constexpr size_t kHeapPadding = 3;

// The places that a heap of `room` offers takes, in whole cache lines.
inline size_t WholeLines(size_t room) { return (room + kHeapPadding + 3) / 4 * 4; }

// Puts `item` at `at` or above, moving down the offers that it is `worse` than.
template <typename Worse>
void SiftUp(Held* heap, size_t at, Held item, const Worse& worse) {
  for (; at > 0 && worse(item, heap[(at - 1) / 4]); at = (at - 1) / 4)
    heap[at] = heap[(at - 1) / 4];
  heap[at] = item;
}

// Puts `item` at `at` or below, moving up the offers that are `worse` than it.
template <typename Worse>
void SiftDown(Held* heap, size_t size, size_t at, Held item, const Worse& worse) {
  for (size_t first = 4 * at + 1; first < size; first = 4 * at + 1) {
    size_t worst = first;
    if (first + 4 <= size) {
      // Arithmetic in place of branches, which would be mispredicted half the time.
      const size_t left = first + worse(heap[first + 1], heap[first]);
      const size_t right = first + 2 + worse(heap[first + 3], heap[first + 2]);
      worst = left + (right - left) * worse(heap[right], heap[left]);
    } else {
      for (size_t child = first + 1; child < size; ++child) {
        if (worse(heap[child], heap[worst])) worst = child;
      }
    }
    if (!worse(heap[worst], item)) break;
    heap[at] = heap[worst];
    at = worst;
  }
  heap[at] = item;
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_HEAP_H_
