// The cumulative offer process of cumulative_offer.h, for branches that choose as branches.h says.
// None of those rules takes back a contract that it has rejected, so the order of offers is again
// irrelevant.

#ifndef SLOTMATCH_CORE_SOLVE_POLICY_OFFERS_H_
#define SLOTMATCH_CORE_SOLVE_POLICY_OFFERS_H_

#include "core/choice/branches.h"
#include "core/priority/prefetcher.h"
#include "core/solve/stage_solver.h"

namespace slotmatch {

class PolicyOffers final : public StageSolver {
 public:
  // The arguments must outlive this.
  PolicyOffers(const Priorities& priorities, const Packers& packers, const Execution& execution);

  void Pin(AgentIndex agent, const Seat& seat, int change) override {
    branches_.Pin(agent, seat, change);
  }
  absl::StatusOr<bool> Solve(Cohort cohort, Seating& seating) override;

 private:
  struct Proposal {
    Offer offer;
    bool holder = false;
  };

  bool Advance(const Offer& offer, Proposal& next) const;
  void PrefetchGates(const Held& offer) const;
  void Run(Cohort cohort, size_t begin, size_t end, std::vector<Offer>& waiting);
  absl::Status WriteSeats(Cohort cohort, Seating& seating) const;

  const Priorities& priorities_;
  const Market& market_;
  const Packers& packers_;
  const Execution& execution_;
  const bool shared_;
  const Prefetcher prefetcher_;
  Branches branches_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_SOLVE_POLICY_OFFERS_H_
