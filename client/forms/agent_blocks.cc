#include "client/forms/agent_blocks.h"

#include "protocol/wire_fields.h"

namespace slotmatch {

AgentBlocks::AgentBlocks(const v1::Market& market, std::span<const absl::string_view> serialized)
    : market_(market), first_agents_{static_cast<size_t>(market.agents_size())} {
  for (const v1::AgentBlock& block : market.agent_blocks())
    first_agents_.push_back(first_agents_.back() + block.ids_size());
  for (const absl::string_view block : serialized) {
    size_t agents = first_agents_.back(), needed = 0;
    WireField field;
    for (absl::string_view unread = block; TakeField(unread, field);) {
      agents += field.number == v1::AgentBlock::kIdsFieldNumber;
      if (field.number <= v1::AgentBlock::kTermsFieldNumber) needed = block.size() - unread.size();
    }
    serialized_.push_back(block.substr(0, needed));
    first_agents_.push_back(agents);
  }
}

const v1::AgentBlock* AgentBlocks::Lists(size_t block, v1::AgentBlock& scratch) const {
  const size_t in_message = market_.agent_blocks_size();
  if (block < in_message) return &market_.agent_blocks(static_cast<int>(block));
  const absl::string_view bytes = serialized_[block - in_message];
  return scratch.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())) ? &scratch : nullptr;
}

}  // namespace slotmatch
