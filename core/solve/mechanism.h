#ifndef SLOTMATCH_CORE_SOLVE_MECHANISM_H_
#define SLOTMATCH_CORE_SOLVE_MECHANISM_H_

#include "absl/status/statusor.h"
#include "core/choice/gate.h"
#include "core/priority/kinship.h"
#include "core/solve/cumulative_offer.h"

namespace slotmatch {

// An outcome that has not been checked.
struct Solution {
  Seating seating;
  bool settled = true;  // False if parties found no stable outcome in some stage.
};

// Solves one market under any number of lotteries, by the process that its policies need.
// Thread-safe.
class Mechanism {
 public:
  // `market` must outlive this.
  explicit Mechanism(const Market& market)
      : market_(market), packers_(market), plain_(market, packers_) {}
  Mechanism(const Mechanism&) = delete;
  Mechanism& operator=(const Mechanism&) = delete;

  const Market& market() const { return market_; }

  // The most memory that one lottery, Solve() and the check of its result take together.
  size_t working_bytes() const;

  // May speed up each later Solve(), and changes no outcome. Not thread-safe.
  absl::Status PrepareForManyLotteries(const Execution& execution);

  absl::StatusOr<Solution> Solve(const Lottery& lottery, const Execution& execution) const;

 private:
  absl::StatusOr<Solution> SolveStages(const Priorities& priorities, Kinship& kinship,
                                       const Execution& execution) const;

  const Market& market_;
  const Packers packers_;
  CumulativeOffer plain_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_SOLVE_MECHANISM_H_
