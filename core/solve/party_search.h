// Looks for a stable outcome where the steps for parties cycle. There may be none, and the
// outcomes are too many to try, so the effort is bounded. It is counted in offers read, and every
// choice goes by the order of ids, so neither the machine nor the input's order changes the result.

#ifndef SLOTMATCH_CORE_SOLVE_PARTY_SEARCH_H_
#define SLOTMATCH_CORE_SOLVE_PARTY_SEARCH_H_

#include <cstdint>

#include "core/solve/pointers.h"

namespace slotmatch {

// Moves one agent at a time, with a jolt now and then, for about `effort`. Then tries every outcome
// of each unsettled part of the market that has at most 16 agents. Returns whether all are settled.
bool SearchForStability(Pointers& pointers, const Vacancies& pinned, uint64_t effort,
                        const Execution& execution);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_SOLVE_PARTY_SEARCH_H_
