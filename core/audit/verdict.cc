#include "core/audit/verdict.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "core/audit/naming.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

constexpr size_t kMostFaults = 100, kMostContracts = 1000;

using ByBranch = IndexedVector<BranchIndex, std::vector<Contract>>;

class Judge {
 public:
  Judge(const Market& market, const Clearing& mechanism, std::span<const Claim> claims,
        const Execution& execution)
      : market_(market),
        mechanism_(mechanism),
        claims_(claims),
        execution_(execution),
        priorities_(market, mechanism.lottery),
        claim_of_(market.agents().size(), nullptr),
        seating_(market.agents().size()),
        named_(market.agents().size(), GroupIndex::None()),
        held_(market.branches().size()),
        irrational_(market.branches().size(), false) {}

  absl::StatusOr<Verdict> Run() {
    ReadClaims();
    RETURN_IF_ERROR(execution_.Check());
    if (Found(FaultKind::kInfeasible) == 0) {
      RETURN_IF_ERROR(CheckBranchRationality());
      RETURN_IF_ERROR(CheckStability());
      CompareWithMechanism();
      verdict_.stable =
          Found(FaultKind::kNotIndividuallyRational) + Found(FaultKind::kBlockingSet) == 0;
      verdict_.slot_stable =
          verdict_.stable && Found(FaultKind::kBlockingSlot) + Found(FaultKind::kWrongSlot) == 0;
      verdict_.matches_mechanism = Found(FaultKind::kDiffersFromMechanism) == 0;
    }
    RETURN_IF_ERROR(execution_.Check());
    for (const size_t count : found_) verdict_.fault_count += count;
    for (std::vector<Fault>& faults : listed_)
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

  void ReadClaims() {
    IndexedVector<BranchIndex, int64_t> load(market_.branches().size(), 0);
    for (const Claim& claim : claims_) {
      if (execution_.Cancelled()) return;
      const AgentIndex agent = market_.FindAgent(claim.agent);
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
        ++load[branch];
        ReadClaim(claim, agent, branch);
      }
    }
    for (const BranchIndex branch : market_.branches()) {
      if (load[branch] <= market_.seat_count(branch)) continue;
      if (Fault* fault = Add(FaultKind::kInfeasible)) {
        Describe(*fault, branch, held_[branch],
                 absl::StrCat(Name(branch), " holds ", Count(load[branch], "contract"), " but has ",
                              Count(market_.seat_count(branch), "seat")));
      }
    }
  }

  void ReadClaim(const Claim& claim, AgentIndex agent, BranchIndex branch) {
    const Contract contract = market_.FindContract(agent, branch, claim.terms);
    if (!contract.exists()) {
      return Add(FaultKind::kNotIndividuallyRational, claim,
                 [] { return "the agent did not list this contract"; });
    }
    held_[branch].push_back(contract);
    seating_[agent].choice = contract.choice;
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

  // C^b(Y) must be Y_b. This also finds each contract's slot, the only one in which the outcome
  // could be slot-stable.
  absl::Status CheckBranchRationality() {
    ByBranch dropped(held_.size());
    RETURN_IF_ERROR(ParallelFor(execution_, held_.size(), 64, [&](size_t begin, size_t end) {
      for (BranchIndex branch(begin); branch < BranchIndex(end); ++branch) {
        const std::vector<Placement> chosen =
            Choose(priorities_, branch, held_[branch], execution_);
        for (const Placement& each : chosen) seating_[each.contract.agent].group = each.group;
        if (chosen.size() < held_[branch].size()) dropped[branch] = Rejected(held_[branch], chosen);
      }
    }));
    for (const BranchIndex branch : market_.branches()) {
      if (dropped[branch].empty()) continue;
      irrational_[branch] = true;
      if (Fault* fault = Add(FaultKind::kNotIndividuallyRational)) {
        Describe(*fault, branch, dropped[branch],
                 absl::StrCat(Name(branch), " would not choose ", SetName(market_, dropped[branch]),
                              " even from the contracts that it holds"));
      }
    }
    return absl::OkStatus();
  }

  absl::Status CheckStability() {
    std::vector<bool> suspect(held_.size(), true);
    // An outcome that a branch would not choose has no slots to speak of.
    if (std::ranges::find(irrational_, true) == irrational_.end()) {
      ASSIGN_OR_RETURN(SlotAudit audit, AuditSlots(priorities_, seating_, execution_));
      // By Lemma 2, only a branch that is blocked at a slot can have a blocking set.
      suspect.assign(suspect.size(), false);
      for (const GroupIndex group : market_.groups()) {
        if (audit.standings[group].blocked) suspect[market_.group(group).branch.value()] = true;
      }
      if (UseNamedSlots()) {
        ASSIGN_OR_RETURN(audit, AuditSlots(priorities_, seating_, execution_));
      }
      ReportSlots(audit);
    }
    return FindBlockingSets(suspect);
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

  void ReportSlots(const SlotAudit& audit) {
    const auto add = [&](FaultKind kind, GroupIndex group, std::span<const Contract> contracts,
                         std::string text) {
      if (Fault* fault = Add(kind)) {
        Describe(*fault, market_.group(group).branch, contracts, std::move(text));
        fault->slot = market_.id(group);
      }
    };
    for (const auto& [contract, group] : audit.unacceptable) {
      add(FaultKind::kWrongSlot, group, {&contract, 1},
          absl::StrCat(ContractName(market_, contract), " is not eligible for ",
                       SeatsName(market_, group)));
    }
    for (const GroupIndex group : audit.overfull) {
      const Standing& standing = audit.standings[group];
      add(FaultKind::kWrongSlot, group, {},
          absl::StrCat(SeatsName(market_, group), " hold ", Count(standing.filled, "contract"),
                       " but number ", standing.capacity));
    }
    for (const auto& [contract, group] : audit.blocks) {
      const Standing& standing = audit.standings[group];
      const bool earlier_slot = contract.choice == seating_[contract.agent].choice;
      add(FaultKind::kBlockingSlot, group, {&contract, 1},
          absl::StrCat(ContractName(market_, contract), " blocks at ", SeatsName(market_, group),
                       ": ",
                       earlier_slot ? "they come before the seat that it holds"
                                    : "the agent prefers it to what they got",
                       ", and ",
                       standing.full()
                           ? "it has priority over " + PlaceName(market_.id(standing.cutoff.agent),
                                                                 market_.terms(standing.cutoff))
                           : "one of them is not filled"));
    }
    Found(FaultKind::kWrongSlot) += audit.unacceptable_count - audit.unacceptable.size();
    Found(FaultKind::kBlockingSlot) += audit.block_count - audit.blocks.size();
  }

  absl::Status FindBlockingSets(const std::vector<bool>& suspect) {
    if (std::ranges::find(suspect, true) == suspect.end()) return absl::OkStatus();
    ByBranch sets(held_.size());  // First A, and then C^b(A) if it blocks.
    MemoryMeter memory(execution_);
    for (const AgentIndex agent : market_.agents()) {
      const Seat& seat = seating_[agent];
      const uint32_t liked = market_.preferred_count(agent, seat) + seat.matched();
      if (!memory.Add(size_t{liked} * 3 * sizeof(Contract))) return memory.Check();
      for (uint32_t choice = 1; choice <= liked; ++choice) {
        const Contract contract = market_.contract(agent, choice);
        if (suspect[contract.branch.value()]) sets[contract.branch].push_back(contract);
      }
    }
    const auto is_new = [&](const Contract& contract) {
      return seating_[contract.agent].choice != contract.choice;
    };
    RETURN_IF_ERROR(ParallelFor(execution_, sets.size(), 64, [&](size_t begin, size_t end) {
      for (BranchIndex branch(begin); branch < BranchIndex(end); ++branch) {
        std::vector<Contract> chosen;
        for (const Placement& each : Choose(priorities_, branch, sets[branch], execution_))
          chosen.push_back(each.contract);
        // With nothing new, it is C^b(Y), which does not count as a blocking set.
        if (std::ranges::none_of(chosen, is_new)) chosen.clear();
        std::ranges::sort(
            chosen, {}, [&](const Contract& each) { return std::pair(!is_new(each), each.agent); });
        sets[branch] = std::move(chosen);
      }
    }));
    for (const BranchIndex branch : market_.branches()) {
      const std::span<const Contract> set = sets[branch];
      Fault* fault = set.empty() ? nullptr : Add(FaultKind::kBlockingSet);
      if (fault == nullptr) continue;
      const size_t added = std::ranges::count_if(set, is_new);
      Describe(
          *fault, branch, set,
          absl::StrCat(Name(branch), " would take ", SetName(market_, set.first(added)),
                       " and keep ", set.size() - added, " of its ",
                       Count(held_[branch].size(), "contract"), ", and those agents would gain"));
    }
    return absl::OkStatus();
  }

  void CompareWithMechanism() {
    for (const AgentIndex agent : market_.agents()) {
      if (execution_.Cancelled()) return;
      const Seat& right = mechanism_.seating[agent];
      const Claim* claim = claim_of_[agent];
      const bool same = claim == nullptr
                            ? !right.matched()
                            : right.matched() && seating_[agent].choice == right.choice &&
                                  (claim->slot.empty() || named_[agent] == right.group);
      if (same) continue;
      if (!right.matched()) {
        Add(FaultKind::kDiffersFromMechanism, *claim,
            [] { return "the mechanism leaves this agent unmatched"; });
        continue;
      }
      const Contract contract = market_.contract(agent, right.choice);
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
  Priorities priorities_;
  IndexedVector<AgentIndex, const Claim*> claim_of_;
  Seating seating_;  // An agent whose contract is not in their list counts as unmatched.
  IndexedVector<AgentIndex, GroupIndex> named_;
  ByBranch held_;
  IndexedVector<BranchIndex, uint8_t> irrational_;
  absl::flat_hash_map<BranchIndex, absl::flat_hash_map<absl::string_view, GroupIndex>> group_index_;
  std::array<size_t, 6> found_ = {};  // By kind.
  std::array<std::vector<Fault>, 6> listed_;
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
