// The check's second pass: it goes through what each agent prefers to their seat, and finds the
// best contract that waits for each group. If a group would not take that one, it would take none.

#ifndef SLOTMATCH_CORE_CHECK_WAITING_H_
#define SLOTMATCH_CORE_CHECK_WAITING_H_

#include <vector>

#include "core/base/execution.h"
#include "core/check/findings.h"
#include "core/check/mark.h"
#include "core/priority/prefetcher.h"

namespace slotmatch {

class Waiting {
 public:
  // The arguments must outlive this.
  Waiting(const Priorities& priorities, const Seating& seating, const Execution& execution);

  // Adds the stage's blocks to `findings`, and marks the standings that have a tie.
  absl::Status Check(Cohort cohort, Standings& standings, Findings& findings);

  // As of the last Check(): the best contract that waits for the group, and the groups with one.
  const Contract& best(GroupIndex group) const { return parts_[0].best[group.value()].contract; }
  const std::vector<GroupIndex>& wanted() const { return parts_[0].wanted; }

 private:
  // One thread's share.
  struct Part {
    // A row for each group, and then one for each minimum. A group's `count` is where its minimums
    // start.
    LargeVector<Mark> best;
    std::vector<GroupIndex> wanted;
    bool blocked = false;
  };

  void AddPart();
  void Clear(Part& part) const;
  void Note(const Contract& contract, GroupIndex group, Part& part) const;
  void PrefetchMarks(AgentIndex agent, const Part& part) const;
  void Visit(AgentIndex agent, const Standings& standings, Part& part) const;
  bool Blocks(const Contract& contract, GroupIndex group, const Standings& standings) const;
  absl::Status ListBlocks(Cohort cohort, const Standings& standings, Findings& findings) const;

  const Priorities& priorities_;
  const Market& market_;
  const Seating& seating_;
  const Execution& execution_;
  const Prefetcher prefetcher_;
  std::vector<Part> parts_;
};

// Whether the contract would win a group's last seat but for the lottery.
inline bool LosesOnlyLottery(const Priorities& priorities, const SlotGroup& group,
                             const Contract& contract, const Contract& cutoff) {
  if (!contract.exists() || !cutoff.exists()) return false;
  const Decider decider = priorities.Compare(group, contract, cutoff).decider;
  return decider == Decider::kLottery || decider == Decider::kAgentId;
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHECK_WAITING_H_
