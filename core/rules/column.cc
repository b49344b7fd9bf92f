#include "core/rules/column.h"

#include <algorithm>
#include <cstring>

namespace slotmatch {

const char* TypeName(Type type) {
  return type == Type::kNumber ? "a number" : type == Type::kText ? "text" : "a flag";
}

void Column::SetAll(size_t first_row, std::span<const int32_t> numbers) {
  if (form_ == kWhole && std::ranges::find(numbers, kMissingWhole) == numbers.end()) {
    std::ranges::copy(numbers, whole_.begin() + first_row);
    return;
  }
  for (size_t i = 0; i < numbers.size(); ++i) Set(first_row + i, numbers[i]);
}

void Column::SetAll(size_t first_row, std::span<const bool> flags) {
  static_assert(sizeof(bool) == sizeof(int8_t));
  if (!flags.empty()) std::memcpy(flags_.data() + first_row, flags.data(), flags.size());
}

void Column::Extend(size_t rows) {
  if (form_ == kFlags) return flags_.resize(size() + rows, kMissingFlag);
  if (form_ == kWhole) return whole_.resize(size() + rows, kMissingWhole);
  real_.resize(size() + rows, kMissing);
}

void Column::Widen() {
  real_.resize(whole_.size());
  for (size_t row = 0; row < whole_.size(); ++row) real_[row] = At(row);
  form_ = kReal;
  whole_ = LargeVector<int32_t>();
}

void Column::Measure(const Execution& execution) {
  if (execution.Cancelled()) return;
  if (form_ == kFlags) {
    range_ = {0, 1, 1};
    return;
  }
  if (form_ == kWhole) {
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
