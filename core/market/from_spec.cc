#include "core/market/from_spec.h"

namespace slotmatch {
namespace {

MarketSize SizeOf(const MarketSpec& spec) {
  MarketSize size{.agents = spec.agents.size(), .branches = spec.branches.size()};
  for (const AgentSpec& agent : spec.agents) size.contracts += agent.preferences.size();
  for (const BranchSpec& branch : spec.branches) size.groups += branch.slots.size();
  return size;
}

SlotGroupView ViewOf(const SlotGroupSpec& group) {
  SlotGroupView view{group.id, group.count, group.eligible, group.order_by, group.unfilled_to};
  if (group.ranking) {
    view.ranking.emplace();
    for (const RankedContractSpec& entry : *group.ranking)
      view.ranking->push_back({entry.agent, entry.terms});
  }
  return view;
}

void SetAttributes(const AttributeMap& attributes, Scope scope, size_t row,
                   MarketBuilder& builder) {
  for (const auto& [name, value] : attributes) {
    builder.SetAttribute(scope, row, name,
                         std::visit([](const auto& each) { return ValueView(each); }, value));
  }
}

}  // namespace

absl::StatusOr<Market> BuildMarket(const MarketSpec& spec, const BuildOptions& options,
                                   const Execution& execution) {
  MarketBuilder builder(SizeOf(spec), options, execution);
  builder.SetLottery(spec.seed, spec.per_branch_lottery);
  for (const std::string& name : spec.optional_attributes) builder.AllowMissing(name);
  for (size_t i = 0; i < spec.branches.size() && !builder.stopped(); ++i) {
    builder.AddBranch(spec.branches[i].id);
    for (const SlotGroupSpec& group : spec.branches[i].slots) builder.AddSlotGroup(ViewOf(group));
  }
  builder.EndBranches();
  for (size_t i = 0; i < spec.branches.size() && !builder.stopped(); ++i)
    SetAttributes(spec.branches[i].attributes, Scope::kBranch, i, builder);
  size_t contract = 0;
  for (size_t i = 0; i < spec.agents.size() && !builder.stopped(); ++i) {
    builder.AddAgent(spec.agents[i].id);
    SetAttributes(spec.agents[i].attributes, Scope::kAgent, i, builder);
    for (const PreferenceSpec& preference : spec.agents[i].preferences) {
      builder.AddPreference(preference.branch, preference.terms);
      SetAttributes(preference.attributes, Scope::kContract, contract++, builder);
    }
  }
  return std::move(builder).Build();
}

}  // namespace slotmatch
