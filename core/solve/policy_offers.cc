#include "core/solve/policy_offers.h"

#include <array>

#include "core/base/status_macros.h"
#include "core/priority/offer_list.h"
#include "core/solve/cumulative_offer.h"
#include "core/solve/proposal_order.h"

namespace slotmatch {
namespace {

constexpr size_t kOffersAtATime = 64, kNewcomersAtATime = 4096;

bool IsWorthSharing(const Market& market, const Execution& execution) {
  size_t units = market.branches().size() + market.pools().size();
  for (const PoolIndex pool : market.pools()) units -= market.pool(pool).groups.size();
  return execution.threads > 1 && market.agents().size() > 4 * kNewcomersAtATime &&
         units > kFewBranches;
}

}  // namespace

PolicyOffers::PolicyOffers(const Priorities& priorities, const Packers& packers,
                           const Execution& execution)
    : priorities_(priorities),
      market_(priorities.market()),
      packers_(packers),
      execution_(execution),
      shared_(IsWorthSharing(market_, execution)),
      prefetcher_(priorities),
      branches_(priorities, packers, shared_, execution) {}

// Moves an offer past the group that rejected it, if any, to the next group that may take it. An
// offer of no contract starts at the top of its agent's list. Returns false if that runs out.
bool PolicyOffers::Advance(const Offer& offer, Proposal& next) const {
  const AgentIndex agent = offer.held.agent;
  const OfferList list(priorities_, agent);
  GroupIndex rejected_by = offer.group;
  Contract contract = list.first();
  if (offer.held.contract.exists()) {
    contract = offer.held.contract.value() < market_.contract_count()
                   ? priorities_.contract(
                         agent, offer.held.contract - market_.data().first_contract[agent] + 1)
                   : priorities_.contract(agent, market_.held_seat(agent));
  }
  for (; contract.exists(); contract = list.after(contract)) {
    IndexRange<GroupIndex> groups = market_.groups(contract.branch);
    if (rejected_by.exists()) groups.first = std::exchange(rejected_by, GroupIndex::None()) + 1;
    const bool held = list.hold().Is(contract);
    if (held) groups.last = contract.choice == 0 ? groups.first : list.hold().group;
    for (const GroupIndex group : groups) {
      if (execution_.Cancelled()) return false;
      uint64_t key = 0;
      if (!branches_.Passes(contract, group, key)) continue;
      next = {{{key, contract.index, agent}, group}};
      branches_.Prefetch(group, contract);
      return true;
    }
    if (!held) continue;
    next = {{{0, contract.index, agent}, list.hold().group}, true};
    branches_.Prefetch(list.hold().group, contract);
    return true;
  }
  return false;
}

void PolicyOffers::PrefetchGates(const Held& offer) const {
  prefetcher_.Groups(
      offer.agent,
      offer.contract.exists() ? offer.contract : market_.data().first_contract[offer.agent],
      kContractsAhead, [&](GroupIndex group) { branches_.PrefetchGate(group); });
}

// Lets those `waiting` and part of a cohort propose, and everyone whom that displaces. As in the
// plain process, offers move in batches whose memory is fetched ahead.
void PolicyOffers::Run(Cohort cohort, size_t begin, size_t end, std::vector<Offer>& waiting) {
  std::array<Offer, kOffersAtATime> offers;
  std::array<Proposal, kOffersAtATime> batch;
  while ((begin < end || !waiting.empty()) && !execution_.Cancelled()) {
    size_t count = 0, size = 0;
    for (; count < offers.size() && !waiting.empty(); waiting.pop_back())
      offers[count++] = waiting.back();
    for (; count < offers.size() && begin < end; ++begin) {
      if (cohort.is_scattered()) prefetcher_.Ahead(cohort, begin, end);
      offers[count++] = {{0, ContractIndex::None(), cohort[begin]}, GroupIndex::None()};
    }
    for (size_t i = 0; i < count; ++i) {
      if (i + kOffersAhead < count) PrefetchGates(offers[i + kOffersAhead].held);
      size += Advance(offers[i], batch[size]);
    }
    for (size_t i = 0, fetched = waiting.size(); i < size; ++i) {
      branches_.Take(batch[i].offer, batch[i].holder, waiting);
      for (; fetched < waiting.size(); ++fetched) {
        prefetcher_.Agent(waiting[fetched].held.agent);
        prefetcher_.Contracts(waiting[fetched].held.contract);
      }
    }
  }
}

absl::Status PolicyOffers::WriteSeats(Cohort cohort, Seating& seating) const {
  for (size_t i = 0; i < cohort.size() && market_.policies().held; ++i)
    seating[cohort[i]] = market_.held_seat(cohort[i]);
  return branches_.WriteSeats(seating);
}

absl::StatusOr<bool> PolicyOffers::Solve(Cohort cohort, Seating& seating) {
  branches_.StartStage();
  ASSIGN_OR_RETURN(const auto order, BestFirst(priorities_, packers_, cohort, execution_));
  const Cohort newcomers = order.empty() ? cohort : Cohort(order.data(), order.size());
  RETURN_IF_ERROR(ParallelFor(execution_, cohort.size(),
                              shared_ ? kNewcomersAtATime : cohort.size() + 1,
                              [&](size_t begin, size_t end) {
                                std::vector<Offer> waiting;
                                Run(newcomers, begin, end, waiting);
                              }));
  RETURN_IF_ERROR(WriteSeats(cohort, seating));
  if (!branches_.ReopenFullBranches()) return true;

  std::vector<Offer> again;
  for (size_t i = 0; i < cohort.size(); ++i) {
    const Seat& seat = seating[cohort[i]];
    if (seat.matched() && branches_.IsReopened(seat.group))
      again.push_back(
          {{0, market_.contract(cohort[i], seat).index, cohort[i]}, GroupIndex::None()});
  }
  Run(cohort, 0, 0, again);
  RETURN_IF_ERROR(WriteSeats(cohort, seating));
  return true;
}

}  // namespace slotmatch
