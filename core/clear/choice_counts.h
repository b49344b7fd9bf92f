#ifndef SLOTMATCH_CORE_CLEAR_CHOICE_COUNTS_H_
#define SLOTMATCH_CORE_CLEAR_CHOICE_COUNTS_H_

#include <vector>

#include "core/market/market.h"

namespace slotmatch {

// How many agents got their 1st, 2nd, … choice, up to the last that anyone got.
inline std::vector<uint32_t> CountChoices(const Seating& seating) {
  std::vector<uint32_t> counts(1);
  for (const Seat& seat : seating) {
    if (seat.choice >= counts.size()) counts.resize(seat.choice + 1);
    ++counts[seat.choice];
  }
  counts.erase(counts.begin());
  return counts;
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CLEAR_CHOICE_COUNTS_H_
