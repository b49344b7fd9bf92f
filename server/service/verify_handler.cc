#include "absl/strings/str_cat.h"
#include "core/audit/verdict.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "server/service/encoder.h"
#include "server/service/handlers.h"
#include "server/service/market_decoder.h"
#include "server/service/outcome_encoder.h"

namespace slotmatch {
namespace {

v1::FaultKind KindOf(FaultKind kind) {
  switch (kind) {
    case FaultKind::kInfeasible:
      return v1::FAULT_KIND_INFEASIBLE;
    case FaultKind::kNotIndividuallyRational:
      return v1::FAULT_KIND_NOT_INDIVIDUALLY_RATIONAL;
    case FaultKind::kBlockingSet:
      return v1::FAULT_KIND_BLOCKING_SET;
    case FaultKind::kBlockingSlot:
      return v1::FAULT_KIND_BLOCKING_SLOT;
    case FaultKind::kWrongSlot:
      return v1::FAULT_KIND_WRONG_SLOT;
    case FaultKind::kDiffersFromMechanism:
      return v1::FAULT_KIND_DIFFERS_FROM_MECHANISM;
    case FaultKind::kHeldSeatLost:
      return v1::FAULT_KIND_HELD_SEAT_LOST;
    case FaultKind::kWrongFallback:
      return v1::FAULT_KIND_WRONG_FALLBACK;
  }
  return v1::FAULT_KIND_UNSPECIFIED;
}

absl::Status AddUnlisted(const Market& market, const v1::CompactAssignments& compact,
                         std::vector<Claim>& claims) {
  for (int i = 0; i < compact.unlisted_size(); ++i) {
    const v1::UnlistedSeat& seat = compact.unlisted(i);
    const auto beyond = [&](const char* field, uint32_t value, absl::string_view owner,
                            size_t count, const char* noun) {
      return FieldError(absl::StrCat("outcome.compact.unlisted[", i, "].", field),
                        absl::StrCat("is ", value, ", but ", owner, " has ", Count(count, noun)));
    };
    if (seat.agent() >= market.agents().size())
      return beyond("agent", seat.agent(), "the market", market.agents().size(), "agent");
    if (seat.branch() >= market.branches().size())
      return beyond("branch", seat.branch(), "the market", market.branches().size(), "branch");
    const BranchIndex branch(seat.branch());
    const IndexRange<GroupIndex> groups = market.groups(branch);
    if (seat.slot() > groups.size())
      return beyond("slot", seat.slot(), "branch " + Quote(market.id(branch)), groups.size(),
                    "slot group");
    claims.push_back({market.id(AgentIndex(seat.agent())), market.id(branch), seat.terms(),
                      seat.slot() == 0 ? "" : market.id(groups.first + (seat.slot() - 1))});
  }
  return absl::OkStatus();
}

absl::Status CheckForm(const Market& market, const v1::Outcome& outcome) {
  if (!outcome.has_compact()) return absl::OkStatus();
  if (outcome.assignments_size() > 0)
    return FieldError("outcome.compact", "is set as well as assignments; use one form");
  const v1::CompactAssignments& compact = outcome.compact();
  const auto agents = static_cast<int>(market.agents().size());
  if (compact.choices_size() != agents ||
      (compact.slots_size() != agents && compact.slots_size() != 0)) {
    return FieldError(
        "outcome.compact",
        absl::StrCat("has ", Count(compact.choices_size(), "choice"), " and ",
                     Count(compact.slots_size(), "slot"), " for ", Count(agents, "agent")));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Claim>> ExpandCompact(const Market& market,
                                                 const v1::CompactAssignments& compact) {
  const auto agents = static_cast<int>(market.agents().size());
  std::vector<Claim> claims;
  claims.reserve(agents);
  for (int i = 0; i < agents; ++i) {
    const AgentIndex agent(i);
    const uint32_t choice = compact.choices(i),
                   slot = compact.slots().empty() ? 0 : compact.slots(i);
    if (choice > market.list_length(agent)) {
      return FieldError(absl::StrCat("outcome.compact.choices[", i, "]"),
                        absl::StrCat("is ", choice, ", but agent ", Quote(market.id(agent)),
                                     " lists ", Count(market.list_length(agent), "contract")));
    }
    if (choice == 0 && slot != 0) {
      return FieldError(absl::StrCat("outcome.compact.slots[", i, "]"),
                        absl::StrCat("is ", slot, ", but agent ", Quote(market.id(agent)),
                                     " has choice 0, and so is unmatched"));
    }
    if (choice == 0) continue;
    const Contract contract = market.contract(agent, choice);
    const IndexRange<GroupIndex> groups = market.groups(contract.branch);
    if (slot > groups.size()) {
      return FieldError(
          absl::StrCat("outcome.compact.slots[", i, "]"),
          absl::StrCat("is ", slot, ", but branch ", Quote(market.id(contract.branch)), " has ",
                       Count(groups.size(), "slot group")));
    }
    claims.push_back({market.id(agent), market.id(contract.branch), market.terms(contract),
                      slot == 0 ? "" : market.id(groups.first + (slot - 1))});
  }
  RETURN_IF_ERROR(AddUnlisted(market, compact, claims));
  return claims;
}

absl::StatusOr<std::vector<Claim>> ClaimsOf(const Market& market, const v1::Outcome& outcome,
                                            const Execution& execution) {
  RETURN_IF_ERROR(execution.Reserve(
      sizeof(Claim) * (size_t{0} + outcome.assignments_size() + outcome.compact().choices_size() +
                       2 * size_t{1} * outcome.compact().unlisted_size())));
  if (outcome.has_compact()) return ExpandCompact(market, outcome.compact());
  std::vector<Claim> claims;
  claims.reserve(outcome.assignments_size());
  for (const v1::Assignment& each : outcome.assignments()) {
    RETURN_IF_ERROR(execution.Check());
    claims.push_back({each.agent(), each.branch(), each.terms(), each.slot(), each.choice()});
  }
  return claims;
}

// Whether the outcome is compact, and says just what the mechanism's does. That has passed the
// run-time check, so its seats need not be spelt out and judged.
bool IsTheMechanisms(const Market& market, const Clearing& mechanism, const v1::Outcome& outcome) {
  const v1::CompactAssignments& compact = outcome.compact();
  const auto agents = static_cast<int>(market.agents().size());
  if (!outcome.has_compact() || !compact.unlisted().empty() || compact.slots_size() != agents ||
      mechanism.unstable())
    return false;
  const IndexedVector<GroupIndex, uint32_t> places = PlacesInBranches(market);
  for (int i = 0; i < agents; ++i) {
    const Seat& seat = mechanism.seating[AgentIndex(i)];
    if (seat.listed() != seat.matched() || compact.choices(i) != seat.choice ||
        (compact.slots(i) != 0 && (!seat.listed() || compact.slots(i) != places[seat.group])))
      return false;
  }
  return true;
}

std::vector<bool> SeatedBy(const Market& market, std::span<const Claim> claims,
                           const Execution& execution) {
  std::vector<bool> seated(market.agents().size());
  for (size_t i = 0; i < claims.size() && !execution.Cancelled(); ++i) {
    const AgentIndex agent = market.FindAgent(claims[i].agent);
    if (agent.exists()) seated[agent.value()] = true;
  }
  return seated;
}

// Only assignments are judged, but a list of the unmatched that is at odds with them is suspect.
void CheckUnmatched(const Market& market, const v1::Outcome& outcome,
                    absl::FunctionRef<bool(AgentIndex)> is_seated, const Execution& execution,
                    std::vector<std::string>& warnings) {
  constexpr int kMostNamed = 5;
  int named = 0;
  for (const std::string& id : outcome.unmatched_agents()) {
    if (named == kMostNamed || execution.Cancelled()) return;
    const AgentIndex agent = market.FindAgent(id);
    if (agent.exists() && !is_seated(agent)) continue;
    ++named;
    warnings.push_back(absl::StrCat("the outcome calls ", Quote(id), " unmatched, but ",
                                    agent.exists()
                                        ? "also gives them a seat, which is what is judged"
                                        : "the market has no such agent"));
  }
}

}  // namespace

absl::Status Handle(const v1::VerifyRequest& request, Call& call, v1::VerifyResponse& response) {
  ASSIGN_OR_RETURN(const Market market, DecodeMarket(request.market(), call));
  const v1::Outcome& outcome = request.outcome();
  RETURN_IF_ERROR(CheckForm(market, outcome));
  std::vector<std::string> warnings = market.data().warnings, of_solving;
  ASSIGN_OR_RETURN(const Clearing mechanism,
                   Clear(market, call.execution, of_solving, {call.solved}));
  std::vector<Claim> claims;
  Verdict verdict{.stable = true, .slot_stable = true, .matches_mechanism = true};
  if (IsTheMechanisms(market, mechanism, outcome)) {
    CheckUnmatched(
        market, outcome, [&](AgentIndex agent) { return mechanism.seating[agent].matched(); },
        call.execution, warnings);
  } else {
    ASSIGN_OR_RETURN(claims, ClaimsOf(market, outcome, call.execution));
    if (!outcome.unmatched_agents().empty()) {
      const std::vector<bool> seated = SeatedBy(market, claims, call.execution);
      CheckUnmatched(
          market, outcome, [&](AgentIndex agent) { return seated[agent.value()]; }, call.execution,
          warnings);
    }
    ASSIGN_OR_RETURN(verdict, Verify(market, mechanism, claims, call.execution));
  }
  RETURN_IF_ERROR(call.execution.Check());

  response.set_stable(verdict.stable);
  response.set_slot_stable(verdict.slot_stable);
  response.set_matches_mechanism(verdict.matches_mechanism);
  response.set_fault_count(verdict.fault_count);
  WriteWarnings(warnings, response.mutable_warnings());
  WriteWarnings(of_solving, response.mutable_warnings());
  WriteWarnings(verdict.warnings, response.mutable_warnings());
  Encoder encoder(market, call.execution);
  for (const Fault& fault : verdict.faults) {
    v1::Fault& out = *response.add_faults();
    out.set_kind(KindOf(fault.kind));
    out.set_text(fault.text);
    out.set_contract_count(fault.contract_count);
    encoder.Text(fault.branch, out.mutable_branch());
    encoder.Text(fault.slot, out.mutable_slot());
    for (const Fault::Named& named : fault.contracts) {
      v1::Contract& contract = *out.add_contracts();
      encoder.Text(named.agent, contract.mutable_agent());
      encoder.Text(named.branch, contract.mutable_branch());
      encoder.Text(named.terms, contract.mutable_terms());
    }
  }
  return encoder.status();
}

}  // namespace slotmatch
