#include "core/market/agent_policies.h"

#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "core/base/sort.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

// Equal for equal values, missing ones included.
uint64_t Identity(double value) {
  return std::bit_cast<uint64_t>(std::isnan(value) ? kMissing : value + 0.0);
}

bool IsSet(const std::optional<Expression>* expression) {
  return expression != nullptr && expression->has_value();
}

}  // namespace

AgentPolicies::AgentPolicies(const PoliciesView& view, RuleBook& rule_book, Draft& draft)
    : draft_(draft), data_(*draft.data) {
  const auto add = [&](const char* path, absl::string_view source, Reach reach, Type wanted) {
    return IsBlank(source) ? nullptr : &rule_book.AddExpression(path, source, reach, wanted);
  };
  tickets_ = add("lottery.tickets", view.tickets, Reach::kAgent, Type::kNumber);
  size_ = add("size", view.size, Reach::kAgent, Type::kNumber);
  data_.policies.parties = size_ != nullptr;
  if (!IsBlank(view.stages)) stages_ = rule_book.AddAgentOrder("stages", view.stages);
  if (!view.families) {
    if (view.per_family)
      draft.Warn("lottery.per_family", "changes nothing, since the market has no families");
    return;
  }
  by_ = add("families.by", view.families->by, Reach::kAgent, Type::kUnknown);
  site_ = add("families.site", view.families->site, Reach::kBranch, Type::kUnknown);
  follow_ = add("families.follow", view.families->follow, Reach::kAgent, Type::kFlag);
  if (by_ == nullptr) draft.Reject("families.by", "is blank; say which attribute is the family");
}

void AgentPolicies::Evaluate() {
  constexpr int32_t kMostTickets = 1000;
  FindWholeNumbers("lottery.tickets", tickets_, kMostTickets, data_.tickets);
  FindWholeNumbers("size", size_, std::numeric_limits<int32_t>::max(), data_.sizes);
  if (stages_ != nullptr && draft_.size.agents > 0) FindStages();
  if (!IsSet(by_)) return;
  FindFamilies();
  FindSites();
}

void AgentPolicies::FindWholeNumbers(absl::string_view path, Compiled expression, int32_t most,
                                     IndexedVector<AgentIndex, int32_t>& values) {
  if (!IsSet(expression) || !draft_.Reserve(draft_.size.agents * sizeof(int32_t))) return;
  values.resize(draft_.size.agents, 1);
  for (AgentIndex agent(0); agent.value() < values.size() && !draft_.stopped(); ++agent) {
    const double value = (*expression)->Evaluate({.agent = agent});
    if (value >= 1 && value <= most && value == std::floor(value)) {
      values[agent] = static_cast<int32_t>(value);
    } else if (!std::isnan(value)) {
      draft_.Reject(path, absl::StrCat("is ", FormatNumber(value), " for agent ",
                                       Quote(data_.agent_ids[agent.value()]),
                                       "; it must be a whole number from 1 to ", WithCommas(most)));
    }
  }
}

void AgentPolicies::FindStages() {
  const size_t agents = draft_.size.agents;
  if (!draft_.Reserve(agents * 72)) return;
  Stages& stages = data_.stages;
  // Each key splits the sets of agents that the keys before it left. Only the sets are then sorted.
  stages.of_agent.assign(agents, 0);
  std::vector<AgentIndex> examples;
  for (const SortKey& key : stages_->order_by) {
    absl::flat_hash_map<std::pair<uint32_t, uint64_t>, uint32_t> sets;
    examples.clear();
    for (AgentIndex agent(0); agent.value() < agents && !draft_.stopped(); ++agent) {
      const auto [set, is_new] = sets.try_emplace(
          {stages.of_agent[agent], Identity(key.expression.Evaluate({.agent = agent}))},
          sets.size());
      if (is_new) examples.push_back(agent);
      stages.of_agent[agent] = set->second;
    }
  }
  SortUnlessCancelled(examples, draft_.execution, [&](AgentIndex a, AgentIndex b) {
    return stages_->Compare({.agent = a}, {.agent = b}) < 0;
  });
  if (examples.empty() || draft_.stopped()) return;

  std::vector<uint32_t> stage_of_set(examples.size());
  for (size_t i = 0; i < examples.size(); ++i) stage_of_set[stages.of_agent[examples[i]]] = i;
  stages.first.assign(examples.size() + 1, 0);
  for (uint32_t& stage : stages.of_agent) {
    stage = stage_of_set[stage];
    ++stages.first[stage + 1];
  }
  std::partial_sum(stages.first.begin(), stages.first.end(), stages.first.begin());
  std::vector<uint32_t> next = stages.first;
  stages.agents.resize(agents);
  for (AgentIndex agent(0); agent.value() < agents; ++agent)
    stages.agents[next[stages.of_agent[agent]]++] = agent;
  data_.policies.stages = true;
}

void AgentPolicies::FindFamilies() {
  const Expression& by = **by_;
  if (by.type == Type::kFlag) {
    return draft_.Reject("families.by",
                         Quote(by.source) + " is a flag, but text or a whole number is needed");
  }
  if (!draft_.Reserve(draft_.size.agents * (data_.per_family_lottery ? 160 : 48))) return;
  Families& families = data_.families;
  families.of_agent.assign(draft_.size.agents, FamilyIndex::None());
  if (IsSet(follow_)) families.follows.resize(draft_.size.agents);
  absl::flat_hash_map<uint64_t, FamilyIndex> known;
  for (AgentIndex agent(0); agent.value() < draft_.size.agents && !draft_.stopped(); ++agent) {
    const double value = by.Evaluate({.agent = agent}) + 0.0;
    if (std::isnan(value)) continue;
    const auto who = [&] { return "agent " + Quote(data_.agent_ids[agent.value()]); };
    // Beyond this, two families' numbers could have been rounded to one.
    constexpr double kLargestExact = 9007199254740991;
    if (by.type == Type::kNumber &&
        (value != std::floor(value) || std::abs(value) > kLargestExact)) {
      draft_.Reject("families.by", absl::StrCat("is ", FormatNumber(value), " for ", who(),
                                                "; it must be text, or a whole number below 2^53"));
      continue;
    }
    const auto [family, is_new] = known.try_emplace(Identity(value), known.size());
    families.of_agent[agent] = family->second;
    if (IsSet(follow_)) families.follows[agent.value()] = (*follow_)->Holds({.agent = agent});
    if (!is_new) continue;
    const std::string name =
        by.type == Type::kText
            ? std::string(data_.texts[data_.sorted_texts[static_cast<size_t>(value)]])
            : absl::StrCat(static_cast<int64_t>(value));
    if (IsBlank(name)) {
      draft_.Warn("families.by",
                  absl::StrCat("is blank text for ", who(),
                               ", which makes one family of all who have that; leave "
                               "the attribute out for an agent with no family"));
    }
    if (data_.per_family_lottery) families.names.push_back(name);
  }
  families.count = known.size();
}

void AgentPolicies::FindSites() {
  absl::flat_hash_map<uint64_t, uint32_t> first_branch;
  for (BranchIndex branch(0); branch.value() < draft_.size.branches && !draft_.stopped();
       ++branch) {
    const double value = IsSet(site_) ? (*site_)->Evaluate({.branch = branch}) : kMissing;
    data_.families.site.push_back(
        std::isnan(value)
            ? branch.value()
            : first_branch.try_emplace(Identity(value), branch.value()).first->second);
  }
}

}  // namespace slotmatch
