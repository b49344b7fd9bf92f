#include "core/audit/conditions.h"

#include <array>
#include <bit>
#include <optional>

#include "absl/strings/str_cat.h"
#include "core/audit/naming.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {

using Set = ChoiceTable::Set;

absl::StatusOr<ChoiceTable> ChoiceTable::Of(const Priorities& priorities, BranchIndex branch,
                                            const Execution& execution) {
  ChoiceTable table{.contracts = priorities.market().ContractsAt(branch)};
  table.choice.resize(size_t{1} << table.contracts.size());
  RETURN_IF_ERROR(ParallelFor(execution, table.choice.size(), 1024, [&](size_t begin, size_t end) {
    for (Set offers = begin; offers < end; ++offers) {
      for (const Placement& each : Choose(priorities, branch, table.Members(offers), execution)) {
        const auto found =
            std::ranges::find(table.contracts, each.contract.index, &Contract::index);
        table.choice[offers] |= Set{1} << (found - table.contracts.begin());
      }
    }
  }));
  return table;
}

std::vector<Contract> ChoiceTable::Members(Set set) const {
  std::vector<Contract> members;
  for (; set != 0; set &= set - 1) members.push_back(contracts[std::countr_zero(set)]);
  return members;
}

// Each condition compares the choice from some offers, the paper's Y ∪ {z}, with the choice after
// z′ is added. For aggregate demand, one contract at a time reaches every superset.
std::vector<Counterexample> FindCounterexamples(const ChoiceTable& table) {
  const size_t size = table.contracts.size();
  std::vector<Set> of_same_agent(size);
  for (size_t i = 0; i < size; ++i) {
    for (size_t j = 0; j < size; ++j)
      of_same_agent[i] |= Set{table.contracts[i].agent == table.contracts[j].agent} << j;
  }
  std::array<std::optional<Counterexample>, 5> smallest;
  for (Set offers = 0; offers < table.choice.size(); ++offers) {
    for (size_t added = 0; added < size; ++added) {
      if ((offers >> added & 1) != 0) continue;
      const Set before = table.choice[offers], after = table.choice[offers | Set{1} << added];
      const auto found = [&](Condition condition, const Contract& regained) {
        std::optional<Counterexample>& best = smallest[static_cast<size_t>(condition)];
        if (best && best->offers.size() <= static_cast<size_t>(std::popcount(offers))) return;
        best = {condition,
                table.Members(offers),
                table.Members(before),
                table.Members(after),
                table.contracts[added],
                regained};
      };
      if (std::popcount(after) < std::popcount(before)) found(Condition::kLawOfAggregateDemand, {});
      if ((after >> added & 1) == 0 && after != before)
        found(Condition::kIrrelevanceOfRejectedContracts, {});
      for (Set regained = offers & ~before & after; regained != 0; regained &= regained - 1) {
        const int z = std::countr_zero(regained);
        const Set y = offers & ~(Set{1} << z);
        found(Condition::kSubstitutable, table.contracts[z]);
        if ((y & of_same_agent[z]) != 0) continue;
        found(Condition::kUnilaterallySubstitutable, table.contracts[z]);
        if ((y & of_same_agent[added]) == 0)
          found(Condition::kBilaterallySubstitutable, table.contracts[z]);
      }
    }
  }
  std::vector<Counterexample> examples;
  for (auto& example : smallest) {
    if (example) examples.push_back(*std::move(example));
  }
  return examples;
}

std::string CounterexampleText(const Market& market, const Counterexample& example) {
  const auto name = [&](const Contract& contract) {
    return PlaceName(market.id(contract.agent), market.terms(contract));
  };
  const std::string point =
      example.regained.exists()
          ? absl::StrCat(name(example.regained), " was rejected and is now chosen")
      : example.condition == Condition::kLawOfAggregateDemand
          ? "more offers fill fewer seats"
          : "a rejected offer changed the choice";
  return absl::StrCat("From ", SetName(market, example.offers), " it chooses ",
                      SetName(market, example.chosen), ". Add ", name(example.added),
                      " and it chooses ", SetName(market, example.chosen_after), ": ", point, ".");
}

}  // namespace slotmatch
