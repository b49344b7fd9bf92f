#ifndef SLOTMATCH_CORE_STUDY_GROUPING_H_
#define SLOTMATCH_CORE_STUDY_GROUPING_H_

#include <map>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/market/market.h"

namespace slotmatch {

// Where a study's expressions stand in MarketData::extras.
inline constexpr size_t kGroupByExtra = 0, kSumExtra = 1;

// Sorts the contracts of one or more markets by the value of `group_by`. Groups are numbered in
// the order of their values, with missing last. These are groups of people, not of slots.
class Grouping {
 public:
  static constexpr size_t kMostGroups = 10000;

  // Every market must have the expression.
  static absl::StatusOr<Grouping> Of(std::span<const Market* const> markets,
                                     const Execution& execution);

  const std::vector<std::string>& labels() const { return labels_; }
  // Whether a group is a set of agents, whatever their contracts.
  bool of_agents() const { return of_agents_; }

  // If of_agents(), only the contract's agent need be set.
  uint32_t GroupOf(size_t market, const Contract& contract) const {
    if (of_agents_) return groups_[market][contract.agent.value()];
    return contract.choice == 0 ? GroupOfUnlisted(market, contract)
                                : groups_[market][contract.index.value()];
  }

 private:
  struct MissingLast {
    bool operator()(const ValueView& a, const ValueView& b) const {
      return a.index() != b.index() ? a.index() > b.index() : a < b;
    }
  };

  uint32_t GroupOfUnlisted(size_t market, const Contract& contract) const;

  std::vector<const Market*> markets_;
  std::map<ValueView, uint16_t, MissingLast> by_value_;
  std::vector<std::string> labels_;
  bool of_agents_ = true;
  std::vector<LargeVector<uint16_t>> groups_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_STUDY_GROUPING_H_
