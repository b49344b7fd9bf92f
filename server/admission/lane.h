#ifndef SLOTMATCH_SERVER_ADMISSION_LANE_H_
#define SLOTMATCH_SERVER_ADMISSION_LANE_H_

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace slotmatch {

// A fixed number of workers behind a bounded queue. Thread-safe.
class Lane {
 public:
  struct Task {
    const std::atomic<bool>* cancelled = nullptr;  // Lives as long as the task.
    std::function<void()> work;
    // Runs once the task's place is free, so that a caller who answers at once finds it free.
    std::function<void()> reply;
  };

  // `background` workers, and the threads that they start, yield the processor to other lanes.
  Lane(int workers, size_t max_queue, bool background);
  // Waits for running tasks, and drops queued ones.
  ~Lane();

  // Returns false, and drops the task, if the queue is full.
  bool Submit(Task task);
  // Runs the task on this thread in a worker's place, if the lane is idle. Otherwise returns false.
  bool RunHereIfIdle(const Task& task);
  // Frees the places of queued tasks whose callers have gone.
  void DropCancelled();

  size_t queued() const;
  size_t busy() const { return busy_; }

 private:
  void Work(bool background);

  const size_t capacity_;  // Running and queued together.
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Task> queue_;
  std::atomic<size_t> busy_ = 0;
  bool stopping_ = false;
  std::vector<std::jthread> workers_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_ADMISSION_LANE_H_
