#include "client/forms/market_forms.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/forms/agent_view.h"
#include "client/forms/block_builder.h"
#include "client/forms/held_seats.h"
#include "google/protobuf/util/field_mask_util.h"

namespace slotmatch {
namespace {

using google::protobuf::Value;
using Columns = google::protobuf::RepeatedPtrField<v1::AttributeColumn>;

Value::KindCase KindOf(const v1::AttributeColumn& column) {
  if (!column.numbers().empty() || !column.integers().empty()) return Value::kNumberValue;
  if (!column.flags().empty()) return Value::kBoolValue;
  return column.texts().codes().empty() ? Value::kNullValue : Value::kStringValue;
}

bool IsMissing(Value::KindCase kind) {
  return kind == Value::kNullValue || kind == Value::KIND_NOT_SET;
}

// Copies the values of `row`, which follows the last row that `used` has counted.
void CopyRow(const Columns& columns, uint32_t row, std::vector<int>& used, ValueMap& attributes) {
  for (int c = 0; c < columns.size(); ++c) {
    const v1::AttributeColumn& column = columns[c];
    const int i = used[c];
    if (IsMissing(KindOf(column)) ||
        (!column.rows().empty() && (i == column.rows_size() || column.rows(i) != row)))
      continue;
    ++used[c];
    Value& value = attributes[column.name()];
    if (!column.numbers().empty()) value.set_number_value(column.numbers(i));
    if (!column.integers().empty()) value.set_number_value(column.integers(i));
    if (!column.flags().empty()) value.set_bool_value(column.flags(i));
    if (!column.texts().codes().empty())
      value.set_string_value(column.texts().dictionary(column.texts().codes(i)));
  }
}

void AddRow(const ValueMap& attributes, uint32_t row,
            std::map<std::string, ColumnBuilder>& builders) {
  for (const auto& [name, value] : attributes) {
    if (IsMissing(value.kind_case())) continue;
    ColumnBuilder& builder = builders[absl::AsciiStrToLower(name)];
    if (value.has_number_value()) builder.AddNumber(row, value.number_value());
    if (value.has_bool_value()) builder.AddFlag(row, value.bool_value());
    if (value.has_string_value()) builder.AddText(row, value.string_value());
  }
}

}  // namespace

const v1::Agent* AgentCursor::Next() {
  if (row_ < market_.agents_size()) return &market_.agents(row_++);
  while (block_ < market_.agent_blocks_size() &&
         index_ == market_.agent_blocks(block_).ids_size()) {
    ++block_;
    index_ = contract_ = 0;
  }
  if (block_ == market_.agent_blocks_size()) return nullptr;
  const v1::AgentBlock& block = market_.agent_blocks(block_);
  if (index_ == 0) {
    agent_values_.assign(block.agent_attributes_size(), 0);
    contract_values_.assign(block.contract_attributes_size(), 0);
  }
  const AgentView view(market_, block, index_, contract_);
  agent_.Clear();
  agent_.set_id(view.id());
  CopyRow(block.agent_attributes(), index_++, agent_values_, *agent_.mutable_attributes());
  for (int k = 0; k < view.preference_count(); ++k) {
    v1::Preference& preference = *agent_.add_preferences();
    preference.set_branch(view.branch(k));
    preference.set_terms(view.terms(k));
    CopyRow(block.contract_attributes(), contract_++, contract_values_,
            *preference.mutable_attributes());
  }
  return &agent_;
}

AttributeValues ValuesOf(const ValueMap& attributes) {
  AttributeValues values;
  for (const auto& [name, value] : attributes) {
    if (!IsMissing(value.kind_case())) values[absl::AsciiStrToLower(name)] = &value;
  }
  return values;
}

AttributeCatalog::AttributeCatalog(const v1::Market& market)
    : optional(market.optional_attributes().begin(), market.optional_attributes().end()) {
  std::set<std::string> null_bare, null_branch;
  const auto note = [&](Types& types, const std::string& name, Value::KindCase kind) {
    if (IsMissing(kind)) {
      (&types == &branches ? null_branch : null_bare).insert(absl::AsciiStrToLower(name));
    } else {
      types[absl::AsciiStrToLower(name)] = kind;
    }
  };
  const auto note_all = [&](Types& types, const ValueMap& attributes) {
    for (const auto& [name, value] : attributes) note(types, name, value.kind_case());
  };
  for (const v1::Branch& branch : market.branches()) note_all(branches, branch.attributes());
  for (const v1::Agent& agent : market.agents()) {
    note_all(agents, agent.attributes());
    for (const v1::Preference& each : agent.preferences()) note_all(contracts, each.attributes());
  }
  for (const v1::AgentBlock& block : market.agent_blocks()) {
    for (const auto& column : block.agent_attributes()) note(agents, column.name(), KindOf(column));
    for (const auto& column : block.contract_attributes())
      note(contracts, column.name(), KindOf(column));
  }
  std::erase_if(null_bare, [&](const std::string& name) {
    return agents.contains(name) || contracts.contains(name);
  });
  std::erase_if(null_branch, [&](const std::string& name) { return branches.contains(name); });
  null_bare.merge(null_branch);
  for (const std::string& name : optional) null_bare.erase(absl::AsciiStrToLower(name));
  optional.insert(optional.end(), null_bare.begin(), null_bare.end());
}

v1::Market WithoutAgents(const v1::Market& market) {
  using google::protobuf::util::FieldMaskUtil;
  google::protobuf::FieldMask mask;
  for (int i = 0; i < v1::Market::descriptor()->field_count(); ++i) {
    const std::string& name = v1::Market::descriptor()->field(i)->name();
    if (name != "agents" && name != "agent_blocks" && name != "held" &&
        name != "optional_attributes")
      mask.add_paths(name);
  }
  v1::Market result;
  FieldMaskUtil::MergeMessageTo(market, mask, {}, &result);
  for (const std::string& name : AttributeCatalog(market).optional)
    result.add_optional_attributes(name);
  return result;
}

v1::Market ToColumns(const v1::Market& market) {
  v1::Market result = market.agents().empty() ? market : WithoutAgents(market);
  *result.mutable_held() = market.held();
  absl::flat_hash_map<absl::string_view, uint32_t> branch_numbers;
  for (int b = 0; b < market.branches_size(); ++b) branch_numbers[market.branches(b).id()] = b;
  for (auto agent = market.agents().begin(); agent != market.agents().end();) {
    v1::AgentBlock& block = *result.add_agent_blocks();
    std::map<std::string, ColumnBuilder> of_agents, of_contracts;
    TextCoder terms;
    for (; agent != market.agents().end() && !IsBlockFull(block.ids_size(), block.branches_size());
         ++agent) {
      AddRow(agent->attributes(), block.ids_size(), of_agents);
      block.add_ids(agent->id());
      block.add_preference_counts(agent->preferences_size());
      for (const v1::Preference& preference : agent->preferences()) {
        AddRow(preference.attributes(), block.branches_size(), of_contracts);
        // An unknown branch stays out of range, so that the core still refuses it.
        block.add_branches(
            branch_numbers.try_emplace(preference.branch(), UINT32_MAX).first->second);
        terms.Add(preference.terms());
      }
    }
    terms.MoveToTerms(block);
    for (auto& [name, builder] : of_agents)
      builder.MoveTo(name, block.ids_size(), *block.mutable_agent_attributes());
    for (auto& [name, builder] : of_contracts)
      builder.MoveTo(name, block.branches_size(), *block.mutable_contract_attributes());
  }
  MoveHeldToBlocks(result);
  return result;
}

}  // namespace slotmatch
