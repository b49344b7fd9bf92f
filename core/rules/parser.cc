// Recursive descent, with one function for each level of precedence.

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/rules/lexer.h"
#include "core/rules/syntax.h"

namespace slotmatch {
namespace {

using Parsed = absl::StatusOr<Syntax>;
using Operators = std::initializer_list<std::pair<absl::string_view, Op>>;

bool IsKeyword(absl::string_view word) {
  static constexpr absl::string_view kKeywords[] = {
      "or", "and", "not", "in", "is", "null", "case", "when", "then", "else", "end", "asc", "desc"};
  return std::ranges::find(kKeywords, word) != std::end(kKeywords);
}

std::optional<Op> BuiltIn(absl::string_view name) {
  if (name == "terms") return Op::kTerms;
  if (name == "choice") return Op::kChoice;
  if (name == "agent.id") return Op::kAgentId;
  if (name == "branch.id") return Op::kBranchId;
  return std::nullopt;
}

struct Function {
  absl::string_view name;
  Op op;
  size_t arguments;  // 0 for any number from one.
};

constexpr Function kFunctions[] = {{"abs", Op::kAbs, 1},           {"floor", Op::kFloor, 1},
                                   {"round", Op::kRound, 1},       {"sqrt", Op::kSqrt, 1},
                                   {"distance", Op::kDistance, 4}, {"least", Op::kLeast, 0},
                                   {"greatest", Op::kGreatest, 0}, {"coalesce", Op::kCoalesce, 0}};

class Parser {
 public:
  Parser(absl::string_view source, const RuleLimits& limits) : source_(source), limits_(limits) {}

  absl::Status Start() {
    if (source_.size() > limits_.max_length) {
      return absl::InvalidArgumentError(absl::StrCat(
          "is ", source_.size(), " bytes long; the limit max-rule-length is ", limits_.max_length));
    }
    ASSIGN_OR_RETURN(tokens_, Tokenize(source_));
    return absl::OkStatus();
  }

  Parsed WholeExpression() {
    ASSIGN_OR_RETURN(Syntax expression, Expression());
    if (!AtEnd()) return Expected("an operator or the end of the rule");
    return expression;
  }

  absl::StatusOr<std::vector<SortKeySyntax>> OrderBy() {
    std::vector<SortKeySyntax> keys;
    if (AtEnd()) return keys;
    do {
      SortKeySyntax& key = keys.emplace_back();
      ASSIGN_OR_RETURN(key.expression, Expression());
      key.descending = !Take("asc") && Take("desc");
    } while (Take(","));
    if (!AtEnd()) return Expected("ASC, DESC, a comma or the end of the rule");
    return keys;
  }

 private:
  using Level = Parsed (Parser::*)();

  const Token& Next() const { return tokens_[at_]; }
  bool AtEnd() const { return Next().kind == Token::kEnd; }

  // Moves past the next token if it is this keyword or symbol.
  bool Take(absl::string_view text) {
    const bool found =
        (Next().kind == Token::kWord || Next().kind == Token::kSymbol) && Next().text == text;
    at_ += found;
    return found;
  }

  std::optional<Op> TakeOperator(Operators operators) {
    for (const auto& [text, op] : operators) {
      if (Take(text)) return op;
    }
    return std::nullopt;
  }

  absl::Status Expected(absl::string_view what, absl::string_view hint = "") const {
    const std::string found =
        AtEnd() ? "the end" : Quote(source_.substr(Next().begin, Next().end - Next().begin));
    return RuleError(source_, Next().begin,
                     absl::StrCat("expected ", what, ", found ", found, hint));
  }

  absl::Status TooDeep() const {
    return RuleError(
        source_, Next().begin,
        absl::StrCat("nests too deeply; the limit max-rule-depth is ", limits_.max_depth));
  }

  // Completes a node that ends with the last token taken.
  Parsed Close(Syntax node) const {
    node.end = tokens_[at_ - 1].end;
    for (const Syntax& each : node.operands) node.depth = std::max(node.depth, each.depth + 1);
    if (node.depth > limits_.max_depth) return TooDeep();
    return node;
  }

  // Parses the next operand of `node`.
  absl::Status Operand(Syntax& node, Level level) {
    ASSIGN_OR_RETURN(node.operands.emplace_back(), (this->*level)());
    return absl::OkStatus();
  }

  static Syntax Above(Syntax first, Op op, uint32_t begin) {
    Syntax node{.op = op, .begin = begin};
    node.operands.push_back(std::move(first));
    return node;
  }

  // Every cycle of the grammar passes through here, which bounds the stack.
  Parsed Nested(Level level) {
    if (++nesting_ > limits_.max_depth) return TooDeep();
    Parsed result = (this->*level)();
    --nesting_;
    return result;
  }

  Parsed List(absl::string_view keyword, Op op, Level level) {
    const uint32_t begin = Next().begin;
    ASSIGN_OR_RETURN(Syntax first, (this->*level)());
    if (!Take(keyword)) return first;
    Syntax node = Above(std::move(first), op, begin);
    do {
      RETURN_IF_ERROR(Operand(node, level));
    } while (Take(keyword));
    return Close(std::move(node));
  }

  Parsed LeftToRight(Operators operators, Level level) {
    const uint32_t begin = Next().begin;
    ASSIGN_OR_RETURN(Syntax left, (this->*level)());
    while (const std::optional<Op> op = TakeOperator(operators)) {
      Syntax node = Above(std::move(left), *op, begin);
      RETURN_IF_ERROR(Operand(node, level));
      ASSIGN_OR_RETURN(left, Close(std::move(node)));
    }
    return left;
  }

  Parsed Prefix(absl::string_view text, Op op, Level same, Level tighter) {
    const uint32_t begin = Next().begin;
    if (!Take(text)) return (this->*tighter)();
    ASSIGN_OR_RETURN(Syntax operand, Nested(same));
    return Close(Above(std::move(operand), op, begin));
  }

  Parsed Expression() { return Nested(&Parser::Or); }
  Parsed Or() { return List("or", Op::kOr, &Parser::And); }
  Parsed And() { return List("and", Op::kAnd, &Parser::Not); }
  Parsed Not() { return Prefix("not", Op::kNot, &Parser::Not, &Parser::Comparison); }
  Parsed Sum() { return LeftToRight({{"+", Op::kAdd}, {"-", Op::kSubtract}}, &Parser::Product); }
  Parsed Product() {
    return LeftToRight({{"*", Op::kMultiply}, {"/", Op::kDivide}}, &Parser::Sign);
  }
  Parsed Sign() { return Prefix("-", Op::kNegate, &Parser::Sign, &Parser::Value); }

  Parsed Comparison() {
    const uint32_t begin = Next().begin;
    ASSIGN_OR_RETURN(Syntax left, Sum());
    const std::optional<Op> op = TakeOperator({{"=", Op::kEqual},
                                               {"!=", Op::kNotEqual},
                                               {"<>", Op::kNotEqual},
                                               {"<", Op::kLess},
                                               {"<=", Op::kLessEqual},
                                               {">", Op::kGreater},
                                               {">=", Op::kGreaterEqual},
                                               {"is", Op::kIsNull},
                                               {"in", Op::kIn},
                                               {"between", Op::kBetween},
                                               {"not", Op::kNotIn}});
    if (!op) return left;
    Syntax node = Above(std::move(left), *op, begin);
    if (op == Op::kNotIn && Take("between")) node.op = Op::kNotBetween;
    if (node.op == Op::kBetween || node.op == Op::kNotBetween) {
      RETURN_IF_ERROR(Operand(node, &Parser::Sum));
      if (!Take("and")) return Expected("AND");
      RETURN_IF_ERROR(Operand(node, &Parser::Sum));
    } else if (op == Op::kIsNull) {
      if (Take("not")) node.op = Op::kIsNotNull;
      if (!Take("null")) return Expected("NULL");
    } else if (op == Op::kIn || op == Op::kNotIn) {
      if (op == Op::kNotIn && !Take("in")) return Expected("IN or BETWEEN");
      if (!Take("(")) return Expected("a list in parentheses");
      RETURN_IF_ERROR(RestOfList(node));
    } else {
      RETURN_IF_ERROR(Operand(node, &Parser::Sum));
    }
    return Close(std::move(node));
  }

  // Parses the items after an opening parenthesis, and the closing one.
  absl::Status RestOfList(Syntax& node) {
    do {
      RETURN_IF_ERROR(Operand(node, &Parser::Expression));
    } while (Take(","));
    return Take(")") ? absl::OkStatus() : Expected("a comma or )");
  }

  Parsed Value() {
    const Token& token = Next();
    Syntax node{.begin = token.begin};
    if (Take("(")) {
      ASSIGN_OR_RETURN(node, Expression());
      if (!Take(")")) return Expected(")");
      return node;
    }
    if (Take("case")) return Case(std::move(node));
    if (Take("true") || Take("false")) {
      node.op = Op::kFlag;
      node.number = token.text == "true";
    } else if (token.kind == Token::kNumber || token.kind == Token::kText) {
      node.op = token.kind == Token::kNumber ? Op::kNumber : Op::kText;
      node.number = token.number;
      node.text = token.text;
      ++at_;
    } else if (token.kind == Token::kQuotedName ||
               (token.kind == Token::kWord && !IsKeyword(token.text))) {
      RETURN_IF_ERROR(Name(node));
    } else {
      return Expected("a value", token.text == "null" ? "; write IS NULL or IS NOT NULL"
                                 : token.text == "="  ? "; write one = to compare"
                                                      : "");
    }
    return Close(std::move(node));
  }

  absl::Status Name(Syntax& node) {
    node.op = Op::kAttribute;
    node.text = tokens_[at_++].text;
    if (Take(".")) {
      if (Next().kind != Token::kWord && Next().kind != Token::kQuotedName)
        return Expected("a name");
      const std::string& member = tokens_[at_++].text;
      if (node.text == "branch" && member != "id") {
        node.op = Op::kBranchAttribute;
        node.text = member;
        return absl::OkStatus();
      }
      absl::StrAppend(&node.text, ".", member);
      if (node.text == "family.seated") {
        node.op = Op::kFamilySeated;
        return absl::OkStatus();
      }
      if (!BuiltIn(node.text)) {
        return RuleError(source_, node.begin,
                         absl::StrCat("unknown name ", Quote(node.text),
                                      "; an agent's or a contract's attribute is written bare, as ",
                                      Quote(member)));
      }
    }
    node.op = BuiltIn(node.text).value_or(Op::kAttribute);
    return Take("(") ? Arguments(node) : absl::OkStatus();
  }

  // Only a parenthesis makes a name a function's, so attributes may have the same names.
  absl::Status Arguments(Syntax& node) {
    const std::string name = std::exchange(node.text, "");
    const Function* function = std::ranges::find(kFunctions, name, &Function::name);
    if (function == std::end(kFunctions)) {
      return RuleError(source_, node.begin,
                       absl::StrCat("unknown function ", Quote(name),
                                    "; there are abs, floor, round, sqrt, least, greatest, "
                                    "coalesce and distance"));
    }
    node.op = function->op;
    RETURN_IF_ERROR(RestOfList(node));
    if (function->arguments == 0 || function->arguments == node.operands.size())
      return absl::OkStatus();
    return RuleError(source_, node.begin,
                     absl::StrCat(name, " takes ", Count(function->arguments, "argument"),
                                  node.op == Op::kDistance ? " (lat, lon, lat, lon)" : "", ", not ",
                                  node.operands.size()));
  }

  Parsed Case(Syntax node) {
    node.op = Op::kCase;
    if (!Take("when")) {
      node.op = Op::kCaseOf;
      RETURN_IF_ERROR(Operand(node, &Parser::Expression));
      if (!Take("when")) return Expected("WHEN");
    }
    do {
      RETURN_IF_ERROR(Operand(node, &Parser::Expression));
      if (!Take("then")) return Expected("THEN");
      RETURN_IF_ERROR(Operand(node, &Parser::Expression));
    } while (Take("when"));
    if (Take("else")) RETURN_IF_ERROR(Operand(node, &Parser::Expression));
    if (!Take("end")) return Expected("END");
    return Close(std::move(node));
  }

  absl::string_view source_;
  RuleLimits limits_;
  std::vector<Token> tokens_;
  size_t at_ = 0;
  uint32_t nesting_ = 0;
};

}  // namespace

absl::StatusOr<Syntax> ParseExpression(absl::string_view source, const RuleLimits& limits) {
  Parser parser(source, limits);
  RETURN_IF_ERROR(parser.Start());
  return parser.WholeExpression();
}

absl::StatusOr<std::vector<SortKeySyntax>> ParseOrderBy(absl::string_view source,
                                                        const RuleLimits& limits) {
  Parser parser(source, limits);
  RETURN_IF_ERROR(parser.Start());
  return parser.OrderBy();
}

bool IsReservedName(absl::string_view name) { return BuiltIn(name).has_value(); }

}  // namespace slotmatch
