#ifndef SLOTMATCH_CLIENT_ROUNDS_CUT_LISTS_H_
#define SLOTMATCH_CLIENT_ROUNDS_CUT_LISTS_H_

#include <span>

#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

inline constexpr int kLeaves = -1;

// Keeps the first `lengths[i]` contracts of agent i, or with kLeaves removes the agent. The market
// must be valid, and its blocks without held seats.
void CutLists(std::span<const int> lengths, v1::Market& market);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_ROUNDS_CUT_LISTS_H_
