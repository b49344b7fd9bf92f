// The main job: solving and checking in one step. Every outcome that leaves the core comes through
// here.

#ifndef SLOTMATCH_CORE_CLEAR_CLEARING_H_
#define SLOTMATCH_CORE_CLEAR_CLEARING_H_

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/check/slot_stability.h"
#include "core/solve/mechanism.h"
#include "slotmatch/core.h"

namespace slotmatch {

// The mechanism's outcome, with what the check found it to rest on.
struct Clearing : Evidence {
  bool has_tie_at_a_cutoff() const {
    return std::ranges::any_of(standings, &Standing::tie_at_cutoff) ||
           std::ranges::any_of(pools, &PoolStanding::tie_at_cutoff);
  }
  bool unstable() const { return blocks.count > 0; }

  // It refers to this clearing.
  Priorities priorities(const Market& market) const { return {market, lottery, &kinship}; }
  // The group as the agent found it. With stages or a fallback, this needs the history.
  const Standing& StandingFor(const Market& market, AgentIndex agent, GroupIndex group) const {
    return history.empty() ? standings[group] : history.At(group, market.stage(agent));
  }
  SeatOrigin OriginOf(const Market& market, AgentIndex agent) const;

  Lottery lottery;
  Seating seating;
  Faults<Block> blocks;  // Only parties can leave any.
};

// Sees, and may change, a seating between the solver and the check. Benchmarks time the two with
// it, and tests prove that the check catches a broken solver.
using SolvedHook = std::function<void(Seating&)>;

struct ClearOptions {
  SolvedHook solved;
  bool with_history = false;  // For explanations.
};

// Draws the lottery, solves, and checks the result. It is INTERNAL if the check fails. The caller
// reserves mechanism.working_bytes().
absl::StatusOr<Clearing> Clear(const Mechanism& mechanism, absl::string_view seed,
                               const Execution& execution, const ClearOptions& options = {});

// As above with the market's own seed, reserving the memory. Appends a warning if there is no seed
// and a tie decided a seat.
absl::StatusOr<Clearing> Clear(const Market& market, const Execution& execution,
                               std::vector<std::string>& warnings,
                               const ClearOptions& options = {});

// The warning for an unstable outcome. It names agents if `with_names`.
std::string UnstableWarning(const Market& market, const Clearing& clearing, bool with_names = true);

// Whether `status` is the failure of Clear()'s check.
bool IsFailedCheck(const absl::Status& status);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CLEAR_CLEARING_H_
