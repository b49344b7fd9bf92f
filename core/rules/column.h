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

// One attribute's values. A row takes a byte if they are flags, four while all are whole, and
// otherwise eight.
class Column {
 public:
  static constexpr int8_t kMissingFlag = -1;
  static constexpr int32_t kMissingWhole = std::numeric_limits<int32_t>::min();

  // Every row starts missing.
  Column(Type type, Scope scope, size_t rows, const Execution& execution)
      : type_(type), scope_(scope), form_(type == Type::kFlag ? kFlags : kWhole) {
    form_ == kFlags ? ReserveOnThreads(flags_, rows, execution)
                    : ReserveOnThreads(whole_, rows, execution);
    Extend(rows);
  }

  Type type() const { return type_; }
  Scope scope() const { return scope_; }
  size_t size() const { return flags_.size() + whole_.size() + real_.size(); }

  double At(size_t row) const {
    if (form_ == kWhole) return whole_[row] == kMissingWhole ? kMissing : whole_[row];
    if (form_ == kFlags) return flags_[row] == kMissingFlag ? kMissing : flags_[row];
    return real_[row];
  }
  double For(const Contract& contract) const { return At(contract.row(scope_)); }
  // The rows themselves if they are in that form, and otherwise null.
  const int8_t* flags() const { return form_ == kFlags ? flags_.data() : nullptr; }
  const int32_t* whole() const { return form_ == kWhole ? whole_.data() : nullptr; }
  void Prefetch(size_t row) const {
    PrefetchLine(form_ == kWhole   ? static_cast<const void*>(whole_.data() + row)
                 : form_ == kFlags ? static_cast<const void*>(flags_.data() + row)
                                   : real_.data() + row);
  }

  // `value` must be finite, and for a flag 0 or 1.
  void Set(size_t row, double value) {
    if (form_ == kFlags) {
      flags_[row] = static_cast<int8_t>(value);
      return;
    }
    if (form_ == kWhole) {
      if (std::abs(value) <= std::numeric_limits<int32_t>::max() &&
          value == static_cast<int32_t>(value)) {
        whole_[row] = static_cast<int32_t>(value);
        return;
      }
      Widen();
    }
    real_[row] = value;
  }

  // Each sets the rows from `first_row` on, in a column of that type.
  void SetAll(size_t first_row, std::span<const int32_t> numbers);
  void SetAll(size_t first_row, std::span<const bool> flags);

  // Adds rows, which start missing.
  void Extend(size_t rows);

  // Computes range(). Call it after the last Set().
  void Measure(const Execution& execution);
  const ValueRange& range() const { return range_; }

 private:
  enum Form : uint8_t { kFlags, kWhole, kReal };

  void Widen();

  Type type_;
  Scope scope_;
  Form form_;  // Which of the next three holds the rows.
  LargeVector<int8_t> flags_;
  LargeVector<int32_t> whole_;
  LargeVector<double> real_;
  ValueRange range_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_RULES_COLUMN_H_
