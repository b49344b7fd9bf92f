#include "client/tables/slots_table.h"

#include <optional>

#include "client/cells/cell_text.h"
#include "client/cells/unicode.h"
#include "client/forms/held_seats.h"
#include "client/tables/rule_cells.h"
#include "core/base/text.h"

namespace slotmatch::tables {

TableSpec SlotsSpec() {
  return {.required = {"branch", "count"},
          .optional = {"slot", "eligible", "order_by", "unfilled_to", "admit_ties", "admit_twins"}};
}

RowValues ReadCounts(Table& table, Draft& draft) {
  Column& count = *table.Find("count");
  RowValues counts = ReadWholeNumbers(table, count, draft.options, draft.findings);
  for (size_t row = 0; row < table.size(); ++row) {
    if (count.codes[row] == Column::kBlank || MayMeanMissing(count.Spell(row)))
      draft.findings.Fault(table.Place(row, count), "the count is missing; write 0 for no slots");
  }
  return counts;
}

void AddSlotGroups(Table& slots, const RowValues& branches, Draft& draft) {
  v1::Market& market = draft.market;
  Findings& findings = draft.findings;
  const Column *slot = slots.Find("slot"), *unfilled_to = slots.Find("unfilled_to");
  const RuleColumn eligible(slots, "eligible", draft), order_by(slots, "order_by", draft);
  const std::vector<bool> admit_ties = ReadFlagColumn(slots, "admit_ties", findings),
                          admit_twins = ReadFlagColumn(slots, "admit_twins", findings);
  const RowValues counts = ReadCounts(slots, draft);
  std::optional<IdSpelling> spelling;
  if (slot != nullptr) spelling.emplace(*slot);

  absl::flat_hash_map<std::pair<uint32_t, std::string>, size_t> row_of;  // By branch and slot id.
  std::vector<v1::SlotGroup*> groups(slots.size());
  for (size_t row = 0; row < slots.size(); ++row) {
    if (branches[row] == kNone) continue;
    v1::Branch& branch = *market.mutable_branches(branches[row]);
    v1::SlotGroup& group = *(groups[row] = branch.add_slots());
    if (counts[row] != kNone) group.set_count(counts[row]);
    group.set_eligible(eligible[row]);
    group.set_order_by(order_by[row]);
    group.set_admit_ties(admit_ties[row]);
    group.set_admit_twins(admit_twins[row]);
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

SlotFinder::SlotFinder(Table& table, Draft& draft)
    : table_(table), column_(table.Find("slot")), draft_(draft) {}

uint32_t SlotFinder::operator()(size_t row, uint32_t branch) {
  if (column_ == nullptr || column_->codes[row] == Column::kBlank) return 0;
  const auto [known, added] = places_.try_emplace({branch, column_->codes[row]}, 0);
  if (!added) return known->second;
  const absl::string_view text = column_->text(column_->codes[row]);
  const v1::Branch& owner = draft_.market.branches(branch);
  std::vector<std::string> ids;
  std::vector<uint32_t> alike;
  for (int g = 0; g < owner.slots_size(); ++g) {
    if (ids.emplace_back(SlotId(owner, g)) == text) return known->second = g + 1;
    if (SpellingKey(ids.back()) == SpellingKey(text)) alike.push_back(g + 1);
  }
  if (alike.size() == 1) return known->second = alike[0];
  if (!MayMeanMissing(text) || text[0] == '#')
    draft_.findings.Fault(table_.Place(row, *column_), "branch ", Quote(owner.id()),
                          " has no slot ", Quote(text), DidYouMean(text, ids));
  return 0;
}

}  // namespace slotmatch::tables
