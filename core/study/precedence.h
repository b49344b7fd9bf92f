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

  // Choices from 1, or 0 if unmatched, and positions in `solved`.
  struct AgentRange {
    uint32_t best = 0, best_order = 0, worst = 0, worst_order = 0;
  };

  std::vector<std::string> groups;
  IndexedVector<AgentIndex, AgentRange> agents;  // In the first draw. Empty if no order is solved.
  std::vector<Solved> solved;
  std::vector<Skipped> skipped;
  bool lottery_mattered = false;  // A tie stood at some cutoff.
};

// The market must have a `group_by` (see grouping.h). Every order meets the same lotteries.
absl::StatusOr<PrecedenceStudy> StudyPrecedence(const Market& market,
                                                std::span<const SlotOrder> orders,
                                                const StudyPlan& plan, const Execution& execution);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_STUDY_PRECEDENCE_H_
