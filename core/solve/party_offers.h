// The process for parties. In each step every branch chooses from all contracts at or above the
// agents' pointers, and then every agent at once points at their best chosen contract, or one place
// further down. With all sizes 1 this is the cumulative offer mechanism. With larger ones it may
// cycle, and party_search.h and then party_repair.h take over.

#ifndef SLOTMATCH_CORE_SOLVE_PARTY_OFFERS_H_
#define SLOTMATCH_CORE_SOLVE_PARTY_OFFERS_H_

#include "core/choice/parties.h"
#include "core/solve/stage_solver.h"

namespace slotmatch {

class PartyOffers final : public StageSolver {
 public:
  // The arguments must outlive this.
  PartyOffers(const Priorities& priorities, const Packers& packers, const Execution& execution)
      : priorities_(priorities),
        execution_(execution),
        pinned_(priorities.market()),
        branches_(priorities, packers, pinned_, execution) {}

  void Pin(AgentIndex agent, const Seat& seat, int change) override {
    pinned_.Add(agent, seat.group, change);
  }
  absl::StatusOr<bool> Solve(Cohort cohort, Seating& seating) override;

 private:
  const Priorities& priorities_;
  const Execution& execution_;
  Vacancies pinned_;
  PartyBranches branches_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_SOLVE_PARTY_OFFERS_H_
