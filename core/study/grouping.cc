#include "core/study/grouping.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/base/violations.h"

namespace slotmatch {
namespace {

// Beyond this many pairs, the values that only a fallback seat has are not looked for in advance,
// and share one last group.
constexpr size_t kMostPairsRead = 4'000'000;

ValueView GroupValue(const Market& market, const Contract& contract) {
  const Expression& expression = *market.data().extras[kGroupByExtra];
  return market.Decode(expression, expression.Evaluate(contract));
}

}  // namespace

absl::StatusOr<Grouping> Grouping::Of(std::span<const Market* const> markets,
                                      const Execution& execution) {
  Grouping grouping;
  grouping.markets_.assign(markets.begin(), markets.end());
  for (const Market* market : markets)
    grouping.of_agents_ &= market->data().extras[kGroupByExtra]->ReadsOnlyAgent();

  auto& first_seen = grouping.by_value_;
  bool has_unread_pairs = false;
  for (const Market* market : markets) {
    RETURN_IF_ERROR(execution.Reserve(2 * (market->contract_count() + market->agents().size())));
    const bool has_pairs = market->policies().fallback && !grouping.of_agents_;
    const bool read_pairs =
        has_pairs && size_t{market->agents().size()} * market->branches().size() <= kMostPairsRead;
    has_unread_pairs |= has_pairs && !read_pairs;
    const auto see = [&](const Contract& contract) {
      return first_seen.try_emplace(GroupValue(*market, contract), first_seen.size()).first->second;
    };
    const auto may_go_on = [&] {
      return first_seen.size() <= kMostGroups && !execution.Cancelled();
    };
    LargeVector<uint16_t>& groups = grouping.groups_.emplace_back();
    for (const AgentIndex agent : market->agents()) {
      const uint32_t rows = grouping.of_agents_ ? 1 : market->list_length(agent);
      for (uint32_t row = 1; row <= rows && may_go_on(); ++row)
        groups.push_back(
            see(grouping.of_agents_ ? Contract{.agent = agent} : market->contract(agent, row)));
      if (market->hold(agent).exists()) {
        see(market->contract(agent, market->held_seat(agent)));
      } else if (read_pairs) {
        for (BranchIndex branch(0); branch < market->branches().last && may_go_on(); ++branch) {
          if (!market->Lists(agent, branch)) see(market->unlisted(agent, branch));
        }
      }
      RETURN_IF_ERROR(execution.Check());
      if (first_seen.size() > kMostGroups) {
        return FieldError("group_by", absl::StrCat("has more than ", WithCommas(kMostGroups),
                                                   " values; band them, as in score >= 700"));
      }
    }
  }
  std::vector<uint16_t> sorted(first_seen.size());
  for (auto& [value, seen] : first_seen) {
    seen = sorted[seen] = grouping.labels_.size();
    const std::string label = ValueText(value);
    grouping.labels_.push_back(label.empty() ? "(empty)" : label);
  }
  if (has_unread_pairs) grouping.labels_.emplace_back("(other fallback seats)");
  for (auto& groups : grouping.groups_) {
    for (uint16_t& group : groups) group = sorted[group];
  }
  return grouping;
}

uint32_t Grouping::GroupOfUnlisted(size_t market, const Contract& contract) const {
  const auto found = by_value_.find(GroupValue(*markets_[market], contract));
  return found == by_value_.end() ? labels_.size() - 1 : found->second;
}

}  // namespace slotmatch
