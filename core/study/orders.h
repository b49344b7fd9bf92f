// Orders of precedence, named by slot group ids.

#ifndef SLOTMATCH_CORE_STUDY_ORDERS_H_
#define SLOTMATCH_CORE_STUDY_ORDERS_H_

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/market/market.h"

namespace slotmatch {

// The ids of some slot groups. In each branch, those that it has trade places to follow it. There
// may be thousands of orders, so they refer to the ids in the market or the request.
using SlotOrder = std::vector<absl::string_view>;

// Checks that each order names only the market's ids, and each once.
absl::Status CheckOrders(const Market& market, std::span<const SlotOrder> orders);

// Every order of `slots`, or of all the market's ids if it is empty, the market's own order first.
// Of orders that arrange every branch alike there is only one, and an id that shares a branch with
// no other is left out.
absl::StatusOr<std::vector<SlotOrder>> AllOrders(const Market& market, const SlotOrder& slots,
                                                 size_t max_orders);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_STUDY_ORDERS_H_
