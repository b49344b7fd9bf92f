#include "core/audit/verdict.h"

#include <algorithm>
#include <deque>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "core/audit/naming.h"
#include "core/audit/stage_choices.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/priority/offer_list.h"

namespace slotmatch {
namespace {

constexpr size_t kMostFaults = 100, kMostContracts = 1000;

class Judge {
 public:
  Judge(const Market& market, const Clearing& mechanism, std::span<const Claim> claims,
        const Execution& execution)
      : market_(market),
        mechanism_(mechanism),
        claims_(claims),
        execution_(execution),
        claim_of_(market.agents().size(), nullptr),
        seating_(market.agents().size()),
        named_(market.agents().size(), GroupIndex::None()) {}

  absl::StatusOr<Verdict> Run() {
    ReadClaims();
    RETURN_IF_ERROR(execution_.Check());
    if (Found(FaultKind::kInfeasible) == 0) {
      CompareWithMechanism();
      verdict_.matches_mechanism = Found(FaultKind::kDiffersFromMechanism) == 0;
      // The mechanism's own outcome has passed the run-time check.
      if (!verdict_.matches_mechanism || mechanism_.unstable()) RETURN_IF_ERROR(CheckStability());
      verdict_.stable = Found(FaultKind::kNotIndividuallyRational) +
                                Found(FaultKind::kBlockingSet) + Found(FaultKind::kHeldSeatLost) +
                                Found(FaultKind::kWrongFallback) ==
                            0 &&
                        !(verdict_.matches_mechanism && mechanism_.unstable());
      verdict_.slot_stable =
          verdict_.stable && Found(FaultKind::kBlockingSlot) + Found(FaultKind::kWrongSlot) == 0;
    }
    RETURN_IF_ERROR(execution_.Check());
    for (const size_t count : found_) verdict_.fault_count += count;
    for (std::deque<Fault>& faults : listed_)
      std::ranges::move(faults, std::back_inserter(verdict_.faults));
    return std::move(verdict_);
  }

 private:
  size_t& Found(FaultKind kind) { return found_[static_cast<size_t>(kind)]; }

  // Counts a fault, and returns it to be filled in if it is among those listed.
  Fault* Add(FaultKind kind) {
    return ++Found(kind) > kMostFaults
               ? nullptr
               : &listed_[static_cast<size_t>(kind)].emplace_back(Fault{kind});
  }

  void Add(FaultKind kind, const Claim& claim, absl::FunctionRef<std::string()> why) {
    if (Fault* fault = Add(kind)) {
      *fault = {kind,
                absl::StrCat(ContractName(claim.agent, claim.branch, claim.terms), ": ", why()),
                claim.branch,
                claim.slot,
                {{claim.agent, claim.branch, claim.terms}},
                1};
    }
  }

  void Describe(Fault& fault, BranchIndex branch, std::span<const Contract> contracts,
                std::string text) const {
    fault.text = std::move(text);
    fault.branch = market_.id(branch);
    fault.contract_count = contracts.size();
    for (const Contract& contract : contracts.first(std::min(contracts.size(), kMostContracts))) {
      fault.contracts.push_back(
          {market_.id(contract.agent), fault.branch, market_.terms(contract)});
    }
  }

  std::string Name(BranchIndex branch) const { return PlaceName(market_.id(branch), ""); }

  // Short branches are searched, and long ones indexed.
  GroupIndex FindGroup(BranchIndex branch, absl::string_view id) {
    if (market_.groups(branch).size() <= 8) return market_.FindGroup(branch, id);
    auto& index = group_index_[branch];
    if (index.empty()) {
      for (const GroupIndex group : market_.groups(branch)) index[market_.id(group)] = group;
    }
    const auto found = index.find(id);
    return found == index.end() ? GroupIndex::None() : found->second;
  }

  // Most outcomes are in the market's order, where looking a little way on from the last agent is
  // much cheaper than a search.
  AgentIndex FindAgentFrom(AgentIndex& next, absl::string_view id) const {
    constexpr uint32_t kMostSkipped = 4;
    const auto end = std::min<uint32_t>(next.value() + kMostSkipped, market_.agents().size());
    AgentIndex agent = next;
    while (agent.value() < end && market_.id(agent) != id) ++agent;
    if (agent.value() == end) agent = market_.FindAgent(id);
    if (agent.exists()) next = agent + 1;
    return agent;
  }

  void ReadClaims() {
    AgentIndex next(0);
    IndexedVector<BranchIndex, int64_t> load(market_.branches().size(), 0);
    for (const Claim& claim : claims_) {
      if (execution_.Cancelled()) return;
      const AgentIndex agent = FindAgentFrom(next, claim.agent);
      const BranchIndex branch = market_.FindBranch(claim.branch);
      if (!agent.exists() || !branch.exists()) {
        Add(FaultKind::kInfeasible, claim, [&] {
          return absl::StrCat("the market has no such ", agent.exists() ? "branch" : "agent");
        });
      } else if (const Claim* first = claim_of_[agent]) {
        Add(FaultKind::kInfeasible, claim, [&] {
          return "the agent already has a contract at " + PlaceName(first->branch, first->terms);
        });
      } else {
        claim_of_[agent] = &claim;
        load[branch] += market_.size(agent);
        ReadClaim(claim, agent, branch);
      }
    }
    // Holders and ties may exceed a branch's seats. Whether they rightly do is judged later.
    for (const Hold& hold : market_.holds()) {
      if (hold.exists()) load[market_.group(hold.group).branch] = 0;
    }
    for (const GroupIndex group : market_.groups()) {
      if (market_.group(group).ties != TieRule::kNone) load[market_.group(group).branch] = 0;
    }
    absl::flat_hash_map<BranchIndex, std::pair<Fault*, std::vector<Contract>>> overfull;
    for (const BranchIndex branch : market_.branches()) {
      if (load[branch] <= market_.seat_count(branch)) continue;
      if (Fault* fault = Add(FaultKind::kInfeasible)) overfull[branch].first = fault;
    }
    for (size_t i = 0; i < claims_.size() && !overfull.empty() && !execution_.Cancelled(); ++i) {
      const AgentIndex agent = market_.FindAgent(claims_[i].agent);
      if (!agent.exists() || claim_of_[agent] != &claims_[i] || !seating_[agent].matched())
        continue;
      const Contract contract = market_.contract(agent, seating_[agent]);
      if (overfull.contains(contract.branch)) overfull[contract.branch].second.push_back(contract);
    }
    for (const auto& [branch, found] : overfull) {
      Describe(*found.first, branch, found.second,
               absl::StrCat(
                   Name(branch), " holds ",
                   Count(load[branch], market_.policies().parties ? "party member" : "contract"),
                   " but has ", Count(market_.seat_count(branch), "seat")));
    }
  }

  // An unlisted seat needs a group to say which branch it is at. A listed one's is found later.
  Seat FindSeat(const Claim& claim, AgentIndex agent, BranchIndex branch) const {
    const Contract listed = market_.FindContract(agent, branch, claim.terms);
    if (listed.exists()) return {listed.choice};
    if (const Hold hold = market_.hold(agent); hold.exists()) {
      const Contract held = market_.contract(agent, market_.held_seat(agent));
      return held.branch == branch && market_.terms(held) == claim.terms ? market_.held_seat(agent)
                                                                         : Seat();
    }
    const bool may_be_fallback = market_.policies().fallback && claim.terms.empty() &&
                                 !market_.Lists(agent, branch) && !market_.groups(branch).empty();
    return may_be_fallback ? Seat{0, market_.groups(branch).first} : Seat();
  }

  void ReadClaim(const Claim& claim, AgentIndex agent, BranchIndex branch) {
    seating_[agent] = FindSeat(claim, agent, branch);
    if (!seating_[agent].matched()) {
      return Add(FaultKind::kNotIndividuallyRational, claim,
                 [] { return "the agent did not list this contract"; });
    }
    const Contract contract = market_.contract(agent, seating_[agent]);
    if (claim.choice != 0 && claim.choice != contract.choice && verdict_.warnings.empty()) {
      verdict_.warnings.push_back(absl::StrCat(
          "the outcome calls ", ContractName(market_, contract), " choice ", claim.choice,
          ", but it is choice ", contract.choice, " in the market; `choice` is not judged"));
    }
    if (claim.slot.empty()) return;
    named_[agent] = FindGroup(branch, claim.slot);
    if (!named_[agent].exists())
      Add(FaultKind::kWrongSlot, claim,
          [&] { return "the branch has no slot group " + Quote(claim.slot); });
  }

  // What a choice is called: its branch, or the pool that the branch is in.
  std::string ChooserName(BranchIndex branch) const {
    const PoolIndex pool = market_.pool_of(branch);
    return pool.exists() ? "pool " + Quote(market_.pool(pool).id) : Name(branch);
  }

  void Add(FaultKind kind, const Contract& contract, GroupIndex group, absl::string_view why) {
    if (Fault* fault = Add(kind)) {
      Describe(*fault, contract.branch, {&contract, 1},
               absl::StrCat(ContractName(market_, contract), why));
      if (group.exists()) fault->slot = market_.id(group);
    }
  }

  // C^b(Y) must be Y_b. This also finds each contract's slot, the only one in which the outcome
  // could be slot-stable. Returns whether each has one.
  absl::StatusOr<bool> CheckRationality() {
    bool rational = true;
    const auto offer = [&](const Priorities& priorities, AgentIndex agent,
                           std::vector<Contract>& offers) {
      const Seat& seat = seating_[agent];
      if (seat.matched() && !market_.IsFallbackSeat(agent, seat))
        offers.push_back(priorities.contract(agent, seat));
      const Hold hold = market_.hold(agent);
      if (!hold.exists() || (!offers.empty() && OfferList(priorities, agent).Has(offers[0])))
        return;
      Add(FaultKind::kHeldSeatLost, market_.contract(agent, market_.held_seat(agent)), hold.group,
          absl::StrCat(": the agent ", hold.final ? "accepted" : "held",
                       " this seat, but the outcome gives ",
                       offers.empty()
                           ? "neither it nor a better one"
                           : PlaceName(market_.id(offers[0].branch), market_.terms(offers[0]))));
    };
    const auto use = [&](const BranchChoice& choice) {
      for (const Placement& each : choice.chosen) seating_[each.contract.agent].group = each.group;
      if (choice.chosen.size() == choice.offers.size()) return;
      rational = false;
      if (Fault* fault = Add(FaultKind::kNotIndividuallyRational)) {
        const std::vector<Contract> dropped = Rejected(choice.offers, choice.chosen);
        Describe(*fault, choice.branch, dropped,
                 absl::StrCat(ChooserName(choice.branch), " would not choose ",
                              SetName(market_, dropped), " even from the contracts that it holds"));
      }
    };
    RETURN_IF_ERROR(ChooseByStage(market_, mechanism_.lottery, seating_, execution_, offer, use));
    return rational;
  }

  absl::Status CheckStability() {
    ASSIGN_OR_RETURN(const bool rational, CheckRationality());
    std::vector<bool> suspect(market_.branches().size(), true);
    // An outcome that a branch would not choose has no slots to speak of.
    if (!rational) return FindBlockingSets(suspect);
    ASSIGN_OR_RETURN(SlotAudit audit,
                     AuditSlots(market_, mechanism_.lottery, seating_, execution_));
    ReportFallback(audit);
    // By Lemma 2, only a branch that is blocked at a slot can have a blocking set.
    if (market_.policies().plain_choice()) {
      suspect.assign(suspect.size(), false);
      for (const Block& block : audit.findings.blocks.listed)
        suspect[block.contract.branch.value()] = true;
      if (audit.findings.blocks.count > audit.findings.blocks.listed.size())
        suspect.assign(suspect.size(), true);
    }
    RETURN_IF_ERROR(FindBlockingSets(suspect));
    if (UseNamedSlots()) {
      ASSIGN_OR_RETURN(audit, AuditSlots(market_, mechanism_.lottery, seating_, execution_));
    }
    ReportSlots(audit.findings);
    return absl::OkStatus();
  }

  // Returns whether that moved anyone.
  bool UseNamedSlots() {
    bool moved = false;
    for (const AgentIndex agent : market_.agents()) {
      if (named_[agent].exists())
        moved |= std::exchange(seating_[agent].group, named_[agent]) != named_[agent];
    }
    return moved;
  }

  void ReportFallback(const SlotAudit& audit) {
    for (const auto& [kind, contract] : audit.findings.fallback.listed) {
      Add(FaultKind::kWrongFallback, contract, GroupIndex::None(),
          kind == FallbackFault::kNotAllowed
              ? ": the agent did not list this branch, and the fallback may not place them there"
          : kind == FallbackFault::kNoSeat
              ? ": the branch had no seat for the agent when the fallback came to them"
              : ": the branch still had a seat for the agent when the fallback came to them, but "
                "the outcome gives a later one or none");
    }
    Found(FaultKind::kWrongFallback) +=
        audit.findings.fallback.count - audit.findings.fallback.listed.size();
    for (const auto& [contract, group] : audit.fallback) {
      if (named_[contract.agent].exists() && named_[contract.agent] != group) {
        Add(FaultKind::kWrongSlot, contract, named_[contract.agent],
            absl::StrCat(": the fallback would use ", SeatsName(market_, group)));
      }
    }
  }

  void ReportSlots(const Findings& found) {
    for (const auto& [contract, group] : found.unacceptable.listed)
      Add(FaultKind::kWrongSlot, contract, group,
          " is not eligible for " + SeatsName(market_, group));
    for (const auto& [kind, group, filled, capacity] : found.overfull.listed) {
      Fault* fault = Add(FaultKind::kWrongSlot);
      if (fault == nullptr) continue;
      const BranchIndex branch = market_.group(group).branch;
      Describe(*fault, branch, {},
               kind == Overfill::kGroup
                   ? absl::StrCat(
                         SeatsName(market_, group), " hold ",
                         Count(filled, market_.policies().parties ? "party member" : "contract"),
                         " but number ", capacity)
                   : absl::StrCat(ChooserName(branch), " gives out ", Count(filled, "seat"),
                                  " but has ", capacity));
      fault->slot = market_.id(group);
    }
    for (const auto& [contract, group, displaced] : found.blocks.listed) {
      const bool earlier_slot = contract.choice == seating_[contract.agent].choice;
      Add(FaultKind::kBlockingSlot, contract, group,
          absl::StrCat(
              " blocks at ", SeatsName(market_, group), ": ",
              earlier_slot ? "they come before the seat that it holds"
                           : "the agent prefers it to what they got",
              ", and ",
              !displaced.exists()
                  ? "one of them is not filled"
                  : absl::StrCat(
                        market_.group(group).ties != TieRule::kNone ? "it ties with or has"
                                                                    : "it has",
                        " priority over ",
                        PlaceName(market_.id(displaced.agent), market_.terms(displaced)))));
    }
    Found(FaultKind::kWrongSlot) += found.unacceptable.count - found.unacceptable.listed.size() +
                                    found.overfull.count - found.overfull.listed.size();
    Found(FaultKind::kBlockingSlot) += found.blocks.count - found.blocks.listed.size();
  }

  // C^b(A) blocks if it has anything new. Otherwise it is C^b(Y), which does not count.
  absl::Status FindBlockingSets(const std::vector<bool>& suspect) {
    if (std::ranges::find(suspect, true) == suspect.end()) return absl::OkStatus();
    const auto is_new = [&](const Contract& contract) {
      return !seating_[contract.agent].matched() ||
             seating_[contract.agent].choice != contract.choice;
    };
    const auto offer = [&](const Priorities& priorities, AgentIndex agent,
                           std::vector<Contract>& offers) {
      const OfferList list(priorities, agent);
      for (Contract each = list.first(); each.exists(); each = list.after(each)) {
        if (suspect[each.branch.value()]) offers.push_back(each);
        if (!is_new(each)) return;
      }
    };
    const auto use = [&](const BranchChoice& choice) {
      std::vector<Contract> set;
      set.reserve(choice.chosen.size());
      for (const Placement& each : choice.chosen) set.push_back(each.contract);
      const size_t added = std::ranges::count_if(set, is_new);
      Fault* fault = added == 0 ? nullptr : Add(FaultKind::kBlockingSet);
      if (fault == nullptr) return;
      std::ranges::sort(set, {},
                        [&](const Contract& each) { return std::pair(!is_new(each), each.agent); });
      const size_t holds = choice.offers.size() - std::ranges::count_if(choice.offers, is_new);
      Describe(*fault, choice.branch, set,
               absl::StrCat(ChooserName(choice.branch), " would take ",
                            SetName(market_, std::span(set).first(added)), " and keep ",
                            set.size() - added, " of its ", Count(holds, "contract"),
                            ", and those agents would gain"));
    };
    return ChooseByStage(market_, mechanism_.lottery, seating_, execution_, offer, use);
  }

  void CompareWithMechanism() {
    for (const AgentIndex agent : market_.agents()) {
      if (execution_.Cancelled()) return;
      const Seat& right = mechanism_.seating[agent];
      const Claim* claim = claim_of_[agent];
      const bool same = claim == nullptr
                            ? !right.matched()
                            : right.matched() && seating_[agent].matched() &&
                                  seating_[agent].choice == right.choice &&
                                  (right.listed() || market_.group(seating_[agent].group).branch ==
                                                         market_.group(right.group).branch) &&
                                  (claim->slot.empty() || named_[agent] == right.group);
      if (same) continue;
      if (!right.matched()) {
        Add(FaultKind::kDiffersFromMechanism, *claim,
            [] { return "the mechanism leaves this agent unmatched"; });
        continue;
      }
      const Contract contract = market_.contract(agent, right);
      const Claim given = {market_.id(agent), market_.id(contract.branch), market_.terms(contract),
                           market_.id(right.group)};
      Add(FaultKind::kDiffersFromMechanism, given, [&] {
        return absl::StrCat(
            "the mechanism gives this, in slot group ", Quote(given.slot), "; the outcome gives ",
            claim == nullptr ? "nothing" : PlaceName(claim->branch, claim->terms),
            claim == nullptr || claim->slot.empty() ? "" : ", in " + Quote(claim->slot));
      });
    }
  }

  const Market& market_;
  const Clearing& mechanism_;
  std::span<const Claim> claims_;
  const Execution& execution_;
  IndexedVector<AgentIndex, const Claim*> claim_of_;
  Seating seating_;  // An agent whose contract is not in their list counts as unmatched.
  IndexedVector<AgentIndex, GroupIndex> named_;
  absl::flat_hash_map<BranchIndex, absl::flat_hash_map<absl::string_view, GroupIndex>> group_index_;
  std::array<size_t, 8> found_ = {};  // By kind.
  std::array<std::deque<Fault>, 8> listed_;
  Verdict verdict_;
};

}  // namespace

absl::StatusOr<Verdict> Verify(const Market& market, const Clearing& mechanism,
                               std::span<const Claim> claims, const Execution& execution) {
  RETURN_IF_ERROR(execution.Reserve(size_t{market.agents().size()} * 64 +
                                    size_t{market.branches().size()} * 96));
  return Judge(market, mechanism, claims, execution).Run();
}

}  // namespace slotmatch
