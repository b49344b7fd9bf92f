#include "client/rounds/cut_lists.h"

#include <vector>

namespace slotmatch {
namespace {

// For each row, its place among those that are kept, or kLeaves.
using RowMap = std::vector<int>;

template <typename Field, typename Keep>
void KeepValues(Field& field, const Keep& keep) {
  int kept = 0;
  for (int i = 0; i < field.size(); ++i) {
    if (keep(i)) field.SwapElements(kept++, i);
  }
  field.erase(field.begin() + kept, field.end());
}

// Also drops the texts that nobody has any longer, so that nothing remains of an agent who left.
template <typename Keep>
void KeepTexts(v1::TextValues& texts, const Keep& keep) {
  KeepValues(*texts.mutable_codes(), keep);
  RowMap codes(texts.dictionary_size(), kLeaves);
  for (const uint32_t code : texts.codes()) codes[code] = 0;
  int used = 0;
  for (int& code : codes) code = code == kLeaves ? kLeaves : used++;
  for (uint32_t& code : *texts.mutable_codes()) code = codes[code];
  KeepValues(*texts.mutable_dictionary(), [&](int i) { return codes[i] != kLeaves; });
}

void KeepRows(const RowMap& rows,
              google::protobuf::RepeatedPtrField<v1::AttributeColumn>& columns) {
  for (v1::AttributeColumn& column : columns) {
    const std::vector<uint32_t> given(column.rows().begin(), column.rows().end());
    const auto keep = [&](int value) {
      return rows[given.empty() ? value : given[value]] != kLeaves;
    };
    KeepValues(*column.mutable_numbers(), keep);
    KeepValues(*column.mutable_integers(), keep);
    KeepValues(*column.mutable_flags(), keep);
    if (column.has_texts()) KeepTexts(*column.mutable_texts(), keep);
    KeepValues(*column.mutable_rows(), keep);
    for (uint32_t& row : *column.mutable_rows()) row = rows[row];
  }
}

void CutBlock(std::span<const int> lengths, v1::AgentBlock& block) {
  RowMap agents, contracts;
  int agents_kept = 0, contracts_kept = 0;
  for (int i = 0; i < block.ids_size(); ++i) {
    agents.push_back(lengths[i] == kLeaves ? kLeaves : agents_kept++);
    for (int k = 0; k < static_cast<int>(block.preference_counts(i)); ++k)
      contracts.push_back(k < lengths[i] ? contracts_kept++ : kLeaves);
    if (lengths[i] != kLeaves) block.set_preference_counts(i, lengths[i]);
  }
  const auto keep_agent = [&](int row) { return agents[row] != kLeaves; };
  const auto keep_contract = [&](int row) { return contracts[row] != kLeaves; };
  KeepValues(*block.mutable_ids(), keep_agent);
  KeepValues(*block.mutable_preference_counts(), keep_agent);
  KeepValues(*block.mutable_branches(), keep_contract);
  if (block.has_terms()) KeepTexts(*block.mutable_terms(), keep_contract);
  KeepRows(agents, *block.mutable_agent_attributes());
  KeepRows(contracts, *block.mutable_contract_attributes());
}

}  // namespace

void CutLists(std::span<const int> lengths, v1::Market& market) {
  for (int i = 0; i < market.agents_size(); ++i)
    KeepValues(*market.mutable_agents(i)->mutable_preferences(),
               [&](int k) { return k < lengths[i]; });
  KeepValues(*market.mutable_agents(), [&](int i) { return lengths[i] != kLeaves; });
  for (v1::AgentBlock& block : *market.mutable_agent_blocks()) {
    const size_t agents = block.ids_size();
    CutBlock(lengths.first(agents), block);
    lengths = lengths.subspan(agents);
  }
}

}  // namespace slotmatch
