// A validated, immutable market (section 2 of the paper), in columns of dense integers.
// Contracts are numbered agent by agent, best first; slot groups branch by branch, in precedence.

#ifndef SLOTMATCH_CORE_MARKET_MARKET_H_
#define SLOTMATCH_CORE_MARKET_MARKET_H_

#include <array>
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
#include "core/market/policies.h"
#include "core/rules/column.h"
#include "core/rules/expression.h"

namespace slotmatch {

// An attribute's value as users see it; std::monostate is missing.
using ValueView = std::variant<std::monostate, double, bool, absl::string_view>;

// Each acceptable contract's place in an explicit ranking, from 1. In a market with a fallback,
// an agent's unlisted contract has the place of the entry that names them without terms.
using Ranking = absl::flat_hash_map<ContractIndex, uint32_t>;

struct SlotGroup {
  const Expression* eligible() const {
    const Rule* tests = rule != nullptr ? rule : condition;
    return tests != nullptr && tests->eligible ? &*tests->eligible : nullptr;
  }

  const Rule* rule = nullptr;  // Exactly one of these two is set.
  const Ranking* ranking = nullptr;
  const Rule* condition = nullptr;  // The `eligible` of a group whose pool has a ranking.
  BranchIndex branch = BranchIndex::None();
  GroupIndex unfilled_to = GroupIndex::None();
  PoolIndex pool = PoolIndex::None();
  int32_t count = 0;
  TieRule ties = TieRule::kNone;
  uint8_t minimum_table = 0;
  std::span<const Minimum> minimums;
  std::string id;
};

// What an agent gets.
struct Seat {
  bool matched() const { return listed() || group.exists(); }
  bool listed() const { return choice != 0; }
  bool operator==(const Seat&) const = default;

  uint32_t choice = 0;  // From 1; 0 for a held or fallback seat that the agent did not list.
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
  // An agent can have one contract that they did not list: a held one, or else the fallback's. If
  // any can, `contract_terms` and each column of contracts go on with a row for every agent.
  bool has_unlisted_rows = false;

  std::vector<std::unique_ptr<Column>> columns;  // Only those that expressions read.
  IdTable texts;
  std::vector<uint32_t> sorted_texts;  // From a text's code to its number in `texts`.
  std::deque<std::string> sources;     // What expressions were parsed from.
  std::deque<Rule> rules;
  std::deque<Ranking> rankings;
  std::vector<std::optional<Expression>> extras;

  std::string seed;
  bool per_branch_lottery = false, per_family_lottery = false;
  IndexedVector<AgentIndex, int32_t> tickets, sizes;  // Each is empty if its field is blank.

  Policies policies;
  std::deque<std::vector<Minimum>> minimums;
  std::array<MinimumTable, kMostMinimumTables + 1> minimum_tables;
  IndexedVector<PoolIndex, Pool> pools;
  Stages stages;
  Families families;
  const Rule* fallback = nullptr;
  std::vector<bool> declined;  // By agent. Empty if nobody has.

  std::vector<std::string> warnings;
  std::vector<std::string> cautions;  // Those of the warnings that quote no rule and no value.
};

// Thread-safe. Copies share everything but the slot groups and the held seats.
class Market {
 public:
  Market(std::shared_ptr<const MarketData> data, IndexedVector<GroupIndex, SlotGroup> groups,
         Holds holds)
      : data_(std::move(data)), groups_(std::move(groups)), holds_(std::move(holds)) {}

  const MarketData& data() const { return *data_; }
  const Policies& policies() const { return data_->policies; }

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
  IndexRange<PoolIndex> pools() const { return {PoolIndex(0), PoolIndex(data_->pools.size())}; }
  size_t contract_count() const { return data_->contract_branch.size(); }
  int64_t seat_count() const;
  int64_t seat_count(BranchIndex branch) const;

  const SlotGroup& group(GroupIndex group) const { return groups_[group]; }
  const Pool& pool(PoolIndex pool) const { return data_->pools[pool]; }
  PoolIndex pool_of(BranchIndex branch) const {
    return groups(branch).empty() ? PoolIndex::None() : groups_[groups(branch).first].pool;
  }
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
  // The agent's held contract if they did not list it, or else one of the fallback's.
  Contract unlisted(AgentIndex agent, BranchIndex branch) const {
    return {ContractIndex(contract_count() + agent.value()), agent, branch, 0};
  }
  // The seat must be matched.
  Contract contract(AgentIndex agent, const Seat& seat) const {
    return seat.listed() ? contract(agent, seat.choice)
                         : unlisted(agent, groups_[seat.group].branch);
  }
  bool Lists(AgentIndex agent, BranchIndex branch) const;
  // How many contracts come before the seat in the agent's list as given.
  uint32_t preferred_count(AgentIndex agent, const Seat& seat) const {
    return seat.listed() ? seat.choice - 1 : list_length(agent);
  }

  const Holds& holds() const { return holds_; }  // Empty if nobody holds a seat.
  Hold hold(AgentIndex agent) const { return holds_.empty() ? Hold() : holds_[agent]; }
  Seat held_seat(AgentIndex agent) const { return {hold(agent).choice, hold(agent).group}; }
  bool IsFallbackSeat(AgentIndex agent, const Seat& seat) const {
    return !seat.listed() && seat.matched() && !hold(agent).exists();
  }
  bool declined(AgentIndex agent) const {
    return !data_->declined.empty() && data_->declined[agent.value()];
  }
  // The seats that the agent needs.
  int32_t size(AgentIndex agent) const { return data_->sizes.empty() ? 1 : data_->sizes[agent]; }

  // The group's minimums that the contract counts for. The second spares a look at the group.
  MinimumSet MinimumsFor(GroupIndex group, const Contract& contract) const {
    return MinimumsFor(group, groups_[group].minimum_table, contract);
  }
  MinimumSet MinimumsFor(GroupIndex group, uint8_t table, const Contract& contract) const {
    if (table != 0) return data_->minimum_tables[table][contract.agent.value()];
    return CountedBy(groups_[group].minimums, contract);
  }

  // A market without `stages` has one.
  uint32_t stage_count() const { return policies().stages ? data_->stages.first.size() - 1 : 1; }
  uint32_t stage(AgentIndex agent) const {
    return policies().stages ? data_->stages.of_agent[agent] : 0;
  }
  Cohort cohort(uint32_t stage) const;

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
  Holds holds_;
};

// A value in a sentence or a table: 12.5, true, gold, (missing).
std::string ValueText(const ValueView& value);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_MARKET_H_
