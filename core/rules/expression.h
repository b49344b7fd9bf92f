// Type-checked rules, bound to a market's columns.

#ifndef SLOTMATCH_CORE_RULES_EXPRESSION_H_
#define SLOTMATCH_CORE_RULES_EXPRESSION_H_

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "core/rules/column.h"
#include "core/rules/syntax.h"

namespace slotmatch {

struct Expression {
  // The value for one contract, coded as column.h describes. Thread-safe.
  double Evaluate(const Contract& contract) const {
    const double value = column != nullptr ? column->For(contract) : Compute(contract);
    return std::isnan(value) ? if_missing : value;
  }
  bool Holds(const Contract& contract) const { return Evaluate(contract) == 1; }

  // Calls `visit` on this node and on all below it, left to right.
  template <typename Visitor>
  void Walk(const Visitor& visit) const {
    visit(*this);
    for (const Expression& operand : operands) operand.Walk(visit);
  }

  // Whether all of an agent's contracts have the same value.
  bool ReadsOnlyAgent() const;

  const Column* column = nullptr;  // For a name, unless nobody has it.
  double if_missing = kMissing;    // A missing flag is false.
  Op op = Op::kNumber;
  Type type = Type::kUnknown;
  double constant = kMissing;  // For a literal.
  std::vector<Expression> operands;
  std::vector<double> sorted_list;  // For IN with only literals.
  absl::string_view source;         // This node's part of the rule's text.

 private:
  double Compute(const Contract& contract) const;
  bool ComputeIn(const Contract& contract) const;
  double ComputeFunction(const Contract& contract) const;
};

struct SortKey {
  // Negative if the value `a` comes first, and 0 if tied. Missing comes last in both directions.
  int Compare(double a, double b) const {
    if (a < b) return descending ? 1 : -1;
    if (a > b) return descending ? -1 : 1;
    return static_cast<int>(std::isnan(a)) - static_cast<int>(std::isnan(b));
  }

  Expression expression;
  bool descending = false;
};

// A slot group's `eligible` and `order_by`. Groups that spell both alike share one.
struct Rule {
  // Negative if `a` comes first by `order_by`, and 0 if all their sort values are equal.
  int Compare(const Contract& a, const Contract& b) const {
    for (const SortKey& key : order_by) {
      const int order = key.Compare(key.expression.Evaluate(a), key.expression.Evaluate(b));
      if (order != 0) return order;
    }
    return 0;
  }

  uint32_t number = 0;  // Its place among the market's rules.
  std::optional<Expression> eligible;
  std::vector<SortKey> order_by;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_RULES_EXPRESSION_H_
