#include "server/service/market_decoder.h"

#include "core/base/status_macros.h"

namespace slotmatch {
namespace {

using google::protobuf::Value;

template <typename T>
std::span<const T> SpanOf(const google::protobuf::RepeatedField<T>& field) {
  return {field.data(), static_cast<size_t>(field.size())};
}

TextValuesView ViewOf(const v1::TextValues& texts) {
  return {{texts.dictionary().begin(), texts.dictionary().end()}, SpanOf(texts.codes())};
}

std::vector<AttributeColumnView> ViewOf(
    const google::protobuf::RepeatedPtrField<v1::AttributeColumn>& columns) {
  std::vector<AttributeColumnView> views;
  for (const v1::AttributeColumn& column : columns) {
    views.push_back({column.name(), SpanOf(column.rows()), SpanOf(column.numbers()),
                     SpanOf(column.integers()), SpanOf(column.flags()), ViewOf(column.texts())});
  }
  return views;
}

AgentBlockView ViewOf(const v1::AgentBlock& block) {
  return {{block.ids().begin(), block.ids().end()},
          SpanOf(block.preference_counts()),
          SpanOf(block.branches()),
          ViewOf(block.terms()),
          ViewOf(block.agent_attributes()),
          ViewOf(block.contract_attributes())};
}

SlotGroupView ViewOf(const v1::SlotGroup& group) {
  SlotGroupView view{group.id(), std::nullopt, group.eligible(), group.order_by(),
                     group.unfilled_to()};
  if (group.has_count()) view.count = group.count();
  if (group.has_ranking()) {
    view.ranking.emplace().reserve(group.ranking().contracts_size());
    for (const v1::RankedContract& entry : group.ranking().contracts())
      view.ranking->push_back({entry.agent(), entry.terms()});
  }
  return view;
}

void SetAttributes(const google::protobuf::Map<std::string, Value>& attributes, Scope scope,
                   size_t row, MarketBuilder& builder) {
  if (attributes.empty()) return;
  for (const auto& [name, value] : attributes) {
    if (builder.stopped()) return;
    if (value.has_struct_value() || value.has_list_value()) {
      builder.Reject(builder.AttributePath(scope, row, name),
                     "must be a number, text, a flag or null");
    } else {
      builder.SetAttribute(scope, row, name,
                           value.has_number_value() ? ValueView(value.number_value())
                           : value.has_bool_value() ? ValueView(value.bool_value())
                           : value.has_string_value()
                               ? ValueView(absl::string_view(value.string_value()))
                               : ValueView());
    }
  }
}

void AddBranches(const v1::Market& market, MarketBuilder& builder) {
  for (const v1::Branch& branch : market.branches()) {
    if (builder.stopped()) return;
    builder.AddBranch(branch.id());
    for (const v1::SlotGroup& group : branch.slots()) {
      if (builder.stopped()) return;
      builder.AddSlotGroup(ViewOf(group));
    }
  }
  builder.EndBranches();
  for (int i = 0; i < market.branches_size(); ++i)
    SetAttributes(market.branches(i).attributes(), Scope::kBranch, i, builder);
}

void AddAgents(const v1::Market& market, MarketBuilder& builder) {
  size_t contract = 0;
  for (int i = 0; i < market.agents_size() && !builder.stopped(); ++i) {
    const v1::Agent& agent = market.agents(i);
    builder.AddAgent(agent.id());
    SetAttributes(agent.attributes(), Scope::kAgent, i, builder);
    for (const v1::Preference& preference : agent.preferences()) {
      if (builder.stopped()) return;
      builder.AddPreference(preference.branch(), preference.terms());
      SetAttributes(preference.attributes(), Scope::kContract, contract++, builder);
    }
  }
  for (int i = 0; i < market.agent_blocks_size() && !builder.stopped(); ++i)
    builder.AddAgentBlock(ViewOf(market.agent_blocks(i)));
}

}  // namespace

MarketSize SizeOf(const v1::Market& market) {
  MarketSize size{.agents = static_cast<size_t>(market.agents_size()),
                  .branches = static_cast<size_t>(market.branches_size())};
  for (const v1::Agent& agent : market.agents()) size.contracts += agent.preferences_size();
  for (const v1::AgentBlock& block : market.agent_blocks()) {
    size.agents += block.ids_size();
    size.contracts += block.branches_size();
  }
  for (const v1::Branch& branch : market.branches()) size.groups += branch.slots_size();
  return size;
}

absl::StatusOr<Market> DecodeMarket(const v1::Market& market, Call& call, BuildOptions options) {
  if (&market == &v1::Market::default_instance()) return FieldError(options.field, "is required");
  if (market.agents_size() > 0 && market.agent_blocks_size() > 0) {
    return FieldError(options.field + ".agent_blocks", "is set as well as agents; use one form");
  }
  const MarketSize size = SizeOf(market);
  RETURN_IF_ERROR(call.limits.Check(size));
  options.rule_limits = call.limits.rules;
  options.max_attributes = call.limits.max_attributes;

  MarketBuilder builder(size, options, call.execution);
  builder.SetLottery(market.lottery().seed(), market.lottery().per_branch());
  for (int i = 0; i < market.optional_attributes_size() && !builder.stopped(); ++i)
    builder.AllowMissing(market.optional_attributes(i));
  AddBranches(market, builder);
  AddAgents(market, builder);
  absl::StatusOr<Market> built = std::move(builder).Build();
  if (built.ok() && call.size.branches == 0) call.size = size;
  return built;
}

}  // namespace slotmatch
