#ifndef SLOTMATCH_CLIENT_RENDER_SEATS_H_
#define SLOTMATCH_CLIENT_RENDER_SEATS_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "slotmatch/v1/market.pb.h"
#include "slotmatch/v1/outcome.pb.h"

namespace slotmatch {

// What one agent got. All but `agent` are empty, or 0, if they are unmatched.
struct SeatView {
  bool matched() const { return !branch.empty(); }

  absl::string_view agent, branch, terms, slot;
  uint32_t choice = 0;  // Also 0 for a seat that they did not list.
  v1::Origin origin = v1::ORIGIN_UNSPECIFIED;
};

// Visits every agent of `market`, in order, with their seat in a compact outcome. Fails, perhaps
// after some visits, if the outcome does not fit the market.
absl::Status ForEachSeat(const v1::Market& market, const v1::Outcome& outcome,
                         absl::FunctionRef<void(const SeatView&)> visit);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_RENDER_SEATS_H_
