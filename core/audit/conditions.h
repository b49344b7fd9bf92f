// The conditions of section 2.2, tested on every set of offers to one branch.

#ifndef SLOTMATCH_CORE_AUDIT_CONDITIONS_H_
#define SLOTMATCH_CORE_AUDIT_CONDITIONS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/audit/branch_choice.h"

namespace slotmatch {

// A branch's choice from each subset of a few contracts. Bit i of a set stands for contracts[i].
struct ChoiceTable {
  using Set = uint32_t;

  static absl::StatusOr<ChoiceTable> Of(const Priorities& priorities, BranchIndex branch,
                                        const Execution& execution);

  std::vector<Contract> Members(Set set) const;

  std::vector<Contract> contracts;  // In the market's order.
  std::vector<Set> choice;          // By the set of offers.
};

enum class Condition {
  kSubstitutable,                   // Definition 1.
  kUnilaterallySubstitutable,       // Definition 2.
  kBilaterallySubstitutable,        // Definition 3.
  kLawOfAggregateDemand,            // Definition 4.
  kIrrelevanceOfRejectedContracts,  // Footnote 17.
};

// audit.proto gives the meaning of the fields.
struct Counterexample {
  Condition condition;
  std::vector<Contract> offers, chosen, chosen_after;
  Contract added, regained;
};

// A smallest counterexample for each condition that fails, in the order of the conditions.
std::vector<Counterexample> FindCounterexamples(const ChoiceTable& table);

std::string CounterexampleText(const Market& market, const Counterexample& example);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_AUDIT_CONDITIONS_H_
