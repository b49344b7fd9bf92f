#include "core/rules/bounds.h"

#include "core/rules/distance.h"

namespace slotmatch {
namespace {

constexpr Bounds kEitherFlag = {0, 1};

// Rounding is monotone, so the results at the corners bound all the others.
Bounds Corners(const Bounds& a, const Bounds& b, Op op) {
  if (!a.has_values() || !b.has_values()) return {.missing = true};
  if (!std::isfinite(a.low + a.high + b.low + b.high) ||
      (op == Op::kDivide && b.low <= 0 && b.high >= 0))
    return Bounds::Anything();
  Bounds result{.missing = a.missing || b.missing};
  for (const double x : {a.low, a.high}) {
    for (const double y : {b.low, b.high})
      result.Add(Bounds::Of(op == Op::kAdd        ? x + y
                            : op == Op::kSubtract ? x - y
                            : op == Op::kMultiply ? x * y
                                                  : x / y));
  }
  return result;
}

Bounds OfFunction(const Bounds& a, Op op) {
  if (!a.has_values()) return a;
  switch (op) {
    case Op::kNegate:
      return {-a.high, -a.low, a.missing};
    case Op::kAbs:
      return {std::max({a.low, -a.high, 0.0}), std::max(-a.low, a.high), a.missing};
    case Op::kFloor:
      return {std::floor(a.low), std::floor(a.high), a.missing};
    case Op::kRound:
      return {std::round(a.low), std::round(a.high), a.missing};
    default:
      return {std::sqrt(std::max(a.low, 0.0)), std::sqrt(std::max(a.high, 0.0)),
              a.missing || a.low < 0};
  }
}

// Of `a < b`, or of `a <= b` if `or_equal`.
Bounds OfLess(const Bounds& a, const Bounds& b, bool or_equal) {
  if (!a.has_values() || !b.has_values()) return Bounds::Of(0);
  const auto less = [&](double x, double y) { return or_equal ? x <= y : x < y; };
  return {less(a.high, b.low) && !a.missing && !b.missing ? 1.0 : 0.0,
          less(a.low, b.high) ? 1.0 : 0.0};
}

Bounds OfBoth(const Bounds& a, const Bounds& b) {
  return {std::min(a.low, b.low), std::min(a.high, b.high)};
}

// The haversine formula with the least that each term can be. The series are cut where they err
// low, and the result is lowered by more than rounding can raise it.
Bounds OfDistance(const Bounds& lat1, const Bounds& lon1, const Bounds& lat2, const Bounds& lon2) {
  if (!lat1.has_values() || !lon1.has_values() || !lat2.has_values() || !lon2.has_values())
    return {.missing = true};
  const auto least_cosine = [](const Bounds& degrees) {
    const double x = std::max(-degrees.low, degrees.high) * kRadiansPerDegree, square = x * x;
    return std::max(1 - square * (1.0 / 2 - square * (1.0 / 24 - square * (1.0 / 720))), 0.0);
  };
  const auto least_haversine = [](const Bounds& a, const Bounds& b) {
    const double gap = std::max(a.low - b.high, b.low - a.high);
    const double way_round = 360 - std::max(a.high - b.low, b.high - a.low);
    const double x = std::max(std::min(gap, way_round), 0.0) * (kRadiansPerDegree / 2);
    const double sine = x - x * x * x * (1.0 / 6);
    return sine * sine;
  };
  if (std::max({-lat1.low, lat1.high, -lat2.low, lat2.high}) > 90 ||
      std::max({-lon1.low, lon1.high, -lon2.low, lon2.high}) > 360)
    return {0, HUGE_VAL, true};
  const double haversine = least_haversine(lat1, lat2) +
                           least_cosine(lat1) * least_cosine(lat2) * least_haversine(lon1, lon2);
  return {std::max(2 * kEarthRadius * std::sqrt(haversine) * (1 - 1e-9) - 1e-6, 0.0),
          4 * kEarthRadius, lat1.missing || lon1.missing || lat2.missing || lon2.missing};
}

}  // namespace

Bounder::Bounder(const Expression& expression, bool over_branches,
                 std::vector<const Column*>& columns)
    : expression_(&expression) {
  if (expression.column != nullptr &&
      (expression.column->scope() == Scope::kBranch) == over_branches) {
    varies_ = true;
    column_ = std::ranges::find(columns, expression.column) - columns.begin();
    if (column_ == columns.size()) columns.push_back(expression.column);
  }
  operands_.reserve(expression.operands.size());
  for (const Expression& operand : expression.operands)
    varies_ |= operands_.emplace_back(operand, over_branches, columns).varies_;
}

Bounds Bounder::Over(const Contract& contract, std::span<const Bounds> box) const {
  if (!varies_) return Bounds::Of(expression_->Evaluate(contract));
  Bounds bounds = operands_.empty() ? box[column_] : Compute(contract, box);
  if (bounds.missing && !std::isnan(expression_->if_missing)) {
    bounds.Add(Bounds::Of(expression_->if_missing));
    bounds.missing = false;
  }
  return bounds;
}

Bounds Bounder::Compute(const Contract& contract, std::span<const Bounds> box) const {
  const auto operand = [&](size_t i) { return operands_[i].Over(contract, box); };
  const Op op = expression_->op;
  switch (op) {
    case Op::kAnd:
    case Op::kOr: {
      Bounds all = operand(0);
      for (size_t i = 1; i < operands_.size(); ++i) {
        const Bounds one = operand(i);
        all = op == Op::kAnd ? OfBoth(all, one)
                             : Bounds{std::max(all.low, one.low), std::max(all.high, one.high)};
      }
      return all;
    }
    case Op::kNot: {
      const Bounds test = operand(0);
      return {1 - test.high, 1 - test.low};
    }
    case Op::kEqual: {
      const Bounds a = operand(0), b = operand(1);
      return OfBoth(OfLess(a, b, true), OfLess(b, a, true));
    }
    case Op::kLess:
    case Op::kLessEqual:
      return OfLess(operand(0), operand(1), op == Op::kLessEqual);
    case Op::kGreater:
    case Op::kGreaterEqual:
      return OfLess(operand(1), operand(0), op == Op::kGreaterEqual);
    case Op::kBetween: {
      const Bounds value = operand(0);
      return OfBoth(OfLess(operand(1), value, true), OfLess(value, operand(2), true));
    }
    case Op::kAdd:
    case Op::kSubtract:
    case Op::kMultiply:
    case Op::kDivide:
      return Corners(operand(0), operand(1), op);
    case Op::kNegate:
    case Op::kAbs:
    case Op::kFloor:
    case Op::kRound:
    case Op::kSqrt:
      return OfFunction(operand(0), op);
    case Op::kDistance:
      return OfDistance(operand(0), operand(1), operand(2), operand(3));
    case Op::kCase:
    case Op::kCaseOf:
    case Op::kLeast:
    case Op::kGreatest:
    case Op::kCoalesce: {
      Bounds any{.missing = true};
      for (size_t i = 0; i < operands_.size(); ++i) {
        if (IsResult(op, i, operands_.size())) any.Add(operand(i));
      }
      return any;
    }
    default:
      return kEitherFlag;
  }
}

}  // namespace slotmatch
