// The priority order Π^s of a slot, written as it is defined. The audits use only this. The solver
// uses packed keys, and this where they tie.

#ifndef SLOTMATCH_CORE_PRIORITY_PRIORITY_H_
#define SLOTMATCH_CORE_PRIORITY_PRIORITY_H_

#include "core/market/market.h"
#include "core/priority/lottery.h"

namespace slotmatch {

// Whether the group ranks the contract above leaving a slot empty.
inline bool Accepts(const SlotGroup& group, const Contract& contract) {
  if (group.rule == nullptr) return group.ranking->contains(contract.index);
  return !group.rule->eligible || group.rule->eligible->Holds(contract);
}

enum class Decider { kNone, kSortKey, kRanking, kLottery, kAgentId, kOwnOrder };

struct Comparison {
  bool first_wins = false;
  Decider decider = Decider::kNone;  // kNone if the two are one contract.
  size_t key = 0;                    // For kSortKey.
};

class Priorities {
 public:
  Priorities(const Market& market, const Lottery& lottery) : market_(market), lottery_(lottery) {}

  const Market& market() const { return market_; }
  const Lottery& lottery() const { return lottery_; }

  // Compares two contracts that `group` accepts.
  Comparison Compare(const SlotGroup& group, const Contract& a, const Contract& b) const;
  bool Prefers(const SlotGroup& group, const Contract& a, const Contract& b) const {
    return Compare(group, a, b).first_wins;
  }

 private:
  const Market& market_;
  const Lottery& lottery_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_PRIORITY_PRIORITY_H_
