#ifndef SLOTMATCH_CORE_STUDY_ESTIMATE_H_
#define SLOTMATCH_CORE_STUDY_ESTIMATE_H_

#include <cmath>
#include <cstdint>

namespace slotmatch {

// The mean of a quantity over draws, and its standard error, by Welford's method.
class Estimate {
 public:
  Estimate() = default;
  // Starts as if it had been 0 in `zeros` draws.
  explicit Estimate(uint64_t zeros) : draws_(zeros) {}

  void Add(double value) {
    const double before = running_mean_;
    running_mean_ += (value - before) / ++draws_;
    squares_ += (value - before) * (value - running_mean_);
    sum_ += value;
  }

  double mean() const { return draws_ == 0 ? 0 : sum_ / draws_; }
  double standard_error() const {
    return draws_ < 2 ? 0 : std::sqrt(squares_ / (draws_ - 1) / draws_);
  }

 private:
  uint64_t draws_ = 0;
  double sum_ = 0, running_mean_ = 0, squares_ = 0;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_STUDY_ESTIMATE_H_
