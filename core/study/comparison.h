// The same agents under two policies.

#ifndef SLOTMATCH_CORE_STUDY_COMPARISON_H_
#define SLOTMATCH_CORE_STUDY_COMPARISON_H_

#include <array>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/study/draws.h"

namespace slotmatch {

// study.proto gives the meaning of these types.

// How an agent fares under B, against A.
enum Change : uint8_t { kBetter, kWorse, kOtherSlot, kSame, kIncomparable, kChanges };

using Movement = std::array<Estimate, kChanges>;

struct Contrast {
  Contrast() = default;
  explicit Contrast(uint64_t zeros) : a(zeros), b(zeros), difference(zeros) {}

  // Records `running` as one draw's totals.
  void EndDraw() {
    a.Add(running[0]);
    b.Add(running[1]);
    difference.Add(running[1] - running[0]);
    running = {};
  }

  Estimate a, b, difference;
  std::array<double, 2> running = {};  // Under A and B.
};

struct SeatContrast {
  SeatContrast() = default;
  explicit SeatContrast(uint64_t zeros) : seats(zeros), sum(zeros) {}

  Contrast seats, sum;
};

struct PolicyComparison {
  struct Agent {
    AgentIndex in_b;
    std::array<Seat, 2> first_seats;
    std::array<uint32_t, kChanges> times = {};
  };

  std::vector<absl::string_view> branches;  // A's ids, then those that only B has.
  std::vector<std::string> groups;          // Empty without `group_by`.
  bool lottery_mattered = false;            // A tie stood at some cutoff.
  uint32_t unstable = 0;                    // Solves in which parties found no stable outcome.
  Movement movement;
  std::vector<Movement> movement_by_group;  // Empty unless the groups are sets of agents.
  SeatContrast total;
  std::vector<SeatContrast> by_branch, by_group;
  std::map<std::pair<uint32_t, uint32_t>, SeatContrast> by_branch_and_group;
  std::vector<Contrast> matched_by_choice;
  IndexedVector<AgentIndex, Agent> agents;  // In A's order.
};

// Both markets must have the extras of grouping.h, which may be blank. The result refers to them.
absl::StatusOr<PolicyComparison> ComparePolicies(const Market& a, const Market& b,
                                                 const StudyPlan& plan, const Execution& execution);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_STUDY_COMPARISON_H_
