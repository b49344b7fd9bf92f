#ifndef SLOTMATCH_CORE_PRIORITY_PREFETCHER_H_
#define SLOTMATCH_CORE_PRIORITY_PREFETCHER_H_

#include <algorithm>
#include <vector>

#include "core/priority/priority.h"

namespace slotmatch {

// Starts to fetch what an agent's next offers will read.
class Prefetcher {
 public:
  explicit Prefetcher(const Priorities& priorities)
      : Prefetcher(priorities.market(), &priorities.lottery()) {
    kinship_ = priorities.kinship();
  }

  // `lottery` may be null.
  Prefetcher(const Market& market, const Lottery* lottery) : market_(market), lottery_(lottery) {
    constexpr size_t kMostPrefetched = 4;
    const auto add = [&](const Expression& node) {
      if (node.column == nullptr || node.column->scope() == Scope::kBranch) return;
      auto& list = node.column->scope() == Scope::kAgent ? agent_columns_ : contract_columns_;
      if (list.size() < kMostPrefetched && std::ranges::find(list, node.column) == list.end())
        list.push_back(node.column);
    };
    for (size_t i = 0; i < std::min<size_t>(market.groups().size(), 16); ++i) {
      const SlotGroup& group = market.group(GroupIndex(i));
      if (group.eligible() != nullptr) group.eligible()->Walk(add);
      for (size_t key = 0; group.rule != nullptr && key < group.rule->order_by.size(); ++key)
        group.rule->order_by[key].expression.Walk(add);
      if (group.minimum_table != 0) {
        table_ = market.data().minimum_tables[group.minimum_table].data();
        continue;
      }
      for (const Minimum& minimum : group.minimums) {
        if (minimum.rule->eligible) minimum.rule->eligible->Walk(add);
      }
    }
  }

  void Agent(AgentIndex agent) const {
    PrefetchLine(&market_.data().first_contract[agent]);
    if (lottery_ != nullptr) lottery_->Prefetch(agent);
    if (!market_.holds().empty()) PrefetchLine(&market_.holds()[agent]);
    if (table_ != nullptr) PrefetchLine(table_ + agent.value());
    for (const Column* column : agent_columns_) column->Prefetch(agent.value());
  }

  // The contract, and the few after it.
  void Contracts(ContractIndex first) const {
    if (first.value() >= market_.contract_count()) return;
    PrefetchLine(&market_.data().contract_branch[first]);
    PrefetchLine(&market_.data().contract_branch[first] + 7);
    if (kinship_ != nullptr) kinship_->Prefetch(first);
    for (const Column* column : contract_columns_) column->Prefetch(first.value());
  }

  // Only what a priority of the contract reads.
  void Values(const Contract& contract) const {
    if (lottery_ != nullptr) lottery_->Prefetch(contract.agent);
    for (const Column* column : agent_columns_) column->Prefetch(contract.agent.value());
    for (const Column* column : contract_columns_) column->Prefetch(contract.index.value());
  }

  // For a loop that is at `i` in a cohort that ends at `end`, and whose agents lie far apart.
  void Ahead(Cohort cohort, size_t i, size_t end) const {
    if (i + 16 < end) Agent(cohort[i + 16]);
    if (i + 8 < end) Contracts(market_.data().first_contract[cohort[i + 8]]);
  }

  // Calls `fetch(group)` on the first few slot groups of each of an agent's `count` contracts from
  // `first` on, unless a line for every group fits in a core's own cache.
  template <typename Fetch>
  void Groups(AgentIndex agent, ContractIndex first, uint32_t count, const Fetch& fetch) const {
    constexpr size_t kGroupsInCache = 8000;
    if (market_.groups().size() <= kGroupsInCache) return;
    const ContractIndex end = std::min(first + count, market_.data().first_contract[agent + 1]);
    for (ContractIndex contract = first; contract < end; ++contract) {
      IndexRange<GroupIndex> groups = market_.groups(market_.data().contract_branch[contract]);
      groups.last = std::min(groups.last, groups.first + 3);
      for (const GroupIndex group : groups) fetch(group);
    }
  }

 private:
  const Market& market_;
  const Lottery* lottery_;
  const Kinship* kinship_ = nullptr;
  const uint8_t* table_ = nullptr;
  std::vector<const Column*> agent_columns_, contract_columns_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_PRIORITY_PREFETCHER_H_
