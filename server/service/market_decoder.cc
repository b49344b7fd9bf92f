#include "server/service/market_decoder.h"

#include <array>
#include <optional>

#include "absl/strings/str_cat.h"
#include "core/base/in_order.h"
#include "core/base/limit.h"
#include "core/base/status_macros.h"
#include "server/service/parse.h"
#include "server/service/row_agents.h"

namespace slotmatch {
namespace {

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
  const v1::HeldColumns& held = block.held();
  return {{block.ids().begin(), block.ids().end()},
          SpanOf(block.preference_counts()),
          SpanOf(block.branches()),
          ViewOf(block.terms()),
          ViewOf(block.agent_attributes()),
          ViewOf(block.contract_attributes()),
          {SpanOf(held.rows()), SpanOf(held.branches()), ViewOf(held.terms()), SpanOf(held.slots()),
           SpanOf(held.final())}};
}

template <typename Message>
std::optional<int32_t> CountOf(const Message& message) {
  return message.has_count() ? std::optional(message.count()) : std::nullopt;
}

template <typename Message>
RankingView RankingOf(const Message& message) {
  if (!message.has_ranking()) return std::nullopt;
  RankingView view(std::in_place);
  view->reserve(message.ranking().contracts_size());
  for (const v1::RankedContract& entry : message.ranking().contracts())
    view->push_back({entry.agent(), entry.terms()});
  return view;
}

SlotGroupView ViewOf(const v1::SlotGroup& group) {
  SlotGroupView view{group.id(),         CountOf(group),      group.eligible(),
                     group.order_by(),   group.unfilled_to(), RankingOf(group),
                     group.admit_ties(), group.admit_twins()};
  for (const v1::Minimum& minimum : group.minimums())
    view.minimums.push_back({minimum.id(), CountOf(minimum), minimum.eligible()});
  return view;
}

PoliciesView PoliciesOf(const v1::Market& market) {
  const v1::Lottery& lottery = market.lottery();
  PoliciesView view{lottery.seed(),    lottery.per_branch(), lottery.per_family(),
                    lottery.tickets(), market.stages(),      market.size()};
  if (market.has_families())
    view.families = {market.families().by(), market.families().site(), market.families().follow()};
  if (market.has_fallback())
    view.fallback = {market.fallback().eligible(), market.fallback().order_by()};
  for (const v1::Pool& pool : market.pools())
    view.pools.push_back({pool.id(),
                          CountOf(pool),
                          {pool.branches().begin(), pool.branches().end()},
                          pool.order_by(),
                          RankingOf(pool)});
  return view;
}

// Held seats and declined agents count as agents would, and minimums and pools as slot groups.
absl::Status CheckPolicyLimits(const v1::Market& market, MarketSize size, const Limits& limits) {
  if (static_cast<size_t>(std::max(market.held_size(), market.declined_size())) > limits.max_agents)
    return LimitError("max-agents", limits.max_agents, "held seats or declined agents");
  size.groups += market.pools_size();
  for (const v1::Branch& branch : market.branches()) {
    for (const v1::SlotGroup& group : branch.slots()) size.groups += group.minimums_size();
  }
  if (size.groups <= limits.max_slot_groups) return absl::OkStatus();
  return LimitError("max-slot-groups", limits.max_slot_groups, "slot groups, minimums and pools");
}

void AddEarlierRounds(const v1::Market& market, MarketBuilder& builder) {
  for (int i = 0; i < market.held_size() && !builder.stopped(); ++i) {
    const v1::HeldSeat& held = market.held(i);
    builder.AddHeld(i, {held.agent(), held.branch(), held.terms(), held.slot(), held.final()});
  }
  for (int i = 0; i < market.declined_size() && !builder.stopped(); ++i)
    builder.AddDeclined(i, market.declined(i));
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
  for (int i = 0; i < market.branches_size(); ++i) {
    for (const auto& [name, value] : market.branches(i).attributes()) {
      if (builder.stopped()) return;
      SetAttribute(Scope::kBranch, i, name, value.SerializeAsString(), builder);
    }
  }
}

// Threads decode a block each, and add them in order. A thread's next block reuses its memory,
// which is still in the cache.
absl::Status AddLiftedBlocks(const LiftedAgents& lifted, const std::string& field,
                             const Execution& given, MarketBuilder& builder) {
  // A few vast blocks are not worth holding at once.
  constexpr size_t kMostSharedBytes = size_t{32} << 20;
  const Execution& execution = lifted.block_bytes > kMostSharedBytes ? given.OnOneThread() : given;
  RETURN_IF_ERROR(execution.Reserve((WorkersInOrder(execution, lifted.blocks.size()) - 1) *
                                    lifted.block_bytes));
  struct Decoded {
    std::optional<google::protobuf::Arena> arena;
    AgentBlockView view;
  };
  std::array<Decoded, kMostWorkersInOrder> decoded;
  google::protobuf::ArenaOptions options;
  options.start_block_size = 16 << 10;
  options.max_block_size = 256 << 10;
  const auto decode = [&](size_t i, size_t worker) {
    google::protobuf::Arena& arena = decoded[worker].arena.emplace(options);
    auto& block = *google::protobuf::Arena::CreateMessage<v1::AgentBlock>(&arena);
    RETURN_IF_ERROR(
        Parse(lifted.blocks[i], absl::StrCat(field, ".agent_blocks[", i, "]"), execution, block));
    decoded[worker].view = ViewOf(block);
    return absl::OkStatus();
  };
  const absl::Status status =
      WorkInOrder(execution, lifted.blocks.size(), decode, [&](size_t, size_t worker) {
        builder.AddAgentBlock(decoded[worker].view);
        return builder.stopped() ? absl::AbortedError("") : absl::OkStatus();
      });
  return builder.stopped() ? absl::OkStatus() : status;  // Build() says why it stopped.
}

}  // namespace

MarketSize SizeOf(const v1::Market& market, const LiftedAgents& lifted) {
  MarketSize size{.agents = lifted.agents + market.agents_size(),
                  .contracts = lifted.contracts,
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
  const LiftedAgents& lifted = call.lifted[options.field == "market_b" ? 1 : 0];
  if (market.agents_size() + lifted.rows.size() > 0 &&
      market.agent_blocks_size() + lifted.blocks.size() > 0) {
    return FieldError(options.field + ".agent_blocks", "is set as well as agents; use one form");
  }
  const MarketSize size = SizeOf(market, lifted);
  RETURN_IF_ERROR(call.limits.Check(size));
  RETURN_IF_ERROR(CheckPolicyLimits(market, size, call.limits));
  options.rule_limits = call.limits.rules;
  options.max_attributes = call.limits.max_attributes;

  MarketBuilder builder(size, options, call.execution);
  builder.SetPolicies(PoliciesOf(market));
  for (int i = 0; i < market.optional_attributes_size() && !builder.stopped(); ++i)
    builder.AllowMissing(market.optional_attributes(i));
  AddBranches(market, builder);
  std::string storage;
  AddRowAgents(lifted.rows, builder);
  if (!lifted.blocks.empty() && !builder.stopped())
    RETURN_IF_ERROR(AddLiftedBlocks(lifted, options.field, call.execution, builder));
  AddRowAgents(SerializeAgents(market, storage, call.execution), builder);
  for (int i = 0; i < market.agent_blocks_size() && !builder.stopped(); ++i)
    builder.AddAgentBlock(ViewOf(market.agent_blocks(i)));
  builder.EndAgents();
  AddEarlierRounds(market, builder);
  absl::StatusOr<Market> built = std::move(builder).Build();
  if (built.ok() && call.size.branches == 0) call.size = size;
  return built;
}

}  // namespace slotmatch
