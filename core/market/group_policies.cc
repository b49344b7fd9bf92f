#include "core/market/group_policies.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace slotmatch {

void SetTieRule(GroupIndex index, const SlotGroupView& view, Draft& draft) {
  if (!view.admit_ties && !view.admit_twins) return;
  MarketData& data = *draft.data;
  const char* field = view.admit_ties ? "admit_ties" : "admit_twins";
  const auto path = [&] { return absl::StrCat(draft.GroupPath(index), ".", field); };
  const auto has = [&] { return absl::StrCat(draft.GroupName(index), " has ", field); };
  if (view.admit_twins && !data.per_family_lottery) {
    draft.Reject(draft.GroupPath(index) + ".admit_twins",
                 "needs lottery.per_family, which gives twins the same number");
  }
  if (data.policies.parties) draft.Reject(path(), has() + ", which cannot be combined with size");
  if (!view.minimums.empty())
    draft.Reject(path(), has() + ", which cannot share a group with minimums");
  if (view.ranking) return draft.Warn(path(), has() + ", but a ranking has no ties");
  if (view.admit_ties && IsBlank(view.order_by))
    draft.Warn(path(), has() + " but no order_by, so it admits everyone who is eligible");
  draft.groups[index].ties = view.admit_ties ? TieRule::kAll : TieRule::kTwins;
  data.policies.ties = true;
}

void SetMinimums(GroupIndex index, const SlotGroupView& view, RuleBook& rule_book, Draft& draft) {
  if (view.minimums.empty()) return;
  const auto path = [&] { return draft.GroupPath(index) + ".minimums"; };
  if (draft.data->policies.parties) return draft.Reject(path(), "cannot be combined with size");
  if (view.minimums.size() > kMostMinimums) {
    return draft.Reject(path(), absl::StrCat(draft.GroupName(index), " has ", view.minimums.size(),
                                             " minimums; the most is ", kMostMinimums));
  }
  if (!draft.Reserve(view.minimums.size() * 2 * sizeof(Minimum))) return;
  draft.data->policies.minimums = true;
  std::vector<Minimum>& minimums = draft.data->minimums.emplace_back();
  int64_t seats = 0;
  for (const MinimumView& given : view.minimums) {
    const size_t at = minimums.size();
    const std::string id = given.id.empty() ? absl::StrCat(at + 1) : std::string(given.id);
    const auto own_path = [&] { return absl::StrCat(path(), "[", at, "]"); };
    const auto name = [&] {
      return absl::StrCat("minimum ", Quote(id), " of ", draft.GroupName(index));
    };
    draft.CheckId(id, [&] { return own_path() + ".id"; });
    if (std::ranges::find(minimums, id, &Minimum::id) != minimums.end())
      draft.Reject(own_path() + ".id", name() + " has the same id as an earlier one");
    draft.CheckCount(given.count, own_path, name);
    const Rule* rule = rule_book.Add(
        given.eligible, "", [&] { return RuleBook::Places{.eligible = {own_path(), name()}}; });
    seats += minimums.emplace_back(Minimum{rule, given.count.value_or(0), id}).count;
  }
  draft.groups[index].minimums = minimums;
  if (view.count && seats > *view.count) {
    draft.Reject(path(), absl::StrCat("the minimums of ", draft.GroupName(index), " add up to ",
                                      Count(seats, "seat"), ", but its count is ", *view.count));
  }
}

void TabulateMinimums(Draft& draft) {
  std::vector<std::span<const Minimum>> lists;
  for (SlotGroup& group : draft.groups) {
    if (group.minimums.empty() || group.minimums.size() > 8) continue;
    const auto known = std::ranges::find_if(lists, [&](std::span<const Minimum> list) {
      return std::ranges::equal(list, group.minimums, {}, &Minimum::rule, &Minimum::rule);
    });
    if (known != lists.end()) {
      group.minimum_table = known - lists.begin() + 1;
      continue;
    }
    const auto reads_agent = [](const Minimum& each) {
      return !each.rule->eligible || each.rule->eligible->ReadsOnlyAgent();
    };
    if (draft.stopped()) return;
    if (lists.size() == kMostMinimumTables || !std::ranges::all_of(group.minimums, reads_agent) ||
        !draft.Reserve(draft.size.agents))
      continue;
    lists.push_back(group.minimums);
    group.minimum_table = lists.size();
    MinimumTable& table = draft.data->minimum_tables[group.minimum_table];
    table.resize(draft.size.agents);
    draft.failure.Update(
        ParallelFor(draft.execution, table.size(), 16384, [&](size_t begin, size_t end) {
          for (size_t agent = begin; agent < end && !draft.execution.Cancelled(); ++agent)
            table[agent] = CountedBy(group.minimums, {.agent = AgentIndex(agent)});
        }));
  }
}

}  // namespace slotmatch
