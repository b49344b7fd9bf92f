// The priority order Π^s of a slot, written as it is defined. The audits use only this. The solver
// uses packed keys, and this where they tie.

#ifndef SLOTMATCH_CORE_PRIORITY_PRIORITY_H_
#define SLOTMATCH_CORE_PRIORITY_PRIORITY_H_

#include "core/market/market.h"
#include "core/priority/kinship.h"
#include "core/priority/lottery.h"

namespace slotmatch {

// Whether the group ranks the contract above leaving a slot empty.
inline bool Accepts(const SlotGroup& group, const Contract& contract) {
  if (group.rule == nullptr && !group.ranking->contains(contract.index)) return false;
  const Expression* eligible = group.eligible();
  return eligible == nullptr || eligible->Holds(contract);
}

enum class Decider { kNone, kSortKey, kRanking, kLottery, kAgentId, kOwnOrder };

struct Comparison {
  bool first_wins = false;
  Decider decider = Decider::kNone;  // kNone if the two are one contract.
  size_t key = 0;                    // For kSortKey.
};

// A contract in a slot group: the paper's ⟨x; s⟩.
struct Placement {
  Contract contract;
  GroupIndex group;
};

// A view of all that orders contracts in one draw.
class Priorities {
 public:
  // Without `kinship`, `family.seated` is false.
  Priorities(const Market& market, const Lottery& lottery, const Kinship* kinship = nullptr)
      : market_(market),
        lottery_(lottery),
        kinship_(market.policies().kinship ? kinship : nullptr) {}

  const Market& market() const { return market_; }
  const Lottery& lottery() const { return lottery_; }

  const Kinship* kinship() const { return kinship_; }  // Null if it would change nothing.

  // As Market's, with `family.seated`.
  Contract contract(AgentIndex agent, uint32_t choice) const {
    Contract contract = market_.contract(agent, choice);
    if (kinship_ != nullptr) contract.family_seated = kinship_->Seated(contract.index);
    return contract;
  }
  Contract unlisted(AgentIndex agent, BranchIndex branch) const {
    Contract contract = market_.unlisted(agent, branch);
    if (kinship_ != nullptr && !market_.hold(agent).exists())
      contract.family_seated = kinship_->SeatedAt(agent, branch);
    return contract;
  }
  Contract contract(AgentIndex agent, const Seat& seat) const {
    return seat.listed() ? contract(agent, seat.choice)
                         : unlisted(agent, market_.group(seat.group).branch);
  }

  // Compares two contracts that `group`, or its pool, accepts.
  Comparison Compare(const SlotGroup& group, const Contract& a, const Contract& b) const;
  bool Prefers(const SlotGroup& group, const Contract& a, const Contract& b) const {
    return Compare(group, a, b).first_wins;
  }

 private:
  const Market& market_;
  const Lottery& lottery_;
  const Kinship* kinship_;
};

// Whether a tie rule treats two contracts that compare so as one.
inline bool AreTied(TieRule rule, const Comparison& comparison) {
  return rule != TieRule::kNone && comparison.decider != Decider::kSortKey &&
         (rule == TieRule::kAll || comparison.decider != Decider::kLottery);
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_PRIORITY_PRIORITY_H_
