#ifndef SLOTMATCH_CORE_MARKET_HELD_SEATS_H_
#define SLOTMATCH_CORE_MARKET_HELD_SEATS_H_

#include <string>
#include <vector>

#include "core/market/draft.h"
#include "core/market/views.h"

namespace slotmatch {

// Checks held seats, in rows and in columns, and finds their contracts.
class HeldSeats {
 public:
  explicit HeldSeats(Draft& draft) : draft_(draft) {}

  // Adds an entry of `Market.held`. The draft's agents must be complete and indexed.
  void AddRow(size_t row, const HeldSeatView& held);

  // Adds a seat of an agent whose contracts end at `end`. `terms` is a number in MarketData::terms,
  // and `group` does not exist if no slot was named.
  void Add(AgentIndex agent, ContractIndex end, BranchIndex branch, uint32_t terms,
           GroupIndex group, bool final, absl::FunctionRef<std::string()> path);

  // Makes room for contracts that nobody listed.
  void Finish();

 private:
  Draft& draft_;
  std::vector<std::pair<AgentIndex, uint32_t>> unlisted_terms_;
  absl::flat_hash_map<std::pair<BranchIndex, absl::string_view>, GroupIndex> groups_by_id_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_HELD_SEATS_H_
