// A branch's choice as it is defined, computed from nothing. Verdicts and the paper's definitions
// use this; the solver and the run-time check do not.

#ifndef SLOTMATCH_CORE_AUDIT_BRANCH_CHOICE_H_
#define SLOTMATCH_CORE_AUDIT_BRANCH_CHOICE_H_

#include <map>
#include <span>
#include <vector>

#include "core/base/execution.h"
#include "core/priority/priority.h"

namespace slotmatch {

// The agents outside a stage, who stay in their slots.
struct Outsiders {
  struct InGroup {
    int64_t seats = 0;
    std::map<MinimumSet, int64_t> by_minimums;
  };

  // Counts a contract in a group, or with -1 stops counting it.
  void Add(const Market& market, const Contract& contract, GroupIndex group, int change);

  absl::flat_hash_map<GroupIndex, InGroup> groups;
};

// The choice C^b(offers) of section 2, slot by slot. Each slot in order of precedence takes its
// best acceptable offer from an agent who has no slot yet, with the market's policies. The offers
// must be distinct, and at `branch` or in its pool. The result is partial if `execution` is
// cancelled.
std::vector<Placement> Choose(const Priorities& priorities, BranchIndex branch,
                              std::span<const Contract> offers, const Execution& execution = {},
                              const Outsiders& outsiders = {});

// The offers that are not among `chosen`, in their order.
std::vector<Contract> Rejected(std::span<const Contract> offers, std::span<const Placement> chosen);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_AUDIT_BRANCH_CHOICE_H_
