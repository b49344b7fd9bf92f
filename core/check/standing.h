// How a slot group is filled, and what follows from that for any other contract. The check and the
// explanations both ask this, so an explanation is the check's own evidence.

#ifndef SLOTMATCH_CORE_CHECK_STANDING_H_
#define SLOTMATCH_CORE_CHECK_STANDING_H_

#include <memory>
#include <vector>

#include "core/priority/priority.h"

namespace slotmatch {

// The last contract that a limit let in. A group takes those for its minimums before all others.
struct Cutoff : Contract {
  bool for_minimum = false;
};

struct MinimumStanding {
  uint32_t filled = 0;
  // Once it is closed, no contract that counts for it can raise the minimum seats filled.
  bool closed = false;
  Contract cutoff;  // The contract that closed it, unless holders did.
  bool tie_at_cutoff = false;
};

// What only some groups need.
struct StandingDetail {
  // A party taken on its merits, with the seats used once it was.
  struct Party {
    Contract contract;
    int64_t seats, new_seats;  // The second leaves out held contracts.
  };

  std::vector<MinimumStanding> minimums;
  std::vector<Party> parties;  // In order of priority.
  int64_t spare = 0;           // Of the branch's seats, when the group began to choose.
  int64_t vacant = 0;          // The seats that could be filled without moving anyone.
};

struct Standing {
  bool full() const { return filled >= capacity; }

  int64_t capacity = 0;  // With the slots received from other groups.
  int64_t filled = 0;
  int64_t kept = 0;            // Those of the seats filled that are holders', or other stages'.
  uint32_t tied_over = 0;      // Those beyond capacity by a tie rule.
  Cutoff cutoff;               // Of those taken on their merits.
  bool tie_at_cutoff = false;  // Another agent wanted a slot and lost only the lottery.
  // Whether the seats of the whole branch, or of the pool, had run out once this group had chosen.
  bool limited = false;
  Cutoff limit_cutoff;
  std::shared_ptr<StandingDetail> detail;
};

using Standings = IndexedVector<GroupIndex, Standing>;

// A group's answer to an acceptable contract, had it been offered beside those that it holds.
struct Ruling {
  enum Kind { kTaken, kGroupFull, kLimitReached, kTooLarge };

  Kind kind = kTaken;
  int minimum = -1;  // The first of the group's minimums whose seats the contract would raise.
  int64_t seats_left = 0;  // For parties: at the contract's turn.
};

Ruling RuleOn(const Priorities& priorities, const SlotGroup& group, const Standing& standing,
              const Contract& contract);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHECK_STANDING_H_
