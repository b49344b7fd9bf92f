#ifndef SLOTMATCH_CORE_AUDIT_BRANCH_CHOICE_H_
#define SLOTMATCH_CORE_AUDIT_BRANCH_CHOICE_H_

#include <span>
#include <vector>

#include "core/base/execution.h"
#include "core/priority/priority.h"

namespace slotmatch {

// A contract in a slot group: the paper's ⟨x; s⟩.
struct Placement {
  Contract contract;
  GroupIndex group;
};

// The choice C^b(offers) of section 2, slot by slot, computed from nothing. Each slot in order of
// precedence takes its best acceptable offer from an agent who has no slot yet. The offers must be
// distinct, and at `branch`. The result is partial if `execution` is cancelled.
std::vector<Placement> Choose(const Priorities& priorities, BranchIndex branch,
                              std::span<const Contract> offers, const Execution& execution = {});

// The offers that are not among `chosen`, in their order.
std::vector<Contract> Rejected(std::span<const Contract> offers, std::span<const Placement> chosen);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_AUDIT_BRANCH_CHOICE_H_
