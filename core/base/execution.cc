#include "core/base/execution.h"

#include <algorithm>
#include <system_error>
#include <thread>
#include <vector>

namespace slotmatch {

absl::Status ParallelFor(const Execution& execution, size_t size, size_t grain,
                         absl::FunctionRef<void(size_t, size_t)> work) {
  std::atomic<size_t> next = 0;
  std::atomic<bool> out_of_memory = false;
  const auto take_runs = [&] {
    try {
      while (!execution.Cancelled() && !out_of_memory) {
        const size_t begin = next.fetch_add(grain);
        if (begin >= size) break;
        work(begin, std::min(size, begin + grain));
      }
    } catch (const std::bad_alloc&) {
      out_of_memory = true;
    }
  };
  {
    const size_t threads =
        std::min<size_t>(std::max(execution.threads, 1), (size + grain - 1) / grain);
    std::vector<std::jthread> helpers;
    for (size_t i = 1; i < threads; ++i) {
      try {
        helpers.emplace_back(take_runs);
      } catch (const std::system_error&) {
        break;  // The threads that did start share the work.
      }
    }
    take_runs();
  }
  return out_of_memory ? absl::ResourceExhaustedError("out of memory") : execution.Check();
}

void ClearPages(const Execution& execution, void* spare, size_t bytes) {
  constexpr size_t kPage = 4096, kRun = size_t{4} << 20;
  if (execution.threads < 2 || bytes <= kRun) return;
  ParallelFor(execution, bytes, kRun, [&](size_t begin, size_t end) {
    for (size_t at = begin; at < end; at += kPage) static_cast<volatile char*>(spare)[at] = 0;
  }).IgnoreError();  // Whoever fills it clears the rest.
}

}  // namespace slotmatch
