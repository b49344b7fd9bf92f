#include "client/tables/slots_table.h"

#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "client/cells/cell_text.h"
#include "client/tables/column_values.h"
#include "client/tables/ids.h"
#include "core/base/text.h"
#include "core/rules/syntax.h"

namespace slotmatch::tables {
namespace {

// A dropped rule would change who is admitted, so no unread column passes in silence.
void CheckUnreadColumns(Table& slots, Findings& findings) {
  const std::string place = absl::StrCat(slots.name, ", row ", slots.header.row);
  for (const Heading& heading : slots.header.headings) {
    if (!heading.name.empty() || heading.text.empty()) continue;
    std::string role = MisspeltRole(heading.text, SlotsSpec().optional);
    // A near miss of a name or a number is harmless when the real column is there too.
    if (role == "slot" && slots.Find(role) != nullptr) role.clear();
    if (role.empty()) {
      findings.Warn(place, "column ", Quote(heading.text), " is ignored");
    } else {
      findings.Fault(place, "unknown column ", Quote(heading.text), "; did you mean ", Quote(role),
                     "?");
    }
  }
}

absl::Status AddRule(const std::string& rule, bool is_order, const std::string& place,
                     RuleUsage& usage) {
  if (is_order) {
    const auto keys = ParseOrderBy(rule);
    if (!keys.ok()) return keys.status();
    for (const SortKeySyntax& key : *keys) usage.AddValue(key.expression, true, place);
    return absl::OkStatus();
  }
  const auto test = ParseExpression(rule);
  if (test.ok()) usage.AddTest(*test, place);
  return test.status();
}

std::vector<std::string> ReadRuleColumn(Table& slots, absl::string_view role, RuleUsage& usage,
                                        Findings& findings) {
  const Column* column = slots.Find(role);
  if (column == nullptr) return {};
  std::vector<std::string> rules(column->entries());
  std::vector<bool> seen(column->entries());
  int faults = 0;
  for (size_t row = 0; row < slots.size(); ++row) {
    const uint32_t entry = column->codes[row];
    if (seen[entry]) continue;
    seen[entry] = true;
    const absl::string_view text = column->text(entry);
    // "None" could as well mean that nobody is eligible.
    if (text.empty() || (MayMeanMissing(text) && text[0] != '#' &&
                         (role == "order_by" || !absl::EqualsIgnoreCase(text, "none")))) {
      continue;
    }
    const std::string place = slots.Place(row, *column);
    std::string& rule = rules[entry] = std::string(text);
    const absl::Status status = AddRule(rule, role == "order_by", place, usage);
    if (status.ok()) continue;
    // What word processors and phones make of a rule as it is typed.
    rule = absl::StrReplaceAll(text, {{"‘", "'"},
                                      {"’", "'"},
                                      {"“", "\""},
                                      {"”", "\""},
                                      {"\u00A0", " "},
                                      {"≥", ">="},
                                      {"≤", "<="},
                                      {"≠", "<>"}});
    if (AddRule(rule, role == "order_by", place, usage).ok() || ++faults > Findings::kPerCheck)
      continue;
    findings.Fault(place, "in the rule ", Quote(text), ": ", status.message());
  }
  return rules;
}

}  // namespace

TableSpec SlotsSpec() {
  return {.required = {"branch", "count"},
          .optional = {"slot", "eligible", "order_by", "unfilled_to"}};
}

SlotRules ReadRules(Table& slots, RuleUsage& usage, Findings& findings) {
  CheckUnreadColumns(slots, findings);
  return {ReadRuleColumn(slots, "eligible", usage, findings),
          ReadRuleColumn(slots, "order_by", usage, findings)};
}

void AddSlotGroups(Table& slots, const SlotRules& rules, const std::vector<uint32_t>& branches,
                   const ReadOptions& options, v1::Market& market, Findings& findings) {
  Column& count = *slots.Find("count");
  const Column *slot = slots.Find("slot"), *unfilled_to = slots.Find("unfilled_to");
  const Column *eligible = slots.Find("eligible"), *order_by = slots.Find("order_by");
  const std::vector<uint32_t> counts = ReadWholeNumbers(slots, count, options, findings);
  std::optional<IdSpelling> spelling;
  if (slot != nullptr) spelling.emplace(*slot);

  absl::flat_hash_map<std::pair<uint32_t, std::string>, size_t> row_of;  // By branch and slot id.
  std::vector<v1::SlotGroup*> groups(slots.size());
  for (size_t row = 0; row < slots.size(); ++row) {
    if (branches[row] == kNone) continue;
    v1::Branch& branch = *market.mutable_branches(branches[row]);
    v1::SlotGroup& group = *(groups[row] = branch.add_slots());
    if (counts[row] != kNone) {
      group.set_count(counts[row]);
    } else if (count.codes[row] == Column::kBlank || MayMeanMissing(count.Spell(row))) {
      findings.Fault(slots.Place(row, count), "the count is missing; write 0 for no slots");
    }
    if (eligible != nullptr) group.set_eligible(rules.eligible[eligible->codes[row]]);
    if (order_by != nullptr) group.set_order_by(rules.order_by[order_by->codes[row]]);
    if (slot != nullptr && !IsMissingMark(slot->Spell(row)) && !IsPlaceholder(slot->Spell(row))) {
      group.set_id(std::string((*spelling)(slot->codes[row])));
    }
    const std::string id = group.id().empty() ? absl::StrCat(branch.slots_size()) : group.id();
    const auto [first, added] = row_of.try_emplace({branches[row], id}, row);
    if (const char* fault = IdFault(id)) {
      findings.Fault(slots.Place(row, *slot), Quote(id), " ", fault);
    } else if (!added) {
      findings.Fault(slots.Place(row, *slot), "duplicate slot ", Quote(id), " at branch ",
                     Quote(branch.id()), ", already in row ", slots.RowNumber(first->second));
    } else if (slot == nullptr && row > 0 && branches[row - 1] == branches[row] &&
               counts[row - 1] == counts[row] && groups[row - 1]->eligible() == group.eligible() &&
               groups[row - 1]->order_by() == group.order_by()) {
      findings.Warn(slots.Place(row), "the row repeats the one above; both count");
    }
  }

  for (size_t row = 0; unfilled_to != nullptr && row < slots.size(); ++row) {
    const std::string text = unfilled_to->Spell(row);
    if (text.empty() || groups[row] == nullptr) continue;
    auto target = row_of.find(std::pair(branches[row], text));
    if (target == row_of.end())
      target = row_of.find(std::pair(branches[row], std::string(WithoutPointZero(text))));
    if (target != row_of.end() && target->second > row) {
      groups[row]->set_unfilled_to(target->first.second);
    } else if (target != row_of.end()) {
      findings.Fault(slots.Place(row, *unfilled_to), "unfilled_to must name a later group, but ",
                     Quote(text), " is in row ", slots.RowNumber(target->second));
    } else if (!MayMeanMissing(text) || text[0] == '#') {
      findings.Fault(slots.Place(row, *unfilled_to), "branch ",
                     Quote(market.branches(branches[row]).id()), " has no slot ", Quote(text));
    }
  }
}

}  // namespace slotmatch::tables
