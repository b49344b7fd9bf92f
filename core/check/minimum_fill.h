#ifndef SLOTMATCH_CORE_CHECK_MINIMUM_FILL_H_
#define SLOTMATCH_CORE_CHECK_MINIMUM_FILL_H_

#include <map>
#include <span>
#include <vector>

#include "core/market/policies.h"

namespace slotmatch {

// The most minimum seats that a growing set of contracts can fill, each counting for one minimum.
class MinimumFill {
 public:
  explicit MinimumFill(std::span<const Minimum> minimums);

  // The minimums for which one more contract would raise the seats filled: those with a free seat,
  // and those from which somebody could move to one of these.
  MinimumSet open() const { return open_; }
  int64_t filled(size_t minimum) const { return minimums_[minimum].count - free_[minimum]; }

  // Adds `count` contracts that count for `set`, and returns whether that raised the seats filled.
  bool Add(MinimumSet set, int64_t count = 1);

 private:
  // A move that frees a seat of a minimum, one step nearer to a free one.
  struct Move {
    MinimumSet set;
    int to;
  };

  void FindOpen();

  std::span<const Minimum> minimums_;
  std::vector<int64_t> free_;
  std::map<std::pair<MinimumSet, int>, int64_t> seated_;  // By what they count for, and where.
  std::vector<Move> moves_;
  MinimumSet open_ = 0, with_free_ = 0;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHECK_MINIMUM_FILL_H_
