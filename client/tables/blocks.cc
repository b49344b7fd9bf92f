#include "client/tables/blocks.h"

#include <numeric>
#include <string>
#include <vector>

#include "client/forms/block_builder.h"

namespace slotmatch::tables {
namespace {

void AddColumn(const Values& values, std::span<const uint32_t> rows, ColumnBuilder& builder,
               google::protobuf::RepeatedPtrField<v1::AttributeColumn>& columns) {
  for (uint32_t i = 0; i < rows.size(); ++i) {
    if (!values.Has(rows[i])) continue;
    if (values.type == ValueType::kText) {
      builder.AddText(i, values.Text(rows[i]));
    } else if (values.type == ValueType::kFlag) {
      builder.AddFlag(i, values.Number(rows[i]) != 0);
    } else {
      builder.AddNumber(i, values.Number(rows[i]));
    }
  }
  builder.MoveTo(values.column->heading.name, rows.size(), columns);
}

}  // namespace

void AddAgentBlocks(const TextIndex& agents, const Contracts& contracts,
                    std::span<const Values> agent_attributes,
                    std::span<const Values> contract_attributes, v1::Market& market) {
  const std::vector<uint32_t>& starts = contracts.starts;
  ColumnBuilder builder;
  TextCoder terms;
  std::vector<uint32_t> agent_rows;
  for (uint32_t begin = 0, end = 0; begin < agents.size(); begin = end) {
    while (end < agents.size() && !IsBlockFull(end - begin, starts[end] - starts[begin])) ++end;
    v1::AgentBlock& block = *market.add_agent_blocks();
    block.mutable_ids()->Reserve(end - begin);
    block.mutable_preference_counts()->Reserve(end - begin);
    for (uint32_t agent = begin; agent < end; ++agent) {
      block.add_ids(agents[agent].data(), agents[agent].size());
      block.add_preference_counts(starts[agent + 1] - starts[agent]);
    }
    const uint32_t first = starts[begin], last = starts[end];
    block.mutable_branches()->Add(contracts.branches.begin() + first,
                                  contracts.branches.begin() + last);
    if (!contracts.terms.empty()) {
      for (uint32_t c = first; c < last; ++c) terms.Add(contracts.terms_texts[contracts.terms[c]]);
      terms.MoveToTerms(block);
    }
    agent_rows.resize(end - begin);
    std::iota(agent_rows.begin(), agent_rows.end(), begin);
    for (const Values& values : agent_attributes) {
      AddColumn(values, agent_rows, builder, *block.mutable_agent_attributes());
    }
    for (const Values& values : contract_attributes) {
      AddColumn(values, std::span(contracts.rows).subspan(first, last - first), builder,
                *block.mutable_contract_attributes());
    }
  }
}

}  // namespace slotmatch::tables
