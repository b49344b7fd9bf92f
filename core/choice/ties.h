// `admit_ties` and `admit_twins`: a group keeps a class of tied offers, whole, for as long as its
// better offers leave it any room.

#ifndef SLOTMATCH_CORE_CHOICE_TIES_H_
#define SLOTMATCH_CORE_CHOICE_TIES_H_

#include "core/choice/group_state.h"

namespace slotmatch {

struct TieGroup {
  static void Add(const GroupChange& change, const Held& held);
  static void Trim(const GroupChange& change);
  // Rejects the whole class that the group would take last.
  static void RejectLast(const GroupChange& change);

  // The offers of the last class that use none of their branch's seats, since they are beyond the
  // group's room, and those that use one that was not theirs already.
  struct LastClass {
    int64_t extra = 0, new_seats = 0;
  };
  static LastClass Weigh(const GroupChange& change);
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_TIES_H_
