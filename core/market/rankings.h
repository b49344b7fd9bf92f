#ifndef SLOTMATCH_CORE_MARKET_RANKINGS_H_
#define SLOTMATCH_CORE_MARKET_RANKINGS_H_

#include <vector>

#include "core/market/draft.h"

namespace slotmatch {

// An explicit ranking as it was given.
struct ListedRanking {
  struct Entry {
    absl::string_view agent, terms;
  };

  Place place;                     // Of its group or pool.
  std::vector<GroupIndex> groups;  // Where its entries apply.
  Ranking* resolved;
  std::vector<Entry> entries;
};

// Checks each ranking's entries and finds their contracts. The draft's agents must be complete.
void ResolveRankings(const std::vector<ListedRanking>& rankings, Draft& draft);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_RANKINGS_H_
