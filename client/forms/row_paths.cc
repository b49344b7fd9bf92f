#include "client/forms/row_paths.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

// Removes `lead` and a number in square brackets from the start of `text`, if they are there.
bool TakeSubscript(absl::string_view& text, absl::string_view lead, size_t& index) {
  absl::string_view rest = text;
  if (!absl::ConsumePrefix(&rest, lead) || !absl::ConsumePrefix(&rest, "[")) return false;
  const size_t end = rest.find(']');
  if (end == absl::string_view::npos || !absl::SimpleAtoi(rest.substr(0, end), &index))
    return false;
  text = rest.substr(end + 1);
  return true;
}

}  // namespace

RowPaths::RowPaths(const v1::Market& market) {
  const auto note = [](const auto& columns) {
    std::vector<Column> noted;
    noted.reserve(columns.size());
    for (const v1::AttributeColumn& column : columns)
      noted.push_back({column.name(), column.rows().empty() ? 0 : column.rows(0)});
    return noted;
  };
  size_t agents = 0;
  for (const v1::AgentBlock& block : market.agent_blocks()) {
    blocks_.push_back({agents,
                       {block.preference_counts().begin(), block.preference_counts().end()},
                       note(block.agent_attributes()),
                       note(block.contract_attributes())});
    agents += block.ids_size();
  }
}

std::string RowPaths::Block::Contract(size_t contract) const {
  size_t agent = 0;
  while (agent + 1 < preference_counts.size() && contract >= preference_counts[agent])
    contract -= preference_counts[agent++];
  return absl::StrCat("agents[", first_agent + agent, "].preferences[", contract, "]");
}

std::string RowPaths::TakePath(absl::string_view& text) const {
  size_t index = 0;
  if (!TakeSubscript(text, "", index) || index >= blocks_.size()) return "";
  const Block& block = blocks_[index];
  const auto agent = [&](size_t row) {
    return absl::StrCat("agents[", block.first_agent + row, "]");
  };
  const auto attribute = [](const std::string& owner, const Column& column) {
    return absl::StrCat(owner, ".attributes[", Quote(column.name), "]");
  };
  if (TakeSubscript(text, ".ids", index)) return agent(index) + ".id";
  if (TakeSubscript(text, ".branches", index)) return block.Contract(index);
  if (TakeSubscript(text, ".agent_attributes", index) && index < block.of_agents.size())
    return attribute(agent(block.of_agents[index].first_row), block.of_agents[index]);
  if (TakeSubscript(text, ".contract_attributes", index) && index < block.of_contracts.size()) {
    const Column& column = block.of_contracts[index];
    return attribute(block.Contract(column.first_row), column);
  }
  return "";
}

std::string RowPaths::Translate(absl::string_view message) const {
  constexpr absl::string_view kField = "agent_blocks";
  std::string result;
  for (size_t at = 0; (at = message.find(kField)) != absl::string_view::npos;) {
    absl::StrAppend(&result, message.substr(0, at));
    message.remove_prefix(at + kField.size());
    absl::string_view rest = message;
    const std::string path = TakePath(rest);
    absl::StrAppend(&result, path.empty() ? kField : path);
    if (!path.empty()) message = rest;
  }
  return absl::StrCat(result, message);
}

}  // namespace slotmatch
