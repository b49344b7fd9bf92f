#ifndef SLOTMATCH_CORE_CHOICE_SPIN_LOCK_H_
#define SLOTMATCH_CORE_CHOICE_SPIN_LOCK_H_

#include <atomic>
#include <thread>

namespace slotmatch {

// Two threads rarely meet at one of thousands of groups, and then only for one heap operation.
class SpinLock {
 public:
  // Unless `shared`, there is one thread and nothing to wait for.
  SpinLock(std::atomic<bool>& locked, bool shared) : locked_(locked) {
    while (shared && locked.exchange(true, std::memory_order_acquire)) {
      for (int spins = 0; locked.load(std::memory_order_relaxed); ++spins) {
        if (spins > 1000) std::this_thread::yield();
      }
    }
  }
  SpinLock(const SpinLock&) = delete;
  SpinLock& operator=(const SpinLock&) = delete;
  ~SpinLock() { locked_.store(false, std::memory_order_release); }

 private:
  std::atomic<bool>& locked_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_SPIN_LOCK_H_
