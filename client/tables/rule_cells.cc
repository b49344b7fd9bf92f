#include "client/tables/rule_cells.h"

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "client/cells/cell_text.h"
#include "core/base/text.h"
#include "core/rules/syntax.h"

namespace slotmatch::tables {
namespace {

absl::Status AddRule(const std::string& rule, RuleKind kind, const std::string& place,
                     RuleUsage& usage) {
  if (kind == RuleKind::kOrder) {
    const auto keys = ParseOrderBy(rule);
    if (!keys.ok()) return keys.status();
    for (const SortKeySyntax& key : *keys) usage.AddValue(key.expression, true, place);
    return absl::OkStatus();
  }
  const auto value = ParseExpression(rule);
  if (value.ok() && kind == RuleKind::kTest) usage.AddTest(*value, place);
  if (value.ok() && kind == RuleKind::kNumber) usage.AddNumber(*value, place);
  if (value.ok() && kind == RuleKind::kId) usage.AddId(*value, place);
  return value.status();
}

}  // namespace

std::string ReadRule(absl::string_view text, RuleKind kind, const std::string& place, Draft& draft,
                     RuleUsage* also) {
  // "None" could as well mean that nobody is eligible.
  if (text.empty() || (MayMeanMissing(text) && text[0] != '#' &&
                       (kind != RuleKind::kTest || !absl::EqualsIgnoreCase(text, "none"))))
    return "";
  std::string rule(text);
  if (const absl::Status status = AddRule(rule, kind, place, draft.usage); !status.ok()) {
    // What word processors and phones make of a rule as it is typed.
    rule = absl::StrReplaceAll(text, {{"‘", "'"},
                                      {"’", "'"},
                                      {"“", "\""},
                                      {"”", "\""},
                                      {"\u00A0", " "},
                                      {"≥", ">="},
                                      {"≤", "<="},
                                      {"≠", "<>"}});
    if (!AddRule(rule, kind, place, draft.usage).ok())
      draft.findings.Fault(place, "in the rule ", Quote(text), ": ", status.message());
  }
  if (also != nullptr) AddRule(rule, kind, place, *also).IgnoreError();
  return rule;
}

RuleColumn::RuleColumn(Table& table, absl::string_view role, Draft& draft)
    : column_(table.Find(role)), rules_(column_ == nullptr ? 1 : column_->entries()) {
  std::vector<bool> seen(rules_.size());
  for (size_t row = 0; column_ != nullptr && row < table.size(); ++row) {
    const uint32_t entry = column_->codes[row];
    if (seen[entry]) continue;
    seen[entry] = true;
    rules_[entry] =
        ReadRule(column_->text(entry), role == "order_by" ? RuleKind::kOrder : RuleKind::kTest,
                 table.Place(row, *column_), draft);
  }
}

}  // namespace slotmatch::tables
