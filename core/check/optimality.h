// Proves that a slot-stable outcome of plain groups and transfers is the agents' best one.
//
// Each group has a next in line: the best contract that waits for it, or if none does, the next in
// line of the group that it passes its unfilled slots to. Draw an arrow from the group to the one
// that now seats that agent. Along a cycle of arrows everyone could move up and the outcome stay
// slot-stable. Without a cycle, no slot-stable outcome is better for anyone.

#ifndef SLOTMATCH_CORE_CHECK_OPTIMALITY_H_
#define SLOTMATCH_CORE_CHECK_OPTIMALITY_H_

#include <vector>

#include "core/check/waiting.h"

namespace slotmatch {

// The moves along one cycle, or none. `waiting` must have checked `seating`, and found no block.
std::vector<Placement> FindImprovement(const Market& market, const Seating& seating,
                                       const Waiting& waiting);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHECK_OPTIMALITY_H_
