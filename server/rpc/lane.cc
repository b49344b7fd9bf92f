#include "server/rpc/lane.h"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

namespace slotmatch {

Lane::Lane(int workers, size_t max_queue, bool background) : capacity_(workers + max_queue) {
  for (int i = 0; i < workers; ++i) workers_.emplace_back(&Lane::Work, this, background);
}

Lane::~Lane() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  workers_.clear();
}

bool Lane::Submit(Task task) {
  {
    const std::lock_guard lock(mutex_);
    if (queue_.size() + busy_ >= capacity_) return false;
    queue_.push_back(std::move(task));
  }
  changed_.notify_one();
  return true;
}

void Lane::DropCancelled() {
  std::vector<Task> dropped;  // Destroyed after the lock is released.
  const std::lock_guard lock(mutex_);
  const auto gone =
      std::ranges::stable_partition(queue_, [](const Task& task) { return !*task.cancelled; });
  dropped.assign(std::make_move_iterator(gone.begin()), std::make_move_iterator(gone.end()));
  queue_.erase(gone.begin(), gone.end());
}

size_t Lane::queued() const {
  const std::lock_guard lock(mutex_);
  return queue_.size();
}

size_t Lane::busy() const {
  const std::lock_guard lock(mutex_);
  return busy_;
}

void Lane::Work(bool background) {
  // Linux keeps a niceness for each thread.
  if (background) setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, gettid()) + 5);
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return stopping_ || !queue_.empty(); });
    if (stopping_) return;
    Task task = std::move(queue_.front());
    queue_.pop_front();
    ++busy_;
    lock.unlock();
    task.run();
    task = {};
    lock.lock();
    --busy_;
    if (background) {
      // What a large call freed would otherwise stay with this thread, outside any budget.
      lock.unlock();
      malloc_trim(0);
      lock.lock();
    }
  }
}

}  // namespace slotmatch
