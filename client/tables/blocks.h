// Puts agents that were read from tables into a market, in columns.

#ifndef SLOTMATCH_CLIENT_TABLES_BLOCKS_H_
#define SLOTMATCH_CLIENT_TABLES_BLOCKS_H_

#include <span>

#include "client/sheets/text_index.h"
#include "client/tables/column_values.h"
#include "client/tables/contracts.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch::tables {

// Row i of `agent_attributes` is agent i's; `contracts` names its rows of `contract_attributes`.
void AddAgentBlocks(const TextIndex& agents, const Contracts& contracts,
                    std::span<const Values> agent_attributes,
                    std::span<const Values> contract_attributes, v1::Market& market);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_BLOCKS_H_
