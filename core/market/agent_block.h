#ifndef SLOTMATCH_CORE_MARKET_AGENT_BLOCK_H_
#define SLOTMATCH_CORE_MARKET_AGENT_BLOCK_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/market/attributes.h"
#include "core/market/draft.h"
#include "core/market/held_seats.h"

namespace slotmatch {

// Views of the messages with the same names in market.proto, which gives their meaning.

struct TextValuesView {
  std::vector<absl::string_view> dictionary;
  std::span<const uint32_t> codes;
};

struct AttributeColumnView {
  absl::string_view name;
  std::span<const uint32_t> rows;
  std::span<const double> numbers;
  std::span<const int32_t> integers;
  std::span<const bool> flags;
  TextValuesView texts;
};

struct HeldColumnsView {
  std::span<const uint32_t> rows, branches;
  TextValuesView terms;
  std::span<const uint32_t> slots;
  std::span<const bool> final;
};

struct AgentBlockView {
  std::vector<absl::string_view> ids;
  std::span<const uint32_t> preference_counts, branches;
  TextValuesView terms;
  std::vector<AttributeColumnView> agent_attributes, contract_attributes;
  HeldColumnsView held;
};

// Checks a block and appends it to the draft. Returns false if its columns do not line up, in
// which case the draft is incomplete.
bool AppendAgentBlock(const AgentBlockView& block, Draft& draft, Attributes& attributes,
                      HeldSeats& held);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_AGENT_BLOCK_H_
