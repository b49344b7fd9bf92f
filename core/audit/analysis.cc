#include "core/audit/analysis.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/base/violations.h"

namespace slotmatch {
namespace {

constexpr size_t kMostOfEach = 64, kMostAtABranch = 16, kMostOutcomes = 2'000'000;

absl::Status TooLarge(absl::string_view has, size_t limit) {
  return FieldError("market",
                    absl::StrCat("has ", has, "; analyze takes at most ", WithCommas(limit)));
}

// Tries every way to give each agent one contract or none.
class Enumeration {
 public:
  Enumeration(const Market& market, const std::vector<ChoiceTable>& tables,
              const Execution& execution)
      : market_(market),
        tables_(tables),
        memory_(execution),
        bit_(market.contract_count()),
        held_(tables.size()),
        liked_(tables.size()) {
    for (const ChoiceTable& table : tables) {
      for (size_t i = 0; i < table.contracts.size(); ++i)
        bit_[table.contracts[i].index] = ChoiceTable::Set{1} << i;
    }
  }

  absl::StatusOr<std::vector<StableOutcome>> Run() {
    Assign(AgentIndex(0));
    RETURN_IF_ERROR(memory_.Check());
    return std::move(stable_);
  }

 private:
  // The depth is at most kMostOfEach.
  void Assign(AgentIndex agent) {
    if (!memory_.Add(0)) return;
    if (agent == market_.agents().last) {
      for (size_t branch = 0; branch < tables_.size(); ++branch) {
        if (tables_[branch].choice[liked_[branch]] != held_[branch]) return;
      }
      if (memory_.Add(200 + contracts_.size() * 32)) stable_.push_back({contracts_});
      return;
    }
    for (uint32_t choice = 1; choice <= market_.list_length(agent); ++choice) {
      const Contract contract = market_.contract(agent, choice);
      liked_[contract.branch.value()] ^= bit_[contract.index];
      held_[contract.branch.value()] ^= bit_[contract.index];
      contracts_.push_back(contract);
      Assign(agent + 1);
      contracts_.pop_back();
      held_[contract.branch.value()] ^= bit_[contract.index];
    }
    Assign(agent + 1);
    for (uint32_t choice = 1; choice <= market_.list_length(agent); ++choice) {
      const Contract contract = market_.contract(agent, choice);
      liked_[contract.branch.value()] ^= bit_[contract.index];
    }
  }

  const Market& market_;
  const std::vector<ChoiceTable>& tables_;
  MemoryMeter memory_;
  IndexedVector<ContractIndex, ChoiceTable::Set> bit_;
  std::vector<ChoiceTable::Set> held_, liked_;  // Y_b, and the set A of verdict.h.
  std::vector<Contract> contracts_;
  std::vector<StableOutcome> stable_;
};

Seating SeatingOf(const Priorities& priorities, const std::vector<Contract>& contracts) {
  Seating seating(priorities.market().agents().size());
  for (const BranchIndex branch : priorities.market().branches()) {
    std::vector<Contract> held = contracts;
    std::erase_if(held, [&](const Contract& contract) { return contract.branch != branch; });
    for (const auto& [contract, group] : Choose(priorities, branch, held))
      seating[contract.agent] = {contract.choice, group};
  }
  return seating;
}

}  // namespace

absl::Status CheckAnalyzable(size_t agents, size_t contracts, size_t branches, size_t groups) {
  for (const auto& [count, noun] : {std::pair{contracts, "contract"},
                                    {agents, "agent"},
                                    {branches, "branch"},
                                    {groups, "slot group"}}) {
    if (count > kMostOfEach) return TooLarge(Count(count, noun), kMostOfEach);
  }
  return absl::OkStatus();
}

absl::Status CheckAnalyzable(const Market& market) {
  RETURN_IF_ERROR(CheckAnalyzable(market.agents().size(), market.contract_count(),
                                  market.branches().size(), market.groups().size()));
  for (const BranchIndex branch : market.branches()) {
    const size_t count = market.ContractsAt(branch).size();
    if (count > kMostAtABranch)
      return TooLarge(absl::StrCat(count, " contracts at branch ", Quote(market.id(branch))),
                      kMostAtABranch);
  }
  double outcomes = 1;
  for (const AgentIndex agent : market.agents()) outcomes *= market.list_length(agent) + 1;
  if (outcomes > kMostOutcomes)
    return TooLarge(absl::StrCat(FormatNumber(outcomes), " possible outcomes"), kMostOutcomes);
  return absl::OkStatus();
}

absl::StatusOr<Analysis> Analyze(const Market& market, const Clearing& mechanism,
                                 const Execution& execution) {
  RETURN_IF_ERROR(CheckAnalyzable(market));
  const Priorities priorities(market, mechanism.lottery);
  Analysis analysis;
  std::vector<ChoiceTable> tables;
  for (const BranchIndex branch : market.branches()) {
    ASSIGN_OR_RETURN(tables.emplace_back(), ChoiceTable::Of(priorities, branch, execution));
    analysis.counterexamples.push_back(FindCounterexamples(tables.back()));
  }
  ASSIGN_OR_RETURN(analysis.stable_outcomes, Enumeration(market, tables, execution).Run());

  // Each agent's best choice in any stable outcome; an agent-optimal one gives them all.
  absl::flat_hash_map<AgentIndex, uint32_t> best;
  for (const StableOutcome& outcome : analysis.stable_outcomes) {
    for (const Contract& contract : outcome.contracts) {
      uint32_t& choice = best.try_emplace(contract.agent, contract.choice).first->second;
      choice = std::min(choice, contract.choice);
    }
  }
  for (StableOutcome& outcome : analysis.stable_outcomes) {
    const Seating seating = SeatingOf(priorities, outcome.contracts);
    ASSIGN_OR_RETURN(const SlotAudit audit,
                     AuditSlots(market, mechanism.lottery, seating, execution));
    outcome.slot_stable = audit.passed();
    outcome.matches_mechanism = seating == mechanism.seating;
    outcome.agent_optimal = std::ranges::all_of(
        best, [&](const auto& each) { return seating[each.first].choice == each.second; });
  }
  return analysis;
}

}  // namespace slotmatch
