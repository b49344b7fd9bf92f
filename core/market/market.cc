#include "core/market/market.h"

#include "core/base/text.h"

namespace slotmatch {

int64_t Market::seat_count() const {
  int64_t seats = 0;
  for (const SlotGroup& group : groups_) seats += group.count;
  return seats;
}

int64_t Market::seat_count(BranchIndex branch) const {
  int64_t seats = 0;
  for (const GroupIndex group : groups(branch)) seats += groups_[group].count;
  return seats;
}

AgentIndex Market::FindAgent(absl::string_view id) const {
  const auto number = data_->agent_ids.Find(id);
  return number ? AgentIndex(*number) : AgentIndex::None();
}

BranchIndex Market::FindBranch(absl::string_view id) const {
  const auto number = data_->branch_ids.Find(id);
  return number ? BranchIndex(*number) : BranchIndex::None();
}

GroupIndex Market::FindGroup(BranchIndex branch, absl::string_view id) const {
  for (const GroupIndex group : groups(branch)) {
    if (groups_[group].id == id) return group;
  }
  return GroupIndex::None();
}

Contract Market::FindContract(AgentIndex agent, BranchIndex branch, absl::string_view terms) const {
  for (uint32_t choice = 1; choice <= list_length(agent); ++choice) {
    const Contract each = contract(agent, choice);
    if (each.branch == branch && this->terms(each) == terms) return each;
  }
  return {};
}

bool Market::Lists(AgentIndex agent, BranchIndex branch) const {
  for (uint32_t choice = 1; choice <= list_length(agent); ++choice) {
    if (contract(agent, choice).branch == branch) return true;
  }
  return false;
}

Cohort Market::cohort(uint32_t stage) const {
  if (!policies().stages) return {nullptr, agents().size()};
  const Stages& stages = data_->stages;
  return {stages.agents.data() + stages.first[stage],
          stages.first[stage + 1] - stages.first[stage]};
}

std::vector<Contract> Market::ContractsAt(BranchIndex branch) const {
  std::vector<Contract> contracts;
  for (const AgentIndex agent : agents()) {
    for (uint32_t choice = 1; choice <= list_length(agent); ++choice) {
      if (const Contract each = contract(agent, choice); each.branch == branch)
        contracts.push_back(each);
    }
  }
  return contracts;
}

ValueView Market::Decode(const Expression& expression, double value) const {
  if (std::isnan(value)) return std::monostate();
  if (expression.type == Type::kFlag) return value == 1;
  if (expression.type == Type::kText)
    return data_->texts[data_->sorted_texts[static_cast<size_t>(value)]];
  return value + 0.0;  // Turns -0 into 0.
}

Market Market::Reordered(std::span<const GroupIndex> order) const {
  IndexedVector<GroupIndex, GroupIndex> new_place(order.size());
  for (size_t i = 0; i < order.size(); ++i) new_place[order[i]] = GroupIndex(i);
  IndexedVector<GroupIndex, SlotGroup> groups;
  groups.reserve(order.size());
  for (const GroupIndex old_place : order) {
    SlotGroup& group = groups.emplace_back(groups_[old_place]);
    if (group.unfilled_to.exists()) group.unfilled_to = new_place[group.unfilled_to];
  }
  Holds holds = holds_;
  for (Hold& hold : holds) {
    if (hold.exists() && !hold.in_last_group) hold.group = new_place[hold.group];
  }
  return {data_, std::move(groups), std::move(holds)};
}

std::string ValueText(const ValueView& value) {
  if (const auto* number = std::get_if<double>(&value)) return FormatNumber(*number);
  if (const auto* flag = std::get_if<bool>(&value)) return *flag ? "true" : "false";
  if (const auto* text = std::get_if<absl::string_view>(&value)) return std::string(*text);
  return "(missing)";
}

}  // namespace slotmatch
