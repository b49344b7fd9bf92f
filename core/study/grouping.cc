#include "core/study/grouping.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/base/violations.h"

namespace slotmatch {
namespace {

struct MissingLast {
  bool operator()(const ValueView& a, const ValueView& b) const {
    return a.index() != b.index() ? a.index() > b.index() : a < b;
  }
};

}  // namespace

absl::StatusOr<Grouping> Grouping::Of(std::span<const Market* const> markets,
                                      const Execution& execution) {
  Grouping grouping;
  for (const Market* market : markets)
    grouping.of_agents_ &= market->data().extras[kGroupByExtra]->ReadsOnlyAgent();

  std::map<ValueView, uint16_t, MissingLast> first_seen;
  for (const Market* market : markets) {
    const Expression& expression = *market->data().extras[kGroupByExtra];
    RETURN_IF_ERROR(execution.Reserve(2 * (market->contract_count() + market->agents().size())));
    LargeVector<uint16_t>& groups = grouping.groups_.emplace_back();
    for (const AgentIndex agent : market->agents()) {
      const uint32_t rows = grouping.of_agents_ ? 1 : market->list_length(agent);
      for (uint32_t row = 1; row <= rows; ++row) {
        RETURN_IF_ERROR(execution.Check());
        const Contract contract =
            grouping.of_agents_ ? Contract{.agent = agent} : market->contract(agent, row);
        groups.push_back(first_seen
                             .try_emplace(market->Decode(expression, expression.Evaluate(contract)),
                                          first_seen.size())
                             .first->second);
        if (first_seen.size() > kMostGroups) {
          return FieldError("group_by", absl::StrCat("has more than ", WithCommas(kMostGroups),
                                                     " values; band them, as in score >= 700"));
        }
      }
    }
  }
  std::vector<uint16_t> sorted(first_seen.size());
  for (const auto& [value, seen] : first_seen) {
    sorted[seen] = grouping.labels_.size();
    const std::string label = ValueText(value);
    grouping.labels_.push_back(label.empty() ? "(empty)" : label);
  }
  for (auto& groups : grouping.groups_) {
    for (uint16_t& group : groups) group = sorted[group];
  }
  return grouping;
}

}  // namespace slotmatch
