#ifndef SLOTMATCH_CLIENT_RENDER_SEATS_H_
#define SLOTMATCH_CLIENT_RENDER_SEATS_H_

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "client/forms/agent_view.h"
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

// Finds the seats of a market's agents in a compact outcome. Thread-safe. Each visit fails, perhaps
// part of the way, if the outcome does not fit the market.
class SeatFinder {
 public:
  using Visitor = absl::FunctionRef<void(const SeatView&)>;

  // `agents` counts those in blocks that are kept apart from `market` too. The arguments must
  // outlive this.
  SeatFinder(const v1::Market& market, size_t agents, const v1::Outcome& outcome);

  absl::Status VisitRows(Visitor visit) const;
  // `first` is the number of agents before the block.
  absl::Status VisitBlock(const v1::AgentBlock& block, size_t first, Visitor visit) const;

 private:
  struct Branch {
    absl::string_view id;
    uint32_t first_slot, slots;
  };
  // A seat whose branch and slot group are still numbers. `slot` is 0 for the unmatched.
  struct Found {
    SeatView seat;
    uint32_t position = 0, slot = 0;
  };

  template <typename ForEach>
  absl::Status Visit(const ForEach& for_each_agent, size_t first, Visitor visit) const;
  bool Find(const AgentView& agent, int index, const v1::UnlistedSeat* unlisted,
            Found& found) const;

  const v1::Market& market_;
  const v1::CompactAssignments& compact_;
  // The outcome has the groups' ids with their defaults filled in. Copied end to end, they and the
  // branches' ids stay in the cache while millions of agents go by.
  std::string text_;
  std::vector<absl::string_view> slots_;
  std::vector<Branch> branches_;
  absl::flat_hash_map<absl::string_view, uint32_t> by_id_;  // For agents in rows.
  bool fits_;
};

// Visits every agent of `market`, in order.
absl::Status ForEachSeat(const v1::Market& market, const v1::Outcome& outcome,
                         SeatFinder::Visitor visit);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_RENDER_SEATS_H_
