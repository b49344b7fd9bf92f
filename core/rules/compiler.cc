#include "core/rules/compiler.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/rules/lexer.h"

namespace slotmatch {
namespace {

void SetType(Expression& node, Type type) {
  node.type = type;
  node.if_missing = type == Type::kFlag ? 0 : kMissing;
}

class Compiler {
 public:
  Compiler(absl::string_view source, const Vocabulary& vocabulary)
      : source_(source), vocabulary_(vocabulary) {}

  absl::StatusOr<Expression> Compile(const Syntax& syntax) const {
    Expression node;
    node.op = syntax.op;
    node.source = syntax.In(source_);
    node.operands.reserve(syntax.operands.size());
    for (const Syntax& operand : syntax.operands) {
      ASSIGN_OR_RETURN(node.operands.emplace_back(), Compile(operand));
    }
    ASSIGN_OR_RETURN(const Type type,
                     syntax.operands.empty() ? Leaf(syntax, node) : Operator(node));
    SetType(node, type);
    return node;
  }

  // A node of unknown type takes the type that its place calls for.
  absl::Status Require(Expression& node, Type type) const {
    if (node.type == Type::kUnknown) SetType(node, type);
    if (node.type == type) return absl::OkStatus();
    return Error(node, absl::StrCat(Describe(node), ", but ",
                                    type == Type::kFlag ? "a test (true or false)" : TypeName(type),
                                    " is needed here"));
  }

 private:
  static std::string Describe(const Expression& node) {
    return absl::StrCat(Quote(node.source), " is ", TypeName(node.type));
  }

  absl::Status Error(const Expression& node, absl::string_view message) const {
    return RuleError(source_, node.source.data() - source_.data(), message);
  }

  absl::StatusOr<Type> Leaf(const Syntax& syntax, Expression& node) const {
    if (IsName(syntax.op)) {
      ASSIGN_OR_RETURN(node.column, vocabulary_.ColumnFor(syntax, node.source));
      if (syntax.op == Op::kChoice) return Type::kNumber;
      if (syntax.op == Op::kFamilySeated) return Type::kFlag;
      return node.column != nullptr ? node.column->type() : Type::kUnknown;
    }
    node.constant = syntax.op == Op::kText ? vocabulary_.CodeOf(syntax.text) : syntax.number;
    return syntax.op == Op::kText   ? Type::kText
           : syntax.op == Op::kFlag ? Type::kFlag
                                    : Type::kNumber;
  }

  absl::StatusOr<Type> Operator(Expression& node) const {
    if (IsArithmetic(node.op)) return RequireAll(node, Type::kNumber);
    switch (node.op) {
      case Op::kOr:
      case Op::kAnd:
      case Op::kNot:
        return RequireAll(node, Type::kFlag);
      case Op::kIsNull:
      case Op::kIsNotNull:
        node.operands[0].if_missing = kMissing;  // Tells a missing flag from false.
        return Type::kFlag;
      case Op::kCase:
      case Op::kCaseOf:
        return Case(node);
      case Op::kLeast:
      case Op::kGreatest:
      case Op::kCoalesce:
        return OneOfArguments(node);
      default:
        return Comparison(node);
    }
  }

  absl::StatusOr<Type> RequireAll(Expression& node, Type type) const {
    for (Expression& operand : node.operands) RETURN_IF_ERROR(Require(operand, type));
    return type;
  }

  absl::StatusOr<Type> Unify(const std::vector<Expression*>& nodes, absl::string_view need) const {
    const auto typed =
        std::ranges::find_if(nodes, [](auto* n) { return n->type != Type::kUnknown; });
    if (typed == nodes.end()) return Type::kUnknown;
    for (Expression* node : nodes) {
      if (!Require(*node, (*typed)->type).ok()) {
        return Error(*node, absl::StrCat(Describe(**typed), " and ", Describe(*node), "; ", need));
      }
    }
    return (*typed)->type;
  }

  absl::StatusOr<Type> Comparison(Expression& node) const {
    std::vector<Expression*> sides;
    sides.reserve(node.operands.size());
    for (Expression& operand : node.operands) sides.push_back(&operand);
    RETURN_IF_ERROR(Unify(sides, "they cannot be compared").status());
    if ((node.op == Op::kIn || node.op == Op::kNotIn) &&
        std::all_of(sides.begin() + 1, sides.end(),
                    [](auto* item) { return IsLiteral(item->op); })) {
      for (size_t i = 1; i < sides.size(); ++i) node.sorted_list.push_back(sides[i]->constant);
      std::ranges::sort(node.sorted_list);
    }
    return Type::kFlag;
  }

  absl::StatusOr<Type> Case(Expression& node) const {
    std::vector<Expression*> results, compared;
    for (size_t i = 0; i < node.operands.size(); ++i) {
      if (IsResult(node.op, i, node.operands.size())) {
        results.push_back(&node.operands[i]);
      } else if (node.op == Op::kCaseOf) {
        compared.push_back(&node.operands[i]);
      } else {
        RETURN_IF_ERROR(Require(node.operands[i], Type::kFlag));
      }
    }
    RETURN_IF_ERROR(Unify(compared, "they cannot be compared").status());
    return Unify(results, "the results of a CASE must have one type");
  }

  absl::StatusOr<Type> OneOfArguments(Expression& node) const {
    std::vector<Expression*> arguments;
    arguments.reserve(node.operands.size());
    for (Expression& operand : node.operands) arguments.push_back(&operand);
    ASSIGN_OR_RETURN(const Type type, Unify(arguments, "the arguments must have one type"));
    // These functions tell a missing flag from false.
    for (Expression& operand : node.operands) operand.if_missing = kMissing;
    return type;
  }

  absl::string_view source_;
  const Vocabulary& vocabulary_;
};

}  // namespace

absl::StatusOr<Expression> Compile(const Syntax& syntax, absl::string_view source,
                                   const Vocabulary& vocabulary, Type wanted) {
  const Compiler compiler(source, vocabulary);
  ASSIGN_OR_RETURN(Expression expression, compiler.Compile(syntax));
  if (wanted != Type::kUnknown) RETURN_IF_ERROR(compiler.Require(expression, wanted));
  return expression;
}

}  // namespace slotmatch
