#ifndef SLOTMATCH_CORE_SOLVE_STAGE_SOLVER_H_
#define SLOTMATCH_CORE_SOLVE_STAGE_SOLVER_H_

#include "absl/status/statusor.h"
#include "core/market/market.h"

namespace slotmatch {

// Clears the stages of one market under one lottery, in turn.
class StageSolver {
 public:
  virtual ~StageSolver() = default;

  // Keeps an agent outside the stage in a slot, or with -1 releases them.
  virtual void Pin(AgentIndex agent, const Seat& seat, int change) = 0;

  // Writes the seats of the stage's agents, who must have none. Returns whether they are stable.
  virtual absl::StatusOr<bool> Solve(Cohort cohort, Seating& seating) = 0;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_SOLVE_STAGE_SOLVER_H_
