#include "core/solve/cumulative_offer.h"

#include <algorithm>

#include "core/base/status_macros.h"
#include "core/solve/priority.h"
#include "core/solve/slots.h"

namespace slotmatch {
namespace {

// Offers move in batches, whose memory is fetched while the others are worked on. The order of
// proposals does not change the outcome (Theorem A.1).
constexpr size_t kBatch = 64;

class Process {
 public:
  Process(const Market& market, const std::vector<KeyPacker>& packers, const Lottery& lottery,
          const Execution& execution)
      : market_(market),
        data_(market.data()),
        lottery_(lottery),
        execution_(execution),
        priorities_(market, lottery),
        slots_(priorities_, packers, execution) {
    constexpr size_t kMostPrefetched = 4;
    for (const auto& column : data_.columns) {
      auto& list = column->scope() == Scope::kAgent ? agent_columns_ : contract_columns_;
      if (column->scope() != Scope::kBranch && list.size() < kMostPrefetched)
        list.push_back(column.get());
    }
  }

  absl::StatusOr<Seating> Run() {
    std::vector<Offer> batch, rejected;
    batch.reserve(kBatch);
    rejected.reserve(kBatch);
    AgentIndex newcomer(0);
    while (!execution_.Cancelled()) {
      for (; batch.size() < kBatch && newcomer < market_.agents().last; ++newcomer) {
        batch.push_back({{0, data_.first_contract[newcomer], newcomer}, GroupIndex::None()});
      }
      if (batch.empty()) break;
      size_t live = 0;
      for (Offer offer : batch) {
        if (Advance(offer)) batch[live++] = offer;
      }
      batch.resize(live);
      for (const Offer& offer : batch) slots_.Prefetch(offer.group);
      for (const Offer& offer : batch) {
        const Offer loser = slots_.Take(offer);
        if (!loser.group.exists()) continue;
        Prefetch(loser.held);
        rejected.push_back(loser);
      }
      batch.swap(rejected);
      rejected.clear();
    }
    RETURN_IF_ERROR(execution_.Check());
    return slots_.ToSeating();
  }

 private:
  void Prefetch(const Held& held) const {
    __builtin_prefetch(&data_.first_contract[held.agent]);
    __builtin_prefetch(&data_.contract_branch[held.contract]);
    __builtin_prefetch(&data_.contract_branch[held.contract] + 4);
    lottery_.Prefetch(held.agent);
    for (const Column* column : agent_columns_) column->Prefetch(held.agent.value());
    for (const Column* column : contract_columns_) column->Prefetch(held.contract.value());
  }

  // Moves an offer past the group that rejected it, if any, to the next group where it is
  // acceptable and not plainly below the cutoff. Returns false if the agent's list runs out.
  bool Advance(Offer& offer) const {
    const AgentIndex agent = offer.held.agent;
    const ContractIndex first = data_.first_contract[agent], end = data_.first_contract[agent + 1];
    GroupIndex rejected_by = offer.group;
    for (ContractIndex index = offer.held.contract; index < end; ++index) {
      const Contract contract{index, agent, data_.contract_branch[index], index - first + 1};
      IndexRange<GroupIndex> groups{data_.first_group[contract.branch],
                                    data_.first_group[contract.branch + 1]};
      if (rejected_by.exists()) groups.first = std::exchange(rejected_by, GroupIndex::None()) + 1;
      for (const GroupIndex group : groups) {
        if (execution_.Cancelled()) return false;
        uint64_t key = 0;
        if (!Passes(contract, group, key)) continue;
        offer = {{key, index, agent}, group};
        return true;
      }
    }
    return false;
  }

  bool Passes(const Contract& contract, GroupIndex group, uint64_t& key) const {
    const Slots::Gate& gate = slots_.gate(group);
    if (gate.packer == nullptr) {
      const Ranking& ranking = *market_.group(group).ranking;
      const auto place = ranking.find(contract.index);
      if (place == ranking.end()) return false;
      key = place->second;
      return key <= gate.bar;
    }
    key = gate.packer->Pack(contract);
    if (key > gate.bar || (gate.eligible != nullptr && !gate.eligible->Holds(contract)))
      return false;
    if (gate.packer->has_room_for_lottery())
      key |= gate.packer->LotteryBits(lottery_.Number(contract));
    return key <= gate.bar;
  }

  const Market& market_;
  const MarketData& data_;
  const Lottery& lottery_;
  const Execution& execution_;
  Priorities priorities_;
  Slots slots_;
  std::vector<const Column*> agent_columns_, contract_columns_;
};

}  // namespace

CumulativeOffer::CumulativeOffer(const Market& market) : market_(market) {
  packers_.reserve(market.data().rules.size());
  for (const Rule& rule : market.data().rules) packers_.emplace_back(rule, market);
}

size_t CumulativeOffer::working_bytes() const {
  return size_t{market_.agents().size()} * 96 + size_t{market_.groups().size()} * 320;
}

absl::StatusOr<Seating> CumulativeOffer::Solve(const Lottery& lottery,
                                               const Execution& execution) const {
  return Process(market_, packers_, lottery, execution).Run();
}

}  // namespace slotmatch
