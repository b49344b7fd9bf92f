// Agents in row form are read straight from their bytes. As messages, with a map for each contract,
// they would take twenty times the memory and most of a small call's time.

#ifndef SLOTMATCH_SERVER_SERVICE_ROW_AGENTS_H_
#define SLOTMATCH_SERVER_SERVICE_ROW_AGENTS_H_

#include <span>
#include <string>
#include <vector>

#include "core/market/builder.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

// Well-formed, serialized v1::Agent messages.
using RowAgents = std::vector<absl::string_view>;

// The agents of a market that is already a message. They refer to `storage`.
RowAgents SerializeAgents(const v1::Market& market, std::string& storage,
                          const Execution& execution);

void AddRowAgents(std::span<const absl::string_view> agents, MarketBuilder& builder);

// Records a branch's attribute, which is read in the same way.
void SetAttribute(Scope scope, size_t row, absl::string_view name,
                  absl::string_view serialized_value, MarketBuilder& builder);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_SERVICE_ROW_AGENTS_H_
