#include "core/check/minimum_fill.h"

#include <algorithm>
#include <bit>

namespace slotmatch {

MinimumFill::MinimumFill(std::span<const Minimum> minimums)
    : minimums_(minimums), moves_(minimums.size()) {
  for (const Minimum& minimum : minimums) free_.push_back(minimum.count);
  FindOpen();
}

void MinimumFill::FindOpen() {
  with_free_ = 0;
  for (size_t i = 0; i < free_.size(); ++i) with_free_ |= MinimumSet{free_[i] > 0} << i;
  open_ = with_free_;
  for (MinimumSet known = 0; known != open_;) {
    known = open_;
    for (const auto& [place, count] : seated_) {
      const auto [set, at] = place;
      if (count == 0 || (open_ >> at & 1) != 0 || (set & known) == 0) continue;
      open_ |= MinimumSet{1} << at;
      moves_[at] = {set, std::countr_zero(set & known)};
    }
  }
}

bool MinimumFill::Add(MinimumSet set, int64_t count) {
  const bool raises = count > 0 && (set & open_) != 0;
  while (count > 0 && (set & open_) != 0) {
    const int first = std::countr_zero((set & with_free_) != 0 ? set & with_free_ : set & open_);
    int64_t seats = count;
    int at = first;
    for (; free_[at] == 0; at = moves_[at].to)
      seats = std::min(seats, seated_[{moves_[at].set, at}]);
    seats = std::min(seats, free_[at]);
    for (at = first; free_[at] == 0; at = moves_[at].to) {
      seated_[{moves_[at].set, at}] -= seats;
      seated_[{moves_[at].set, moves_[at].to}] += seats;
    }
    free_[at] -= seats;
    seated_[{set, first}] += seats;
    count -= seats;
    FindOpen();
  }
  return raises;
}

}  // namespace slotmatch
