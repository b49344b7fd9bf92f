#include "client/forms/rule_usage.h"

#include <algorithm>
#include <utility>

namespace slotmatch::tables {
namespace {

// Adds to `usage` whatever can be the value of `node`.
void AddResults(const Syntax& node, const std::string& place, Usage& usage) {
  ValueType type = ValueType::kFlag;
  switch (node.op) {
    case Op::kAttribute:
    case Op::kBranchAttribute:
      usage.names.insert(node.text);
      return;
    case Op::kCase:
    case Op::kCaseOf:
    case Op::kLeast:
    case Op::kGreatest:
    case Op::kCoalesce:
      for (size_t i = 0; i < node.operands.size(); ++i) {
        if (IsResult(node.op, i, node.operands.size())) AddResults(node.operands[i], place, usage);
      }
      return;
    case Op::kText:
    case Op::kTerms:
    case Op::kAgentId:
    case Op::kBranchId:
      if (node.op == Op::kText) usage.texts.insert(node.text);
      usage.meets_branch_id |= node.op == Op::kBranchId;
      type = ValueType::kText;
      break;
    default:
      break;
  }
  if (node.op == Op::kNumber || node.op == Op::kChoice || IsArithmetic(node.op)) {
    usage.largest_number = std::max(usage.largest_number, node.number);
    type = ValueType::kNumber;
  }
  usage.needs.try_emplace(type, place);
}

void Merge(Usage& from, Usage& into) {
  into.names.merge(from.names);
  into.needs.merge(from.needs);
  into.texts.merge(from.texts);
  into.ordered |= from.ordered;
  into.meets_branch_id |= from.meets_branch_id;
  into.is_id |= from.is_id;
  into.largest_number = std::max(into.largest_number, from.largest_number);
  from = {};
}

Usage Needing(ValueType type, const std::string& place) { return {.needs = {{type, place}}}; }

}  // namespace

void RuleUsage::AddTest(const Syntax& test, const std::string& place) {
  Unite({&test, 1}, Needing(ValueType::kFlag, place), place);
  AddParts(test, place);
}

void RuleUsage::AddValue(const Syntax& value, bool ordered, const std::string& place) {
  Unite({&value, 1}, {.ordered = ordered}, place);
  AddParts(value, place);
}

void RuleUsage::AddNumber(const Syntax& value, const std::string& place) {
  Unite({&value, 1}, Needing(ValueType::kNumber, place), place);
  AddParts(value, place);
}

void RuleUsage::AddId(const Syntax& value, const std::string& place) {
  Unite({&value, 1}, {.is_id = true}, place);
  AddParts(value, place);
}

void RuleUsage::AddParts(const Syntax& root, const std::string& place) {
  root.Walk([&](const Syntax& node) {
    const Op op = node.op;
    if (op == Op::kAttribute) names_.try_emplace(node.text, place);
    if (op == Op::kBranchAttribute) branch_names_.try_emplace(node.text, place);
    if (op == Op::kTerms && terms_place_.empty()) terms_place_ = place;
    if (op == Op::kText) texts_.insert(node.text);
    if (op >= Op::kEqual && op <= Op::kIsNotNull) {
      Unite(node.operands, {.ordered = op >= Op::kLess && op <= Op::kGreaterEqual}, place);
    }
    if (op == Op::kBetween || op == Op::kNotBetween || op == Op::kLeast || op == Op::kGreatest)
      Unite(node.operands, {.ordered = true}, place);
    std::vector<Syntax> compared;  // What CASE x WHEN v sets side by side.
    for (size_t i = 0; i < node.operands.size(); ++i) {
      const bool is_result = IsResult(op, i, node.operands.size());
      if ((op >= Op::kOr && op <= Op::kNot) || (op == Op::kCase && !is_result)) {
        Unite({&node.operands[i], 1}, Needing(ValueType::kFlag, place), place);
      } else if (IsArithmetic(op)) {
        Unite({&node.operands[i], 1}, Needing(ValueType::kNumber, place), place);
      } else if (op == Op::kCaseOf && !is_result) {
        compared.push_back(node.operands[i]);
      }
    }
    Unite(compared, {}, place);
  });
}

void RuleUsage::Unite(std::span<const Syntax> values, Usage usage, const std::string& place) {
  for (const Syntax& value : values) AddResults(value, place, usage);
  if (usage.names.empty()) return;
  const size_t target = usage_of_.try_emplace(*usage.names.begin(), usages_.size()).first->second;
  if (target == usages_.size()) usages_.emplace_back();
  for (const std::string& name : usage.names) {
    const size_t other = usage_of_.try_emplace(name, target).first->second;
    if (other == target) continue;
    for (const std::string& moved : usages_[other].names) usage_of_[moved] = target;
    Merge(usages_[other], usages_[target]);
  }
  Merge(usage, usages_[target]);
}

std::vector<Usage> RuleUsage::Usages() const {
  std::vector<Usage> usages = usages_;
  std::erase_if(usages, [](const Usage& usage) { return usage.names.empty(); });
  return usages;
}

}  // namespace slotmatch::tables
