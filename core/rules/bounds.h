// Bounds on an expression's values for one agent at many branches, or for many agents at one
// branch.

#ifndef SLOTMATCH_CORE_RULES_BOUNDS_H_
#define SLOTMATCH_CORE_RULES_BOUNDS_H_

#include <algorithm>
#include <span>
#include <vector>

#include "core/rules/expression.h"

namespace slotmatch {

// Values from `low` to `high`, of which there are none if `low` is the higher, and perhaps missing.
struct Bounds {
  static Bounds Of(double value) {
    return std::isnan(value) ? Bounds{.missing = true} : Bounds{value, value};
  }
  static Bounds Anything() { return {-HUGE_VAL, HUGE_VAL, true}; }

  bool has_values() const { return low <= high; }
  void Add(const Bounds& other) {
    low = std::min(low, other.low);
    high = std::max(high, other.high);
    missing |= other.missing;
  }

  double low = HUGE_VAL, high = -HUGE_VAL;
  bool missing = false;
};

class Bounder {
 public:
  // Adds the columns that the expression reads of the many, branches or else agents, to `columns`,
  // unless they are there.
  Bounder(const Expression& expression, bool over_branches, std::vector<const Column*>& columns);

  // Bounds that hold for `contract` with any of the many whose values of `columns` lie within
  // `box`.
  Bounds Over(const Contract& contract, std::span<const Bounds> box) const;

 private:
  Bounds Compute(const Contract& contract, std::span<const Bounds> box) const;

  const Expression* expression_;
  bool varies_ = false;
  size_t column_ = 0;
  std::vector<Bounder> operands_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_RULES_BOUNDS_H_
