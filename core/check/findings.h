// What the check of an outcome finds.

#ifndef SLOTMATCH_CORE_CHECK_FINDINGS_H_
#define SLOTMATCH_CORE_CHECK_FINDINGS_H_

#include <algorithm>
#include <vector>

#include "core/check/standing.h"

namespace slotmatch {

// The first few faults of one kind, and how many there are.
template <typename T>
struct Faults {
  static constexpr size_t kMostListed = 100;

  void Add(const T& fault) {
    if (count++ < kMostListed) listed.push_back(fault);
  }
  void Add(const Faults& more) {
    for (const T& fault : more.listed) Add(fault);
    count += more.count - more.listed.size();
  }

  std::vector<T> listed;
  size_t count = 0;
};

// More seats were given than a group had, or than its branch or pool had.
struct Overfill {
  enum Kind { kGroup, kBranch, kPool };

  Kind kind;
  GroupIndex group;
  int64_t filled, capacity;
};

// A contract that both its agent and a group want.
struct Block {
  Contract contract;
  GroupIndex group;
  Contract displaced;  // If there is no room for it as things are.
};

struct FallbackFault {
  enum Kind {
    kNotAllowed,  // The pair is not one that the fallback considers.
    kNoSeat,      // The branch had no seat for it at its turn.
    kPassedOver,  // The branch had a seat for it, and the agent got a later one or none.
  };

  Kind kind;
  Contract contract;
};

struct Findings {
  // Whether everyone is where they may be, whatever anyone would prefer.
  bool feasible() const {
    return unacceptable.count + overfull.count + lost.count + fallback.count + misplaced == 0;
  }

  Faults<Placement> unacceptable;  // Held by a group that does not accept it.
  Faults<Overfill> overfull;
  Faults<AgentIndex> lost;  // Holders with neither their seat nor one that they offered before it.
  Faults<Block> blocks;
  size_t blocks_that_fit = 0;  // For parties: those that need nobody to move.
  Faults<FallbackFault> fallback;
  size_t misplaced = 0;  // Fallback seats in another group than would take them.
  // Agents who could all move up to seats that each other leave, and the outcome stay slot-stable.
  std::vector<Placement> improvement;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHECK_FINDINGS_H_
