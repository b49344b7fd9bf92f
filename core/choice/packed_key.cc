#include "core/choice/packed_key.h"

#include <algorithm>
#include <optional>

namespace slotmatch {
namespace {

// Below this, doubles hold integers and round decimals with room to spare.
constexpr double kLargestCode = 1e14;
constexpr ValueRange kAnyNumber = {0, 0, 0};

ValueRange Spanning(std::initializer_list<double> ends, double scale) {
  const auto [min, max] = std::minmax(ends);
  return std::max(-min, max) * scale <= kLargestCode ? ValueRange{min, max, scale} : kAnyNumber;
}

// Arithmetic is exact, and so stays on a grid, if its operands are multiples of a power of two.
bool IsBinary(const ValueRange& range) {
  return range.scale != 0 && range.scale <= 1 << 20 &&
         std::has_single_bit(static_cast<uint32_t>(range.scale));
}

ValueRange RangeOf(const Expression& node, const Market& market);

ValueRange RangeOfConstant(double value) {
  if (std::isnan(value)) return {};
  for (int scale = 1; scale <= 1024; scale *= 2) {
    if (value * scale == std::trunc(value * scale)) return Spanning({value}, scale);
  }
  return kAnyNumber;
}

ValueRange RangeOfResults(const Expression& node, const Market& market) {
  std::optional<ValueRange> all;
  for (size_t i = 0; i < node.operands.size(); ++i) {
    if (!IsResult(node.op, i, node.operands.size())) continue;
    const ValueRange one = RangeOf(node.operands[i], market);
    if (all && (!IsBinary(*all) || !IsBinary(one))) return kAnyNumber;
    all = all ? Spanning({all->min, all->max, one.min, one.max}, std::max(all->scale, one.scale))
              : one;
  }
  return *all;
}

ValueRange RangeOfFunction(const Expression& node, const Market& market) {
  const ValueRange a = RangeOf(node.operands[0], market);
  if (a.scale == 0 || node.op == Op::kSqrt || node.op == Op::kDistance) return kAnyNumber;
  if (node.op == Op::kAbs) return {0, std::max(-a.min, a.max), a.scale};
  return {std::floor(a.min), std::ceil(a.max), 1};
}

ValueRange RangeOfArithmetic(const Expression& node, const Market& market) {
  const ValueRange a = RangeOf(node.operands[0], market);
  if (node.op == Op::kNegate) return {-a.max, -a.min, a.scale};
  const ValueRange b = RangeOf(node.operands[1], market);
  if (node.op == Op::kDivide || !IsBinary(a) || !IsBinary(b)) return kAnyNumber;
  if (node.op == Op::kAdd)
    return Spanning({a.min + b.min, a.max + b.max}, std::max(a.scale, b.scale));
  if (node.op == Op::kSubtract)
    return Spanning({a.min - b.max, a.max - b.min}, std::max(a.scale, b.scale));
  return Spanning({a.min * b.min, a.min * b.max, a.max * b.min, a.max * b.max}, a.scale * b.scale);
}

ValueRange RangeOf(const Expression& node, const Market& market) {
  if (node.type == Type::kFlag) return {0, 1, 1};
  if (node.column != nullptr) return node.column->range();
  if (node.op == Op::kChoice) return {0, static_cast<double>(market.contract_count()), 1};
  if (node.operands.empty()) return RangeOfConstant(node.constant);
  if (!IsArithmetic(node.op)) return RangeOfResults(node, market);
  return IsFunction(node.op) ? RangeOfFunction(node, market) : RangeOfArithmetic(node, market);
}

}  // namespace

KeyPacker::KeyPacker(const Rule& rule, const Market& market) {
  for (const SortKey& key : rule.order_by) {
    exact_ &= used_bits_ < 64;
    if (used_bits_ == 64) break;
    Field& field =
        fields_.emplace_back(Field{.expression = &key.expression, .descending = key.descending});
    const ValueRange range = RangeOf(key.expression, market);
    field.missing = range.scale == 0 ? 0 : std::llround((range.max - range.min) * range.scale) + 1;
    const int bits = static_cast<int>(std::bit_width(field.missing));
    if (range.scale != 0 && used_bits_ + bits <= 64) {
      field.best = key.descending ? range.max : range.min;
      field.scale = key.descending ? -range.scale : range.scale;
      used_bits_ += bits;
      field.shift = 64 - used_bits_;
      if (const Column* column = key.expression.column) {
        field.whole = column->whole();
        field.flags = column->flags();
        field.scope = column->scope();
        field.whole_best = static_cast<int64_t>(field.best);
        field.whole_missing = field.Code(key.expression.if_missing);
      }
    } else {
      field.dropped_bits = used_bits_;
      field.missing = ~uint64_t{0} >> used_bits_;
      used_bits_ = 64;
      exact_ = false;
    }
  }
}

}  // namespace slotmatch
