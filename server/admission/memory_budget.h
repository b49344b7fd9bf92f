#ifndef SLOTMATCH_SERVER_ADMISSION_MEMORY_BUDGET_H_
#define SLOTMATCH_SERVER_ADMISSION_MEMORY_BUDGET_H_

#include <atomic>
#include <cstddef>

#include "absl/status/status.h"
#include "core/base/limit.h"
#include "protocol/error_details.h"

namespace slotmatch {

// The memory that all calls in flight may take together. Calls reserve before they allocate.
class MemoryBudget {
 public:
  // One call's part, returned when this is destroyed. Thread-safe.
  class Share {
   public:
    explicit Share(MemoryBudget& budget) : budget_(budget) {}
    Share(const Share&) = delete;
    Share& operator=(const Share&) = delete;
    ~Share() { budget_.reserved_ -= bytes_; }

    absl::Status Reserve(size_t more) {
      // Large calls leave a tenth of the budget, so that a nation cannot crowd out a flight.
      constexpr size_t kSmallCall = size_t{4} << 20;
      const size_t ceiling = bytes_ + more <= kSmallCall ? budget_.size_ : budget_.size_ / 10 * 9;
      if (bytes_ + more > ceiling)
        return LimitError("memory-budget", ceiling, "bytes of working memory");
      if (budget_.reserved_.fetch_add(more) + more > ceiling) {
        budget_.reserved_ -= more;
        return OverloadError("other calls hold its memory-budget");
      }
      bytes_ += more;
      return absl::OkStatus();
    }

    // Gives back part of what was reserved.
    void Release(size_t less) {
      bytes_ -= less;
      budget_.reserved_ -= less;
    }

   private:
    MemoryBudget& budget_;
    std::atomic<size_t> bytes_ = 0;
  };

  explicit MemoryBudget(size_t size) : size_(size) {}

  size_t size() const { return size_; }
  size_t reserved() const { return reserved_; }

 private:
  size_t size_;
  std::atomic<size_t> reserved_ = 0;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_ADMISSION_MEMORY_BUDGET_H_
