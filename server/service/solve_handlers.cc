#include "core/audit/waitlists.h"
#include "core/base/status_macros.h"
#include "core/study/draws.h"
#include "server/service/encoder.h"
#include "server/service/handlers.h"
#include "server/service/market_decoder.h"

namespace slotmatch {
namespace {

void WriteCompact(const Market& market, const Seating& seating, v1::CompactAssignments& out) {
  IndexedVector<GroupIndex, uint32_t> place;
  for (const GroupIndex group : market.groups())
    place.push_back(group - market.groups(market.group(group).branch).first + 1);
  out.mutable_choices()->Reserve(seating.size());
  out.mutable_slots()->Reserve(seating.size());
  for (const Seat& seat : seating) {
    out.mutable_choices()->AddAlreadyReserved(seat.choice);
    out.mutable_slots()->AddAlreadyReserved(seat.matched() ? place[seat.group] : 0);
  }
}

void WriteSummary(const Market& market, const Seating& seating, v1::Summary& summary) {
  for (const uint32_t count : CountChoices(seating)) {
    summary.add_matched_by_choice(count);
    summary.set_matched(summary.matched() + count);
  }
  summary.set_agents(market.agents().size());
  summary.set_unmatched(summary.agents() - summary.matched());
  summary.set_branches(market.branches().size());
  summary.set_contracts(market.contract_count());
  summary.set_seats(market.seat_count());
}

absl::Status WriteWaitlists(const Market& market, const Waitlists& waitlists,
                            const Execution& execution, v1::Outcome& outcome) {
  Encoder encoder(market, execution);
  for (const GroupIndex group : market.groups()) {
    uint32_t position = 0;
    for (const Contract& contract : waitlists[group]) {
      if (!encoder.ok()) return encoder.status();
      v1::WaitlistEntry& entry = *outcome.add_waitlists();
      encoder.Text(market.id(contract.branch), entry.mutable_branch());
      encoder.Text(market.id(group), entry.mutable_slot());
      encoder.Text(market.id(contract.agent), entry.mutable_agent());
      encoder.Text(market.terms(contract), entry.mutable_terms());
      entry.set_position(++position);
      entry.set_choice(contract.choice);
    }
  }
  return encoder.status();
}

}  // namespace

absl::Status EncodeOutcome(const Market& market, const Clearing& clearing, bool compact,
                           const Execution& execution, v1::Outcome& outcome) {
  Encoder encoder(market, execution);
  if (compact) {
    if (encoder.memory().Add(clearing.seating.size() * 16))
      WriteCompact(market, clearing.seating, *outcome.mutable_compact());
  } else {
    encoder.Write(clearing.seating, outcome.mutable_assignments());
    for (const AgentIndex agent : market.agents()) {
      if (!clearing.seating[agent].matched() && encoder.ok())
        encoder.Text(market.id(agent), outcome.add_unmatched_agents());
    }
  }
  for (const GroupIndex group : market.groups()) {
    if (!encoder.memory().Add(128)) break;
    const Standing& standing = clearing.standings[group];
    v1::SlotGroupOutcome& out = *outcome.add_slot_groups();
    encoder.Text(market.id(market.group(group).branch), out.mutable_branch());
    encoder.Text(market.id(group), out.mutable_slot());
    out.set_count(market.group(group).count);
    out.set_capacity(standing.capacity);
    out.set_filled(standing.filled);
    if (standing.cutoff.exists()) {
      encoder.WriteCutoff(group, standing.cutoff, clearing.lottery.Number(standing.cutoff),
                          standing.tie_at_cutoff, out.mutable_cutoff());
    }
  }
  WriteSummary(market, clearing.seating, *outcome.mutable_summary());
  return encoder.status();
}

absl::Status Handle(const v1::SolveRequest& request, Call& call, v1::SolveResponse& response) {
  ASSIGN_OR_RETURN(const Market market, DecodeMarket(request.market(), call));
  std::vector<std::string> warnings = market.data().warnings;
  ASSIGN_OR_RETURN(const Clearing clearing, Clear(market, call.execution, warnings, call.solved));
  WriteWarnings(warnings, response.mutable_warnings());
  RETURN_IF_ERROR(EncodeOutcome(market, clearing, request.compact(), call.execution,
                                *response.mutable_outcome()));
  if (!request.include_waitlists()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const Waitlists waitlists,
                   FindWaitlists(market, clearing, request.waitlist_limit(), call.execution));
  return WriteWaitlists(market, waitlists, call.execution, *response.mutable_outcome());
}

absl::Status Handle(const v1::ValidateRequest& request, Call& call,
                    v1::ValidateResponse& response) {
  ASSIGN_OR_RETURN(const Market market, DecodeMarket(request.market(), call));
  response.set_agents(market.agents().size());
  response.set_contracts(market.contract_count());
  response.set_branches(market.branches().size());
  response.set_slot_groups(market.groups().size());
  response.set_seats(market.seat_count());
  WriteWarnings(market.data().warnings, response.mutable_warnings());
  return absl::OkStatus();
}

}  // namespace slotmatch
