// Jobs that are prepared side by side, and finished one after another.

#ifndef SLOTMATCH_CORE_BASE_IN_ORDER_H_
#define SLOTMATCH_CORE_BASE_IN_ORDER_H_

#include <algorithm>
#include <cstddef>

#include "core/base/execution.h"

namespace slotmatch {

// Since jobs finish one at a time, more workers than this would only wait.
inline constexpr size_t kMostWorkersInOrder = 4;

inline size_t WorkersInOrder(const Execution& execution, size_t jobs) {
  return std::clamp<size_t>(std::min<size_t>(std::max(execution.threads, 1), jobs), 1,
                            kMostWorkersInOrder);
}

using JobStep = absl::FunctionRef<absl::Status(size_t job, size_t worker)>;

// Prepares each job, and then finishes it once all before it are finished. One worker takes both
// steps, and holds one job at a time; workers are numbered from 0. Returns the failure of the
// earliest job that has one, and finishes none after it.
absl::Status WorkInOrder(const Execution& execution, size_t jobs, JobStep prepare, JobStep finish);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_BASE_IN_ORDER_H_
