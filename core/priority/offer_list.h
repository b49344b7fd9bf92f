#ifndef SLOTMATCH_CORE_PRIORITY_OFFER_LIST_H_
#define SLOTMATCH_CORE_PRIORITY_OFFER_LIST_H_

#include "core/base/execution.h"
#include "core/priority/priority.h"

namespace slotmatch {

// The contracts that an agent offers, in order. It is their list, with those where their family is
// seated first if they follow it, and cut at a held contract.
class OfferList {
 public:
  // `priorities` must outlive this.
  OfferList(const Priorities& priorities, AgentIndex agent)
      : priorities_(priorities),
        agent_(agent),
        length_(priorities.market().list_length(agent)),
        hold_(priorities.market().hold(agent)),
        follows_(!priorities.market().data().families.follows.empty() &&
                 priorities.market().data().families.follows[agent.value()]) {}

  const Hold& hold() const { return hold_; }

  // Both give a contract that does not exist at the list's end.
  Contract first() const { return hold_.final ? Held() : From(1, follows_); }
  Contract after(const Contract& contract) const {
    return hold_.Is(contract) ? Contract()
                              : From(contract.choice + 1, follows_ && contract.family_seated);
  }

  // Whether the agent likes `a` better than `b`. A contract that they did not list comes last.
  bool Prefers(const Contract& a, const Contract& b) const {
    if (a.choice == 0 || b.choice == 0) return a.choice != 0;
    return follows_ && a.family_seated != b.family_seated ? a.family_seated : a.choice < b.choice;
  }
  // Whether a listed contract is among those offered.
  bool Has(const Contract& contract) const {
    return !hold_.exists() || hold_.Is(contract) || (!hold_.final && Prefers(contract, Held()));
  }

 private:
  Contract Held() const { return priorities_.contract(agent_, Seat{hold_.choice, hold_.group}); }

  Contract From(uint32_t choice, bool at_front) const {
    for (;; ++choice) {
      if (choice > length_ && std::exchange(at_front, false)) choice = 1;
      if (choice > length_) return hold_.exists() ? Held() : Contract();
      const Contract contract = priorities_.contract(agent_, choice);
      if (!follows_ || contract.family_seated == at_front) return contract;
    }
  }

  const Priorities& priorities_;
  AgentIndex agent_;
  uint32_t length_;
  Hold hold_;
  bool follows_;
};

// Calls `visit(contract, group)` on each pair that the agent prefers to `seat` in the agent-slot
// market (section 3.1), best first: better contracts anywhere, then their own in earlier groups.
template <typename Visitor>
void ForEachPreferred(const Priorities& priorities, AgentIndex agent, const Seat& seat,
                      const Execution& execution, const Visitor& visit) {
  const Market& market = priorities.market();
  const auto visit_groups = [&](const Contract& contract) {
    IndexRange<GroupIndex> groups = market.groups(contract.branch);
    if (contract.choice == seat.choice) groups.last = seat.group;
    for (const GroupIndex group : groups) {
      if (execution.Cancelled()) return false;
      visit(contract, group);
    }
    return contract.choice != seat.choice;
  };
  if (!market.policies().held && priorities.kinship() == nullptr) {
    const uint32_t length = market.list_length(agent);
    for (uint32_t choice = 1; choice <= length && visit_groups(market.contract(agent, choice));)
      ++choice;
    return;
  }
  const OfferList list(priorities, agent);
  for (Contract each = list.first(); each.choice != 0 && visit_groups(each);)
    each = list.after(each);
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_PRIORITY_OFFER_LIST_H_
