#ifndef SLOTMATCH_CORE_MARKET_AGENT_POLICIES_H_
#define SLOTMATCH_CORE_MARKET_AGENT_POLICIES_H_

#include <optional>

#include "core/market/draft.h"
#include "core/market/rule_book.h"
#include "core/market/views.h"

namespace slotmatch {

// Checks the policies that are expressions over the agent or the branch alone, and works out their
// values: tickets, sizes, stages and families.
class AgentPolicies {
 public:
  AgentPolicies(const PoliciesView& view, RuleBook& rule_book, Draft& draft);

  // Call after RuleBook::Compile().
  void Evaluate();

 private:
  using Compiled = const std::optional<Expression>*;

  void FindWholeNumbers(absl::string_view path, Compiled expression, int32_t most,
                        IndexedVector<AgentIndex, int32_t>& values);
  void FindStages();
  void FindFamilies();
  void FindSites();

  Draft& draft_;
  MarketData& data_;
  Compiled tickets_ = nullptr, size_ = nullptr, by_ = nullptr, site_ = nullptr, follow_ = nullptr;
  const Rule* stages_ = nullptr;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_AGENT_POLICIES_H_
