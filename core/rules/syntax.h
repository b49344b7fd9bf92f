// The syntax of the rule language. docs/markets.md gives its grammar and meaning.

#ifndef SLOTMATCH_CORE_RULES_SYNTAX_H_
#define SLOTMATCH_CORE_RULES_SYNTAX_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace slotmatch {

enum class Op : uint8_t {
  // Literals.
  kNumber,
  kText,
  kFlag,
  // Names.
  kAttribute,
  kBranchAttribute,
  kTerms,
  kAgentId,
  kBranchId,
  kFamilySeated,
  kChoice,
  // Operators. kOr and kAnd take any number of operands; kIn and kNotIn take the value and then
  // the list; kCase takes a test and a result for each WHEN, and then the ELSE if there is one.
  kOr,
  kAnd,
  kNot,
  kEqual,
  kNotEqual,
  kLess,
  kLessEqual,
  kGreater,
  kGreaterEqual,
  kIn,
  kNotIn,
  kIsNull,
  kIsNotNull,
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kNegate,
  kCase,
  // These take the value first: then the two ends, or what kCase takes with values for tests.
  kBetween,
  kNotBetween,
  kCaseOf,
  // Functions, which take their arguments. Those up to kDistance take and give numbers.
  kAbs,
  kFloor,
  kRound,
  kSqrt,
  kDistance,
  kLeast,
  kGreatest,
  kCoalesce,
};

constexpr bool IsLiteral(Op op) { return op <= Op::kFlag; }
constexpr bool IsName(Op op) { return op >= Op::kAttribute && op <= Op::kChoice; }
constexpr bool IsFunction(Op op) { return op >= Op::kAbs; }

// Whether an operator or a function takes only numbers, and gives one.
constexpr bool IsArithmetic(Op op) {
  return (op >= Op::kAdd && op <= Op::kNegate) || (op >= Op::kAbs && op <= Op::kDistance);
}

// Whether operand `i` of `count` is one that a node may give as its own value: a result of a CASE,
// or an argument of least, greatest or coalesce.
constexpr bool IsResult(Op op, size_t i, size_t count) {
  if (op == Op::kCase) return i % 2 == 1 || i + 1 == count;
  if (op == Op::kCaseOf) return i > 0 && (i % 2 == 0 || i + 1 == count);
  return op >= Op::kLeast;
}

// A parsed expression.
struct Syntax {
  // Calls `visit` on this node and on all below it, left to right.
  template <typename Visitor>
  void Walk(const Visitor& visit) const {
    visit(*this);
    for (const Syntax& operand : operands) operand.Walk(visit);
  }

  // This node's part of `source`, the text that it was parsed from.
  absl::string_view In(absl::string_view source) const { return source.substr(begin, end - begin); }

  Op op = Op::kNumber;
  uint32_t begin = 0, end = 0;  // Byte offsets in the source.
  uint32_t depth = 1;
  double number = 0;  // For kNumber, and 0 or 1 for kFlag.
  std::string text;   // For kText, and an attribute's name in lower case.
  std::vector<Syntax> operands;
};

struct SortKeySyntax {
  Syntax expression;
  bool descending = false;
};

// Bounds on a rule. They also bound the depth of every recursion over it.
struct RuleLimits {
  uint32_t max_length = 65536;
  uint32_t max_depth = 100;
};

// Parses one expression, such as `eligible`. An error names the column and what was expected.
absl::StatusOr<Syntax> ParseExpression(absl::string_view source, const RuleLimits& limits = {});

// Parses `order_by`. Blank text has no keys.
absl::StatusOr<std::vector<SortKeySyntax>> ParseOrderBy(absl::string_view source,
                                                        const RuleLimits& limits = {});

// Whether a lower-case name is built in, so that no attribute may have it.
bool IsReservedName(absl::string_view name);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_RULES_SYNTAX_H_
