#include "client/tables/blocks.h"

#include <string>
#include <vector>

#include "client/forms/block_builder.h"
#include "client/forms/held_seats.h"
#include "client/sheets/threads.h"
#include "core/base/prefetch.h"

namespace slotmatch::tables {
namespace {

// For the agents or the contracts from `first` up to `last`.
void AddColumn(const Attribute& attribute, uint32_t first, uint32_t last, ColumnBuilder& builder,
               google::protobuf::RepeatedPtrField<v1::AttributeColumn>& columns) {
  const Values& values = attribute.values;
  const auto each_row = [&](const auto& add) {
    for (uint32_t i = first; i < last; ++i) {
      if (i + 32 < last && attribute.Row(i + 32) != kNone)
        PrefetchLine(&values.column->codes[attribute.Row(i + 32)]);
      if (const uint32_t row = attribute.Row(i); row != kNone && values.Has(row))
        add(i - first, row);
    }
  };
  if (values.type == ValueType::kText)
    each_row([&](uint32_t i, uint32_t row) { builder.AddText(i, values.Text(row)); });
  if (values.type == ValueType::kFlag)
    each_row([&](uint32_t i, uint32_t row) { builder.AddFlag(i, values.Number(row) != 0); });
  if (values.type == ValueType::kNumber)
    each_row([&](uint32_t i, uint32_t row) { builder.AddNumber(i, values.Number(row)); });
  builder.MoveTo(attribute.name(), last - first, columns);
}

void FillBlock(const Draft& draft, uint32_t begin, uint32_t end, ColumnBuilder& builder,
               v1::AgentBlock& block) {
  const Contracts& contracts = draft.contracts;
  block.mutable_ids()->Reserve(end - begin);
  block.mutable_preference_counts()->Reserve(end - begin);
  HeldBuilder held;
  for (uint32_t agent = begin; agent < end; ++agent) {
    block.add_ids(draft.agents.ids[agent].data(), draft.agents.ids[agent].size());
    block.add_preference_counts(contracts.starts[agent + 1] - contracts.starts[agent]);
    if (draft.held.empty() || draft.held[agent].branch == kNone) continue;
    const Holding& seat = draft.held[agent];
    held.Add(agent - begin, seat.branch, draft.terms[seat.terms], seat.slot, seat.final);
  }
  held.MoveTo(block);
  const uint32_t first = contracts.starts[begin], last = contracts.starts[end];
  block.mutable_branches()->Add(contracts.branches.begin() + first,
                                contracts.branches.begin() + last);
  if (!contracts.terms.empty()) {
    TextCoder terms;
    for (uint32_t c = first; c < last; ++c) terms.Add(draft.terms[contracts.terms[c]]);
    terms.MoveToTerms(block);
  }
  for (const Attribute& attribute : draft.attributes) {
    if (attribute.owner == Attribute::kAgent)
      AddColumn(attribute, begin, end, builder, *block.mutable_agent_attributes());
    if (attribute.owner == Attribute::kContract)
      AddColumn(attribute, first, last, builder, *block.mutable_contract_attributes());
  }
}

}  // namespace

void AddAgentBlocks(Draft& draft) {
  const LargeVector<uint32_t>& starts = draft.contracts.starts;
  const uint32_t count = draft.agents.ids.size();
  std::vector<uint32_t> firsts = {0};
  std::vector<v1::AgentBlock*> blocks;
  for (uint32_t end = 0; end < count; firsts.push_back(end)) {
    while (end < count && !IsBlockFull(end - firsts.back(), starts[end] - starts[firsts.back()]))
      ++end;
    blocks.push_back(draft.market.add_agent_blocks());
  }
  InParts(blocks.size(), 4, [&](size_t begin, size_t end) {
    ColumnBuilder builder;
    for (size_t b = begin; b < end; ++b)
      FillBlock(draft, firsts[b], firsts[b + 1], builder, *blocks[b]);
  });
}

}  // namespace slotmatch::tables
