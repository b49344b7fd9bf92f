#include "server/admission/lane.h"

#include <sys/resource.h>
#include <unistd.h>

#include <utility>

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

bool Lane::RunHereIfIdle(const Task& task) {
  {
    const std::lock_guard lock(mutex_);
    if (queue_.size() + busy_ > 0) return false;
    ++busy_;
  }
  task.work();
  --busy_;
  task.reply();
  return true;
}

void Lane::DropCancelled() {
  std::vector<Task> dropped;  // Destroyed after the lock is released.
  const std::lock_guard lock(mutex_);
  for (Task& task : queue_) {
    if (*task.cancelled) dropped.push_back(std::exchange(task, {}));
  }
  std::erase_if(queue_, [](const Task& task) { return task.cancelled == nullptr; });
}

size_t Lane::queued() const {
  const std::lock_guard lock(mutex_);
  return queue_.size();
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
    task.work();
    --busy_;
    task.reply();
    task = {};
    lock.lock();
  }
}

}  // namespace slotmatch
