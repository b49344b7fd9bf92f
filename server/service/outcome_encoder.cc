#include "server/service/outcome_encoder.h"

#include <array>

#include "core/audit/waitlists.h"
#include "core/base/prefetch.h"
#include "core/base/status_macros.h"
#include "core/clear/choice_counts.h"
#include "core/priority/prefetcher.h"
#include "server/service/encoder.h"
#include "server/service/pieces.h"

namespace slotmatch {
namespace {

void WriteCompact(const Market& market, const Clearing& clearing, Encoder& encoder,
                  v1::CompactAssignments& out) {
  const Seating& seating = clearing.seating;
  const IndexedVector<GroupIndex, uint32_t> place = PlacesInBranches(market);
  out.mutable_choices()->Reserve(seating.size());
  out.mutable_slots()->Reserve(seating.size());
  for (const Seat& seat : seating) {
    out.mutable_choices()->AddAlreadyReserved(seat.choice);
    out.mutable_slots()->AddAlreadyReserved(seat.listed() ? place[seat.group] : 0);
  }
  if (!market.policies().has_origins() || !encoder.memory().Add(seating.size() * 8)) return;
  out.mutable_origins()->Reserve(seating.size());
  for (const AgentIndex agent : market.agents()) {
    out.mutable_origins()->AddAlreadyReserved(OriginOf(clearing.OriginOf(market, agent)));
    const Seat& seat = seating[agent];
    if (seat.listed() || !seat.matched() || !encoder.memory().Add(96)) continue;
    const Contract contract = market.contract(agent, seat);
    v1::UnlistedSeat& unlisted = *out.add_unlisted();
    unlisted.set_agent(agent.value());
    unlisted.set_branch(contract.branch.value());
    unlisted.set_slot(place[seat.group]);
    if (!market.terms(contract).empty())
      encoder.Text(market.terms(contract), unlisted.mutable_terms());
  }
}

void WriteAssignment(const Market& market, const Clearing& clearing, AgentIndex agent,
                     Encoder& encoder, v1::Assignment& out) {
  const Seat& seat = clearing.seating[agent];
  encoder.Write(market.contract(agent, seat), seat.group, &out);
  out.set_origin(OriginOf(clearing.OriginOf(market, agent)));
}

void WriteMinimums(const Market& market, const Clearing& clearing, GroupIndex group,
                   Encoder& encoder, v1::SlotGroupOutcome& out) {
  const std::span<const Minimum> minimums = market.group(group).minimums;
  for (size_t i = 0; i < minimums.size() && encoder.memory().Add(128); ++i) {
    const MinimumStanding& standing = clearing.standings[group].detail->minimums[i];
    v1::MinimumOutcome& minimum = *out.add_minimums();
    encoder.Text(minimums[i].id, minimum.mutable_id());
    minimum.set_count(minimums[i].count);
    minimum.set_filled(standing.filled);
    if (standing.cutoff.exists())
      encoder.WriteCutoff(group, standing.cutoff, clearing.lottery.Number(standing.cutoff),
                          standing.tie_at_cutoff, minimum.mutable_cutoff());
  }
}

void WriteGroups(const Market& market, const Clearing& clearing, Encoder& encoder,
                 v1::Outcome& outcome) {
  IndexedVector<GroupIndex, int64_t> held(market.groups().size(), 0);
  for (AgentIndex agent(0); agent.value() < market.holds().size(); ++agent) {
    const Seat& seat = clearing.seating[agent];
    if (market.hold(agent).exists() && market.hold(agent).choice == seat.choice)
      held[seat.group] += market.size(agent);
  }
  const Prefetcher prefetcher(market, &clearing.lottery);
  for (const GroupIndex group : market.groups()) {
    if (!encoder.memory().Add(192)) break;
    if (group + 4 < market.groups().last && clearing.standings[group + 4].cutoff.exists())
      prefetcher.Values(clearing.standings[group + 4].cutoff);
    const Standing& standing = clearing.standings[group];
    v1::SlotGroupOutcome& out = *outcome.add_slot_groups();
    encoder.Text(market.id(market.group(group).branch), out.mutable_branch());
    encoder.Text(market.id(group), out.mutable_slot());
    out.set_count(market.group(group).count);
    out.set_capacity(standing.capacity);
    out.set_filled(SeatsField(standing.filled));
    out.set_held(SeatsField(held[group]));
    const uint32_t over = SeatsField(standing.filled - standing.capacity);
    out.set_tied_over(std::min(over, standing.tied_over));
    out.set_held_over(over - out.tied_over());
    if (standing.cutoff.exists())
      encoder.WriteCutoff(group, standing.cutoff, clearing.lottery.Number(standing.cutoff),
                          standing.tie_at_cutoff, out.mutable_cutoff());
    WriteMinimums(market, clearing, group, encoder, out);
  }
}

void WritePools(const Market& market, const Clearing& clearing, Encoder& encoder,
                v1::Outcome& outcome) {
  for (const PoolIndex pool : market.pools()) {
    if (!encoder.memory().Add(128)) break;
    const PoolStanding& standing = clearing.pools[pool];
    v1::PoolOutcome& out = *outcome.add_pools();
    encoder.Text(market.pool(pool).id, out.mutable_id());
    out.set_count(market.pool(pool).count);
    out.set_filled(SeatsField(standing.filled));
    if (standing.cutoff.exists())
      encoder.WriteCutoff(standing.cutoff_group, standing.cutoff,
                          clearing.lottery.Number(standing.cutoff), standing.tie_at_cutoff,
                          out.mutable_cutoff());
  }
}

void WriteSummary(const Market& market, const Clearing& clearing, v1::Summary& summary) {
  for (const uint32_t count : CountChoices(clearing.seating)) {
    summary.add_matched_by_choice(count);
    summary.set_matched(summary.matched() + count);
  }
  summary.set_agents(market.agents().size());
  if (market.policies().has_origins()) {
    std::array<uint32_t, v1::Origin_ARRAYSIZE> counts = {};
    for (const AgentIndex agent : market.agents())
      ++counts[OriginOf(clearing.OriginOf(market, agent))];
    v1::OriginCounts& origins = *summary.mutable_origins();
    origins.set_added(counts[v1::ORIGIN_NEW]);
    origins.set_kept(counts[v1::ORIGIN_KEPT]);
    origins.set_moved_up(counts[v1::ORIGIN_MOVED_UP]);
    origins.set_tie(counts[v1::ORIGIN_TIE]);
    origins.set_fallback(counts[v1::ORIGIN_FALLBACK]);
    summary.set_unlisted(summary.agents() - counts[v1::ORIGIN_UNSPECIFIED] - summary.matched());
    summary.set_matched(summary.matched() + summary.unlisted());
  }
  summary.set_unmatched(summary.agents() - summary.matched());
  summary.set_branches(market.branches().size());
  summary.set_contracts(market.contract_count());
  summary.set_seats(market.seat_count());
}

void AddChange(const Market& market, const Clearing& clearing, AgentIndex agent, Encoder& encoder,
               v1::Outcome& outcome) {
  if (!clearing.seating[agent].matched() || clearing.OriginOf(market, agent) == SeatOrigin::kKept)
    return;
  if (!encoder.memory().Add(128)) return;
  v1::Change& change = *outcome.add_changes();
  WriteAssignment(market, clearing, agent, encoder, *change.mutable_assignment());
  if (!market.policies().has_origins()) change.mutable_assignment()->set_origin(v1::ORIGIN_NEW);
  const Seat held = market.held_seat(agent);
  if (held.matched())
    encoder.Write(market.contract(agent, held), held.group, change.mutable_previous());
}

constexpr size_t kEntriesInARun = 8192;

// Writes a list that has an entry for some of the agents.
absl::Status WriteForAgents(const Market& market, Call& call, v1::SolveResponse& response,
                            absl::FunctionRef<void(AgentIndex, Encoder&, v1::Outcome&)> add) {
  return WriteList(
      market.agents().size(), kEntriesInARun, call, response,
      [&](size_t begin, size_t end, v1::SolveResponse& piece, const Execution& execution) {
        Encoder encoder(market, execution);
        for (size_t i = begin; i < end && encoder.ok(); ++i)
          add(AgentIndex(i), encoder, *piece.mutable_outcome());
        return encoder.status();
      });
}

absl::Status WriteSeats(const Market& market, const Clearing& clearing, Call& call,
                        v1::SolveResponse& response) {
  RETURN_IF_ERROR(WriteForAgents(
      market, call, response, [&](AgentIndex agent, Encoder& encoder, v1::Outcome& out) {
        if (clearing.seating[agent].matched())
          WriteAssignment(market, clearing, agent, encoder, *out.add_assignments());
      }));
  return WriteForAgents(market, call, response,
                        [&](AgentIndex agent, Encoder& encoder, v1::Outcome& out) {
                          if (!clearing.seating[agent].matched())
                            encoder.Text(market.id(agent), out.add_unmatched_agents());
                        });
}

// Writes a group's entries from the one at `first`, which counts from 0.
void WriteWaiting(const Market& market, GroupIndex group, std::span<const Waiter> waiting,
                  size_t first, Encoder& encoder, v1::Outcome& outcome) {
  // Looking up many ids before using any lets their cache misses overlap.
  std::array<absl::string_view, 32> ids;
  const absl::string_view branch = market.id(market.group(group).branch);
  const bool has_terms = !market.data().contract_terms.empty();
  for (size_t i = 0; i < waiting.size() && encoder.ok(); ++i) {
    for (size_t k = 0; i % ids.size() == 0 && k < std::min(ids.size(), waiting.size() - i); ++k) {
      ids[k] = market.id(waiting[i + k].agent);
      PrefetchLine(ids[k].data());
    }
    v1::WaitlistEntry& entry = *outcome.add_waitlists();
    encoder.Text(branch, entry.mutable_branch());
    encoder.Text(market.id(group), entry.mutable_slot());
    encoder.Text(ids[i % ids.size()], entry.mutable_agent());
    const absl::string_view terms =
        has_terms ? market.terms(market.contract(waiting[i].agent, waiting[i].choice)) : "";
    if (!terms.empty()) encoder.Text(terms, entry.mutable_terms());
    entry.set_position(first + i + 1);
    entry.set_choice(waiting[i].choice);
  }
}

absl::Status WriteWaitlists(const Market& market, const Clearing& clearing, size_t limit,
                            Call& call, v1::SolveResponse& response) {
  ASSIGN_OR_RETURN(const Waitlists lists, FindWaitlists(market, clearing, limit, call.execution));
  std::vector<size_t> starts = {0};  // Of each group's entries among all, and then their number.
  for (const std::vector<Waiter>& list : lists) starts.push_back(starts.back() + list.size());
  return WriteList(
      starts.back(), kEntriesInARun, call, response,
      [&](size_t begin, size_t end, v1::SolveResponse& piece, const Execution& execution) {
        Encoder encoder(market, execution);
        for (size_t g = std::ranges::upper_bound(starts, begin) - starts.begin() - 1; begin < end;
             ++g) {
          const size_t first = begin - starts[g], count = std::min(end, starts[g + 1]) - begin;
          WriteWaiting(market, GroupIndex(g), std::span(lists[GroupIndex(g)]).subspan(first, count),
                       first, encoder, *piece.mutable_outcome());
          begin += count;
        }
        return encoder.status();
      });
}

}  // namespace

IndexedVector<GroupIndex, uint32_t> PlacesInBranches(const Market& market) {
  IndexedVector<GroupIndex, uint32_t> places;
  places.reserve(market.groups().size());
  for (const BranchIndex branch : market.branches()) {
    for (uint32_t place = 1; place <= market.groups(branch).size(); ++place)
      places.push_back(place);
  }
  return places;
}

absl::Status EncodeOutcome(const Market& market, const Clearing& clearing,
                           const v1::SolveRequest& request, Call& call,
                           v1::SolveResponse& response) {
  if (!request.compact()) RETURN_IF_ERROR(WriteSeats(market, clearing, call, response));
  Encoder encoder(market, call.execution);
  WriteGroups(market, clearing, encoder, *response.mutable_outcome());
  WriteSummary(market, clearing, *response.mutable_outcome()->mutable_summary());
  RETURN_IF_ERROR(encoder.status());
  if (request.include_waitlists())
    RETURN_IF_ERROR(WriteWaitlists(market, clearing, request.waitlist_limit(), call, response));
  if (request.compact() && encoder.memory().Add(clearing.seating.size() * 16))
    WriteCompact(market, clearing, encoder, *response.mutable_outcome()->mutable_compact());
  response.mutable_outcome()->set_unstable(clearing.unstable());
  WritePools(market, clearing, encoder, *response.mutable_outcome());
  RETURN_IF_ERROR(encoder.status());
  if (!request.include_changes()) return absl::OkStatus();
  return WriteForAgents(market, call, response,
                        [&](AgentIndex agent, Encoder& each, v1::Outcome& out) {
                          AddChange(market, clearing, agent, each, out);
                        });
}

}  // namespace slotmatch
