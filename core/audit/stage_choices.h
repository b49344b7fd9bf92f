// Every branch's choice, stage by stage, from contracts that an outcome picks out. It is the
// literal side of a verdict.

#ifndef SLOTMATCH_CORE_AUDIT_STAGE_CHOICES_H_
#define SLOTMATCH_CORE_AUDIT_STAGE_CHOICES_H_

#include <vector>

#include "absl/functional/function_ref.h"
#include "core/audit/branch_choice.h"

namespace slotmatch {

// What a branch, or the pool that it is the first of, was offered in one stage and chose.
struct BranchChoice {
  BranchIndex branch;
  std::vector<Contract> offers;
  std::vector<Placement> chosen;
};

// For each stage in turn: `offer` appends the contracts that an agent offers, and `use` sees each
// choice, in the order of branches. It may set the stage's groups in `seating`, whose agents then
// stay put for the later stages.
absl::Status ChooseByStage(
    const Market& market, const Lottery& lottery, const Seating& seating,
    const Execution& execution,
    absl::FunctionRef<void(const Priorities&, AgentIndex, std::vector<Contract>&)> offer,
    absl::FunctionRef<void(const BranchChoice&)> use);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_AUDIT_STAGE_CHOICES_H_
