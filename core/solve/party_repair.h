#ifndef SLOTMATCH_CORE_SOLVE_PARTY_REPAIR_H_
#define SLOTMATCH_CORE_SOLVE_PARTY_REPAIR_H_

#include "core/solve/pointers.h"

namespace slotmatch {

// Turns pointers that would not settle into a usable outcome, and writes its seats. It splits no
// party, overfills nothing, keeps every held seat, and leaves no room that a party who wants it
// would fit. The pointers end at those seats. `pinned` is the same again on return.
void RepairParties(Pointers& pointers, Vacancies& pinned, const Execution& execution,
                   Seating& seating);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_SOLVE_PARTY_REPAIR_H_
