#include "core/solve/cumulative_offer.h"

#include <algorithm>
#include <array>

#include "core/base/status_macros.h"
#include "core/choice/slots.h"
#include "core/priority/prefetcher.h"
#include "core/solve/proposal_order.h"

namespace slotmatch {
namespace {

// Offers move in batches, whose memory is fetched while the others are worked on. Threads take
// different agents. Neither matters, since the order of proposals does not (Theorem A.1).
constexpr size_t kBatch = 64;

using Positions = IndexedVector<AgentIndex, Position>;

class Process {
 public:
  // Without a lottery, keys hold only the sort values.
  Process(const Market& market, const Lottery* lottery, Slots& slots, const Execution& execution)
      : market_(market),
        data_(market.data()),
        lottery_(lottery),
        execution_(execution),
        slots_(slots),
        prefetcher_(market, lottery) {}

  // Lets part of a cohort propose, and everyone whom that displaces, until none of them can.
  void Run(Cohort cohort, size_t begin, size_t end, const Positions& starts) const {
    std::array<Offer, kBatch> batch;
    size_t size = 0;
    while (!execution_.Cancelled()) {
      for (; size < kBatch && begin < end; ++begin) {
        if (cohort.is_scattered()) prefetcher_.Ahead(cohort, begin, end);
        batch[size++] = OfferAt(cohort[begin], starts);
      }
      if (size == 0) return;
      size_t live = 0;
      for (size_t i = 0; i < size; ++i) {
        if (i + kOffersAhead < size) PrefetchGates(batch[i + kOffersAhead].held);
        if (Advance(batch[i], batch[live])) slots_.PrefetchHeap(batch[live++].group);
      }
      size = 0;
      for (size_t i = 0; i < live; ++i) {
        if (!slots_.Take(batch[i])) continue;
        prefetcher_.Agent(batch[i].held.agent);
        prefetcher_.Contracts(batch[i].held.contract);
        batch[size++] = batch[i];
      }
    }
  }

  // Lets an agent propose from their position, and whoever that displaces, as far as is certain
  // without a lottery. Each rejection here is of an offer that is strictly worse than a full
  // group's every other, so it happens under any lottery, and by Theorem A.1 may as well happen
  // first. An agent who is left out only by a tie stays where they are, and is added to `tied`.
  void RunWhileCertain(AgentIndex agent, Positions& positions,
                       std::vector<AgentIndex>& tied) const {
    for (Offer offer = OfferAt(agent, positions);;) {
      agent = offer.held.agent;
      if (!Advance(offer, offer)) {
        positions[agent] = {data_.first_contract[agent + 1], GroupIndex::None()};
        return;
      }
      const bool is_first =
          offer.group == data_.first_group[data_.contract_branch[offer.held.contract]];
      positions[agent] = {offer.held.contract,
                          is_first ? GroupIndex::None() : GroupIndex(offer.group.value() - 1)};
      if (!slots_.Take(offer)) return;
      if (offer.held.key <= slots_.gate(offer.group).bar()) return tied.push_back(offer.held.agent);
    }
  }

 private:
  Offer OfferAt(AgentIndex agent, const Positions& positions) const {
    if (positions.empty()) return {{0, data_.first_contract[agent], agent}, GroupIndex::None()};
    return {{0, positions[agent].contract, agent}, positions[agent].rejected_by};
  }

  void PrefetchGates(const Held& offer) const {
    prefetcher_.Groups(offer.agent, offer.contract, kContractsAhead,
                       [&](GroupIndex group) { slots_.PrefetchGate(group); });
  }

  // Moves an offer past the group that rejected it, if any, to the next group where it is
  // acceptable and not plainly below the cutoff. Returns false if the agent's list runs out.
  bool Advance(const Offer& offer, Offer& next) const {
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
        const Gate& gate = slots_.gate(group);
        if (!gate.Admits(market_, lottery_, contract, group, gate.bar(), key)) continue;
        next = {{key, index, agent}, group};
        return true;
      }
    }
    return false;
  }

  const Market& market_;
  const MarketData& data_;
  const Lottery* lottery_;
  const Execution& execution_;
  Slots& slots_;
  const Prefetcher prefetcher_;
};

}  // namespace

absl::Status CumulativeOffer::PrepareForManyLotteries(const Execution& execution) {
  Slots slots(market_, nullptr, packers_, false, execution);
  const Process process(market_, nullptr, slots, execution);
  Positions positions;
  std::vector<AgentIndex> waiting, tied;
  for (const AgentIndex agent : market_.agents()) {
    positions.push_back({market_.data().first_contract[agent], GroupIndex::None()});
    waiting.push_back(agent);
  }
  // A tie stops mattering once better offers pass both sides, so the tied try again a few times.
  for (int round = 0; round < 8; ++round) {
    for (const AgentIndex agent : waiting) {
      RETURN_IF_ERROR(execution.Check());
      process.RunWhileCertain(agent, positions, tied);
    }
    waiting = std::exchange(tied, {});
  }
  RETURN_IF_ERROR(execution.Check());
  head_start_ = std::move(positions);
  return absl::OkStatus();
}

absl::StatusOr<Seating> CumulativeOffer::Solve(const Lottery& lottery,
                                               const Execution& execution) const {
  constexpr size_t kAgentsAtATime = 16384;
  const size_t agents = market_.agents().size();
  const bool shared =
      execution.threads > 1 && agents > kAgentsAtATime && market_.branches().size() > kFewBranches;
  Cohort cohort = market_.cohort(0);
  LargeVector<AgentIndex> order;
  if (head_start_.empty()) {
    ASSIGN_OR_RETURN(order, BestFirst(Priorities(market_, lottery), packers_, cohort, execution));
    if (!order.empty()) cohort = {order.data(), order.size()};
  }
  Slots slots(market_, &lottery, packers_, shared, execution);
  const Process process(market_, &lottery, slots, execution);
  RETURN_IF_ERROR(
      ParallelFor(execution, agents, shared ? kAgentsAtATime : agents + 1,
                  [&](size_t begin, size_t end) { process.Run(cohort, begin, end, head_start_); }));
  return slots.ToSeating();
}

}  // namespace slotmatch
