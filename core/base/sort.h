#ifndef SLOTMATCH_CORE_BASE_SORT_H_
#define SLOTMATCH_CORE_BASE_SORT_H_

#include <algorithm>

#include "core/base/execution.h"

namespace slotmatch {

// Sorts `items`. If cancelled, returns promptly and leaves valid items in no order.
template <typename Range, typename Less>
void SortUnlessCancelled(Range& items, const Execution& execution, Less less) {
  struct Cancelled {};  // The only way out of std::sort that keeps its comparisons consistent.
  try {
    std::sort(items.begin(), items.end(), [&](const auto& a, const auto& b) {
      if (execution.Cancelled()) throw Cancelled();
      return less(a, b);
    });
  } catch (const Cancelled&) {
    return;
  }
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_BASE_SORT_H_
