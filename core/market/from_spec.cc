#include "core/market/from_spec.h"

namespace slotmatch {
namespace {

MarketSize SizeOf(const MarketSpec& spec) {
  MarketSize size{.agents = spec.agents.size(), .branches = spec.branches.size()};
  for (const AgentSpec& agent : spec.agents) size.contracts += agent.preferences.size();
  for (const BranchSpec& branch : spec.branches) size.groups += branch.slots.size();
  return size;
}

RankingView ViewOf(const std::optional<std::vector<RankedContractSpec>>& ranking) {
  if (!ranking) return std::nullopt;
  RankingView view(std::in_place);
  for (const RankedContractSpec& entry : *ranking) view->push_back({entry.agent, entry.terms});
  return view;
}

SlotGroupView ViewOf(const SlotGroupSpec& group) {
  SlotGroupView view{group.id,          group.count,           group.eligible,   group.order_by,
                     group.unfilled_to, ViewOf(group.ranking), group.admit_ties, group.admit_twins};
  for (const MinimumSpec& minimum : group.minimums)
    view.minimums.push_back({minimum.id, minimum.count, minimum.eligible});
  return view;
}

PoliciesView PoliciesOf(const MarketSpec& spec) {
  PoliciesView view{
      spec.seed, spec.per_branch_lottery, spec.per_family_lottery, spec.tickets, spec.stages,
      spec.size};
  if (spec.families)
    view.families = {spec.families->by, spec.families->site, spec.families->follow};
  if (spec.fallback) view.fallback = {spec.fallback->eligible, spec.fallback->order_by};
  for (const PoolSpec& pool : spec.pools) {
    view.pools.push_back({pool.id,
                          pool.count,
                          {pool.branches.begin(), pool.branches.end()},
                          pool.order_by,
                          ViewOf(pool.ranking)});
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
  builder.SetPolicies(PoliciesOf(spec));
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
  builder.EndAgents();
  for (size_t i = 0; i < spec.held.size() && !builder.stopped(); ++i) {
    const HeldSeatSpec& held = spec.held[i];
    builder.AddHeld(i, {held.agent, held.branch, held.terms, held.slot, held.final});
  }
  for (size_t i = 0; i < spec.declined.size() && !builder.stopped(); ++i)
    builder.AddDeclined(i, spec.declined[i]);
  return std::move(builder).Build();
}

}  // namespace slotmatch
