// The check's first pass: it counts one stage's seats, and finds each group's standing from them.

#ifndef SLOTMATCH_CORE_CHECK_TALLIES_H_
#define SLOTMATCH_CORE_CHECK_TALLIES_H_

#include <map>
#include <span>
#include <vector>

#include "core/base/execution.h"
#include "core/check/findings.h"
#include "core/check/mark.h"
#include "core/priority/prefetcher.h"

namespace slotmatch {

struct PoolStanding {
  int64_t filled = 0;
  Contract cutoff;
  GroupIndex cutoff_group = GroupIndex::None();
  bool tie_at_cutoff = false;
};

class Tallies {
 public:
  // The arguments must outlive this.
  Tallies(const Priorities& priorities, const Seating& seating, const Execution& execution);

  // Counts an agent outside the stage in a slot, or with -1 stops counting them.
  void Pin(AgentIndex agent, const Seat& seat, int change);

  // Counts the stage's seats, and brings the standings up to date. Fails with INTERNAL if a seat is
  // no contract of its agent, or is in another branch's group.
  absl::Status Count(Cohort cohort, Findings& findings);
  // Pins all that were counted.
  void EndStage();

  Standings& standings() { return standings_; }
  IndexedVector<PoolIndex, PoolStanding>& pools() { return pools_; }
  // The groups whose standing the last Count() may have changed.
  std::span<const GroupIndex> changed() const { return changed_; }
  // The agents beyond capacity by a tie rule, in all stages so far.
  std::vector<AgentIndex>& tied_over() { return tied_over_; }

 private:
  // The contracts of a group that a count and the worst of them cannot stand for.
  struct Members {
    int64_t kept = 0;
    std::vector<Contract> apart;  // Held contracts, parties, and those who count for a minimum.
    std::vector<Contract> last_class;  // Under a tie rule: the others who tie with their worst.
    std::map<MinimumSet, int64_t> kept_by_minimums;
  };
  // What a group took on its merits.
  struct Intake {
    int64_t seats = 0, new_seats = 0;  // The second leaves out held contracts.
    Cutoff last, last_new;
  };
  struct Part {
    Findings findings;
    std::vector<AgentIndex> tied_over;
    bool sound = true;
  };

  void Keep(const Contract& contract, GroupIndex group, int change);
  void NoteChange(GroupIndex group);
  void CountSeat(AgentIndex agent, Part& part);
  void CountOnMerit(const Contract& contract, GroupIndex group);
  Intake Weigh(GroupIndex group, StandingDetail* detail);
  int64_t WeighTies(GroupIndex group, const Intake& intake, int64_t spare, Part& part);
  void SettleBranch(BranchIndex branch, Part& part);
  void SettlePool(PoolIndex pool, Findings& findings);

  const Priorities& priorities_;
  const Market& market_;
  const Seating& seating_;
  const Execution& execution_;
  const Prefetcher prefetcher_;
  IndexedVector<GroupIndex, Mark> worst_;  // With the number of contracts that it is the worst of.
  IndexedVector<GroupIndex, Members> members_;  // Empty with plain choice.
  Standings standings_;
  IndexedVector<PoolIndex, PoolStanding> pools_;
  std::vector<BranchIndex> stale_;
  std::vector<bool> is_stale_;
  std::vector<GroupIndex> changed_;
  std::vector<AgentIndex> tied_over_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHECK_TALLIES_H_
