#include "core/rules/expression.h"

#include <algorithm>

#include "core/rules/distance.h"

namespace slotmatch {

// C++'s comparisons and arithmetic already treat NaN as the language treats a missing value, but
// for != and division by zero.
double Expression::Compute(const Contract& contract) const {
  const auto operand = [&](size_t i) { return operands[i].Evaluate(contract); };
  const auto holds = [&](const Expression& test) { return test.Holds(contract); };
  switch (op) {
    case Op::kChoice:
      return contract.choice;
    case Op::kFamilySeated:
      return contract.family_seated;
    case Op::kOr:
      return std::ranges::any_of(operands, holds);
    case Op::kAnd:
      return std::ranges::all_of(operands, holds);
    case Op::kNot:
      return !holds(operands[0]);
    case Op::kEqual:
      return operand(0) == operand(1);
    case Op::kNotEqual:
      return std::islessgreater(operand(0), operand(1));
    case Op::kLess:
      return operand(0) < operand(1);
    case Op::kLessEqual:
      return operand(0) <= operand(1);
    case Op::kGreater:
      return operand(0) > operand(1);
    case Op::kGreaterEqual:
      return operand(0) >= operand(1);
    case Op::kIn:
    case Op::kNotIn:
      return ComputeIn(contract);
    case Op::kIsNull:
      return std::isnan(operand(0));
    case Op::kIsNotNull:
      return !std::isnan(operand(0));
    case Op::kAdd:
      return operand(0) + operand(1);
    case Op::kSubtract:
      return operand(0) - operand(1);
    case Op::kMultiply:
      return operand(0) * operand(1);
    case Op::kDivide: {
      const double divisor = operand(1);
      return divisor == 0 ? kMissing : operand(0) / divisor;
    }
    case Op::kNegate:
      return -operand(0);
    case Op::kCase:
      for (size_t i = 0; i + 1 < operands.size(); i += 2) {
        if (holds(operands[i])) return operand(i + 1);
      }
      return operands.size() % 2 == 1 ? operand(operands.size() - 1) : kMissing;
    case Op::kBetween:
    case Op::kNotBetween: {
      const double value = operand(0), low = operand(1), high = operand(2);
      if (std::isunordered(low, high)) return 0;
      return op == Op::kBetween ? low <= value && value <= high : value < low || value > high;
    }
    case Op::kCaseOf: {
      const double value = operand(0);
      for (size_t i = 1; i + 1 < operands.size(); i += 2) {
        if (value == operand(i)) return operand(i + 1);
      }
      return operands.size() % 2 == 0 ? operand(operands.size() - 1) : kMissing;
    }
    default:
      return operands.empty() ? constant : ComputeFunction(contract);
  }
}

double Expression::ComputeFunction(const Contract& contract) const {
  const auto operand = [&](size_t i) { return operands[i].Evaluate(contract); };
  double value = operand(0);
  switch (op) {
    case Op::kAbs:
      return std::abs(value);
    case Op::kFloor:
      return std::floor(value);
    case Op::kRound:
      return std::round(value);
    case Op::kSqrt:
      return value < 0 ? kMissing : std::sqrt(value);
    case Op::kDistance:
      return Distance(value, operand(1), operand(2), operand(3));
    case Op::kCoalesce:
      for (size_t i = 1; i < operands.size() && std::isnan(value); ++i) value = operand(i);
      return value;
    default:
      for (size_t i = 1; i < operands.size() && !std::isnan(value); ++i) {
        const double other = operand(i);
        if (std::isnan(other) || (op == Op::kLeast ? other < value : other > value)) value = other;
      }
      return value;
  }
}

// As in SQL, IN is = with any item, and NOT IN is != with every item.
bool Expression::ComputeIn(const Contract& contract) const {
  const double value = operands[0].Evaluate(contract);
  if (std::isnan(value)) return false;
  if (!sorted_list.empty())
    return std::ranges::binary_search(sorted_list, value) == (op == Op::kIn);
  for (size_t i = 1; i < operands.size(); ++i) {
    const double item = operands[i].Evaluate(contract);
    if (item == value) return op == Op::kIn;
    if (std::isnan(item) && op == Op::kNotIn) return false;
  }
  return op == Op::kNotIn;
}

bool Expression::ReadsOnlyAgent() const {
  bool only_agent = true;
  Walk([&](const Expression& node) {
    if (node.op == Op::kChoice || node.op == Op::kFamilySeated ||
        (node.column != nullptr && node.column->scope() != Scope::kAgent)) {
      only_agent = false;
    }
  });
  return only_agent;
}

}  // namespace slotmatch
