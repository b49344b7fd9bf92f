#include "core/base/in_order.h"

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <new>

#include "core/base/status_macros.h"

namespace slotmatch {
namespace {

// Lets threads finish their jobs in order, and stops them all at the first failure.
class Turns {
 public:
  bool Await(size_t job) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return next_ == job || failed_; });
    return !failed_;
  }

  void End(absl::Status status) {
    const std::lock_guard lock(mutex_);
    if (status.ok()) ++next_;
    status_.Update(std::move(status));
    failed_ = !status_.ok();
    changed_.notify_all();
  }

  bool failed() const { return failed_; }
  // Once the threads have ended.
  const absl::Status& status() const { return status_; }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  size_t next_ = 0;
  std::atomic<bool> failed_ = false;
  absl::Status status_;
};

absl::Status Take(JobStep step, size_t job, size_t worker, const Execution& execution) try {
  RETURN_IF_ERROR(step(job, worker));
  return execution.Check();
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("out of memory");
}

}  // namespace

absl::Status WorkInOrder(const Execution& execution, size_t jobs, JobStep prepare, JobStep finish) {
  std::atomic<size_t> next = 0;
  Turns turns;
  const auto work = [&](size_t worker, size_t) {
    for (size_t job = next++; job < jobs && !turns.failed(); job = next++) {
      const absl::Status prepared = Take(prepare, job, worker, execution);
      if (!turns.Await(job)) return;
      turns.End(prepared.ok() ? Take(finish, job, worker, execution) : prepared);
    }
  };
  RETURN_IF_ERROR(ParallelFor(execution, WorkersInOrder(execution, jobs), 1, work));
  return turns.status();
}

}  // namespace slotmatch
