// A market under other orders of precedence.

#ifndef SLOTMATCH_CORE_STUDY_PRECEDENCE_H_
#define SLOTMATCH_CORE_STUDY_PRECEDENCE_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/study/draws.h"
#include "core/study/orders.h"

namespace slotmatch {

// study.proto gives the meaning of the fields.
struct PrecedenceStudy {
  struct Solved {
    SlotOrder order;
    bool current = false;
    std::vector<Estimate> seats, change;  // By group.
    Estimate matched;
    std::vector<Estimate> matched_by_choice;
  };
  struct Skipped {
    SlotOrder order;
    std::string reason;
  };

  struct AgentRange {
    Seat best, worst;                          // Their groups say only which branch they are at.
    uint32_t best_order = 0, worst_order = 0;  // Positions in `solved`.
  };

  std::vector<std::string> groups;
  IndexedVector<AgentIndex, AgentRange> agents;  // In the first draw. Empty if no order is solved.
  std::vector<Solved> solved;
  std::vector<Skipped> skipped;
  bool lottery_mattered = false;  // A tie stood at some cutoff.
  uint32_t unstable = 0;          // Solves in which parties found no stable outcome.
};

// The market must have a `group_by` (see grouping.h). Every order meets the same lotteries.
absl::StatusOr<PrecedenceStudy> StudyPrecedence(const Market& market,
                                                std::span<const SlotOrder> orders,
                                                const StudyPlan& plan, const Execution& execution);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_STUDY_PRECEDENCE_H_
