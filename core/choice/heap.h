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
