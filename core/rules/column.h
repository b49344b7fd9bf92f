// The values that rules read. Every value is a double: a number is itself, a flag is 0 or 1, text
// is its place in the market's sorted dictionary, and a missing value is NaN.

#ifndef SLOTMATCH_CORE_RULES_COLUMN_H_
#define SLOTMATCH_CORE_RULES_COLUMN_H_

#include <cmath>
#include <cstdint>
#include <limits>
#include <span>

#include "core/base/execution.h"
#include "core/base/index.h"
#include "core/base/prefetch.h"

namespace slotmatch {

inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

// kUnknown is the type of an optional attribute that nobody has.
enum class Type : uint8_t { kUnknown, kNumber, kText, kFlag };

// "a number", "text" or "a flag".
const char* TypeName(Type type);

// What a column has a row for.
enum class Scope : uint8_t { kAgent, kContract, kBranch };

// A contract, with all that locates its values.
struct Contract {
  bool exists() const { return index.exists(); }
  uint32_t row(Scope scope) const {
    return scope == Scope::kAgent      ? agent.value()
           : scope == Scope::kContract ? index.value()
                                       : branch.value();
  }

  ContractIndex index = ContractIndex::None();
  AgentIndex agent = AgentIndex::None();
  BranchIndex branch = BranchIndex::None();
  uint32_t choice : 31 = 0;  // From 1; 0 if the agent did not list it.
  bool family_seated : 1 = false;
};

// Bounds on values other than missing ones. If `scale` is not 0, rounding value × scale to an
// integer keeps distinct values distinct.
struct ValueRange {
  double min = 0, max = 0;
  double scale = 1;
};

// One attribute's values: four bytes a row while all are whole, and eight otherwise.
class Column {
 public:
  static constexpr int32_t kMissingWhole = std::numeric_limits<int32_t>::min();

  // Every row starts missing.
  Column(Type type, Scope scope, size_t rows)
      : type_(type), scope_(scope), whole_(rows, kMissingWhole) {}

  Type type() const { return type_; }
  Scope scope() const { return scope_; }
  size_t size() const { return is_whole_ ? whole_.size() : real_.size(); }

  double At(size_t row) const {
    if (!is_whole_) return real_[row];
    return whole_[row] == kMissingWhole ? kMissing : whole_[row];
  }
  double For(const Contract& contract) const { return At(contract.row(scope_)); }
  // The rows themselves if all are whole or kMissingWhole, and otherwise null.
  const int32_t* whole() const { return is_whole_ ? whole_.data() : nullptr; }
  void Prefetch(size_t row) const {
    PrefetchLine(is_whole_ ? static_cast<const void*>(whole_.data() + row) : real_.data() + row);
  }

  // `value` must be finite.
  void Set(size_t row, double value) {
    if (is_whole_) {
      if (std::abs(value) <= std::numeric_limits<int32_t>::max() &&
          value == static_cast<int32_t>(value)) {
        whole_[row] = static_cast<int32_t>(value);
        return;
      }
      Widen();
    }
    real_[row] = value;
  }

  // Sets the rows from `first_row` on.
  void SetAll(size_t first_row, std::span<const int32_t> values);

  // Adds rows, which start missing.
  void Extend(size_t rows) {
    is_whole_ ? whole_.resize(size() + rows, kMissingWhole) : real_.resize(size() + rows, kMissing);
  }

  // Computes range(). Call it after the last Set().
  void Measure(const Execution& execution);
  const ValueRange& range() const { return range_; }

 private:
  void Widen();

  Type type_;
  Scope scope_;
  bool is_whole_ = true;
  LargeVector<int32_t> whole_;
  LargeVector<double> real_;
  ValueRange range_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_RULES_COLUMN_H_
