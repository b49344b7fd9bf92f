#include "core/rules/column.h"

#include <algorithm>

namespace slotmatch {

const char* TypeName(Type type) {
  return type == Type::kNumber ? "a number" : type == Type::kText ? "text" : "a flag";
}

void Column::SetAll(size_t first_row, std::span<const int32_t> values) {
  if (is_whole_ && std::ranges::find(values, kMissingWhole) == values.end()) {
    std::ranges::copy(values, whole_.begin() + first_row);
    return;
  }
  for (size_t i = 0; i < values.size(); ++i) Set(first_row + i, values[i]);
}

void Column::Widen() {
  real_.resize(whole_.size());
  for (size_t row = 0; row < whole_.size(); ++row) real_[row] = At(row);
  is_whole_ = false;
  whole_ = LargeVector<int32_t>();
}

void Column::Measure(const Execution& execution) {
  if (execution.Cancelled()) return;
  if (is_whole_) {
    int32_t min = std::numeric_limits<int32_t>::max(), max = kMissingWhole;
    for (const int32_t value : whole_) {
      min = std::min(min, value == kMissingWhole ? min : value);
      max = std::max(max, value);
    }
    if (min <= max) range_ = {static_cast<double>(min), static_cast<double>(max), 1};
    return;
  }
  // Looks for the power of ten at which every value is the double nearest to a short decimal.
  // Such a value is also the nearest to that decimal written with more digits.
  range_ = {HUGE_VAL, -HUGE_VAL, 1};
  for (const double value : real_) {
    if (execution.Cancelled()) return;
    if (std::isnan(value)) continue;
    range_.min = std::min(range_.min, value);
    range_.max = std::max(range_.max, value);
    while (range_.scale != 0 && std::rint(value * range_.scale) / range_.scale != value) {
      range_.scale = range_.scale < 1e6 ? range_.scale * 10 : 0;
    }
  }
  if (std::max(-range_.min, range_.max) * range_.scale > 1e14) range_.scale = 0;
}

}  // namespace slotmatch
