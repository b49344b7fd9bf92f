// A validated, immutable market (section 2 of the paper), in columns of dense integers.
// Contracts are numbered agent by agent, best first; slot groups branch by branch, in precedence.

#ifndef SLOTMATCH_CORE_MARKET_MARKET_H_
#define SLOTMATCH_CORE_MARKET_MARKET_H_

#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/base/index.h"
#include "core/market/id_table.h"
#include "core/rules/column.h"
#include "core/rules/expression.h"

namespace slotmatch {

// An attribute's value as users see it; std::monostate is missing.
using ValueView = std::variant<std::monostate, double, bool, absl::string_view>;

// Each acceptable contract's place in an explicit ranking, from 1.
using Ranking = absl::flat_hash_map<ContractIndex, uint32_t>;

struct SlotGroup {
  const Rule* rule = nullptr;  // Exactly one of these two is set.
  const Ranking* ranking = nullptr;
  BranchIndex branch = BranchIndex::None();
  GroupIndex unfilled_to = GroupIndex::None();
  int32_t count = 0;
  std::string id;
};

// What an agent gets.
struct Seat {
  bool matched() const { return choice != 0; }
  bool operator==(const Seat&) const = default;

  uint32_t choice = 0;  // From 1.
  GroupIndex group = GroupIndex::None();
};

// A slot-outcome (section 3.1), with the slots of a group taken together.
using Seating = IndexedVector<AgentIndex, Seat>;

// All of a market but its slot groups. Only MarketBuilder writes it.
struct MarketData {
  IdTable agent_ids, branch_ids, terms;                     // Terms number 0 is "".
  IndexedVector<AgentIndex, ContractIndex> first_contract;  // With one more entry at the end.
  IndexedVector<BranchIndex, GroupIndex> first_group;       // Likewise.
  IndexedVector<ContractIndex, BranchIndex> contract_branch;
  IndexedVector<ContractIndex, uint32_t> contract_terms;  // Empty if all terms are "".

  std::vector<std::unique_ptr<Column>> columns;  // Only those that expressions read.
  IdTable texts;
  std::vector<uint32_t> sorted_texts;  // From a text's code to its number in `texts`.
  std::deque<std::string> sources;     // What expressions were parsed from.
  std::deque<Rule> rules;
  std::deque<Ranking> rankings;
  std::vector<std::optional<Expression>> extras;

  std::string seed;
  bool per_branch_lottery = false;
  bool uses_choice = false;
  std::vector<std::string> warnings;
};

// Thread-safe. Copies share everything but the slot groups.
class Market {
 public:
  Market(std::shared_ptr<const MarketData> data, IndexedVector<GroupIndex, SlotGroup> groups)
      : data_(std::move(data)), groups_(std::move(groups)) {}

  const MarketData& data() const { return *data_; }

  IndexRange<AgentIndex> agents() const {
    return {AgentIndex(0), AgentIndex(data_->agent_ids.size())};
  }
  IndexRange<BranchIndex> branches() const {
    return {BranchIndex(0), BranchIndex(data_->branch_ids.size())};
  }
  IndexRange<GroupIndex> groups() const { return {GroupIndex(0), GroupIndex(groups_.size())}; }
  IndexRange<GroupIndex> groups(BranchIndex branch) const {
    return {data_->first_group[branch], data_->first_group[branch + 1]};
  }
  size_t contract_count() const { return data_->contract_branch.size(); }
  int64_t seat_count() const;
  int64_t seat_count(BranchIndex branch) const;

  const SlotGroup& group(GroupIndex group) const { return groups_[group]; }
  absl::string_view id(AgentIndex agent) const { return data_->agent_ids[agent.value()]; }
  absl::string_view id(BranchIndex branch) const { return data_->branch_ids[branch.value()]; }
  absl::string_view id(GroupIndex group) const { return groups_[group].id; }
  absl::string_view terms(const Contract& contract) const {
    return data_->terms[data_->contract_terms.empty() ? 0 : data_->contract_terms[contract.index]];
  }

  uint32_t list_length(AgentIndex agent) const {
    return data_->first_contract[agent + 1] - data_->first_contract[agent];
  }
  // `choice` runs from 1 to list_length(agent).
  Contract contract(AgentIndex agent, uint32_t choice) const {
    const ContractIndex index = data_->first_contract[agent] + (choice - 1);
    return {index, agent, data_->contract_branch[index], choice};
  }
  // How many contracts the agent prefers to the seat.
  uint32_t preferred_count(AgentIndex agent, const Seat& seat) const {
    return seat.matched() ? seat.choice - 1 : list_length(agent);
  }

  // Each gives an index, or a contract, that does not exist if there is no such thing.
  AgentIndex FindAgent(absl::string_view id) const;
  BranchIndex FindBranch(absl::string_view id) const;
  GroupIndex FindGroup(BranchIndex branch, absl::string_view id) const;
  Contract FindContract(AgentIndex agent, BranchIndex branch, absl::string_view terms) const;

  // The contracts that agents list at a branch, in the market's order. Reads the whole market.
  std::vector<Contract> ContractsAt(BranchIndex branch) const;

  // A value of `expression` as users see it.
  ValueView Decode(const Expression& expression, double value) const;

  // The market in which position i holds this one's group `order[i]`. Groups must stay in their
  // branch, and ahead of those that they pass slots to.
  Market Reordered(std::span<const GroupIndex> order) const;

 private:
  std::shared_ptr<const MarketData> data_;
  IndexedVector<GroupIndex, SlotGroup> groups_;
};

// A value in a sentence or a table: 12.5, true, gold, (missing).
std::string ValueText(const ValueView& value);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_MARKET_H_
