// Solving and checking in one step. Every outcome that leaves the core comes through here.

#ifndef SLOTMATCH_CORE_CLEAR_CLEARING_H_
#define SLOTMATCH_CORE_CLEAR_CLEARING_H_

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/check/slot_stability.h"
#include "core/solve/cumulative_offer.h"

namespace slotmatch {

// The mechanism's outcome, known to be slot-stable.
struct Clearing {
  bool has_tie_at_a_cutoff() const {
    return std::ranges::any_of(standings, &Standing::tie_at_cutoff);
  }

  Lottery lottery;
  Seating seating;
  Standings standings;
};

// Sees, and may change, a seating between the solver and the check. Benchmarks time the two with
// it, and tests prove that the check catches a broken solver.
using SolvedHook = std::function<void(Seating&)>;

// Draws the lottery, solves, and checks the result. It is INTERNAL if the check fails. The caller
// reserves solver.working_bytes().
absl::StatusOr<Clearing> Clear(const CumulativeOffer& solver, absl::string_view seed,
                               const Execution& execution, const SolvedHook& solved = nullptr);

// As above with the market's own seed, reserving the memory. Appends a warning if there is no seed
// and a tie decided a seat.
absl::StatusOr<Clearing> Clear(const Market& market, const Execution& execution,
                               std::vector<std::string>& warnings,
                               const SolvedHook& solved = nullptr);

// Whether `status` is the failure of Clear()'s check.
bool IsFailedCheck(const absl::Status& status);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CLEAR_CLEARING_H_
