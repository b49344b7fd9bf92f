#ifndef SLOTMATCH_CORE_BASE_EXECUTION_H_
#define SLOTMATCH_CORE_BASE_EXECUTION_H_

#include <atomic>
#include <cstddef>
#include <functional>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace slotmatch {

// What a computation may use. No result depends on it.
struct Execution {
  // Cheap enough for an inner loop. A loop that sees true stops early, and its caller must then
  // return Check() in place of the partial result.
  bool Cancelled() const {
    return cancelled != nullptr && cancelled->load(std::memory_order_relaxed);
  }
  absl::Status Check() const {
    return Cancelled() ? absl::CancelledError("the call was cancelled") : absl::OkStatus();
  }

  // Asks to use `bytes` more memory until the call ends.
  absl::Status Reserve(size_t bytes) const { return reserve ? reserve(bytes) : absl::OkStatus(); }

  Execution OnOneThread() const { return {1, cancelled, reserve}; }

  int threads = 1;
  const std::atomic<bool>* cancelled = nullptr;  // Once true, it stays true.
  std::function<absl::Status(size_t)> reserve;   // Must be thread-safe.
};

// Reserves memory for a result of unknown size as it grows. For one thread at a time.
class MemoryMeter {
 public:
  explicit MemoryMeter(const Execution& execution) : execution_(execution) {}

  // False once memory is refused or the call is cancelled. Check() then says which.
  bool Add(size_t bytes) {
    constexpr size_t kStep = size_t{256} << 10;
    unreserved_ += bytes;
    if (unreserved_ >= kStep && refusal_.ok())
      refusal_ = execution_.Reserve(std::exchange(unreserved_, 0));
    return refusal_.ok() && !execution_.Cancelled();
  }
  absl::Status Check() const { return refusal_.ok() ? execution_.Check() : refusal_; }

 private:
  const Execution& execution_;
  size_t unreserved_ = 0;
  absl::Status refusal_;
};

// Cuts [0, size) into runs of `grain` and calls `work(begin, end)` on each, starting them in
// order, on up to `execution.threads` threads. Fails if cancelled or out of memory.
absl::Status ParallelFor(const Execution& execution, size_t size, size_t grain,
                         absl::FunctionRef<void(size_t, size_t)> work);

// Has the kernel supply the pages of memory that holds nothing yet.
void ClearPages(const Execution& execution, void* spare, size_t bytes);

// Most of the cost of filling a large vector is the kernel's clearing of its pages. This does that
// on all threads, for a vector that one thread will fill.
template <typename Vector>
void ReserveOnThreads(Vector& empty, size_t size, const Execution& execution) {
  empty.reserve(size);
  ClearPages(execution, empty.data(), size * sizeof *empty.data());
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_BASE_EXECUTION_H_
