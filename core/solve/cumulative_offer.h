// The cumulative offer mechanism (Definition 6), computed as deferred acceptance in the agent-slot
// market, which Lemma 3 shows to be the same.
//
// An agent offers their best contract to each slot group of its branch in order of precedence, and
// then their next contract. A group keeps its best offers in a bounded heap. An agent whom a group
// evicts offers the same contract to the next group. So no branch ever chooses again from all its
// offers, and the heaps together are its choice C^b.
//
// Beyond the paper: a group with `unfilled_to` lends its empty slots to a later group. When it
// fills one, the later group shrinks, and may evict.
//
// Cost: each contract meets each group of its branch at most once, for one evaluation of the rule
// and at most one heap operation. Memory grows with agents + slot groups.

#ifndef SLOTMATCH_CORE_SOLVE_CUMULATIVE_OFFER_H_
#define SLOTMATCH_CORE_SOLVE_CUMULATIVE_OFFER_H_

#include <vector>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/choice/gate.h"
#include "core/market/market.h"
#include "core/priority/lottery.h"

namespace slotmatch {

// How far an agent has come: the contract that they offer next, and the last group that rejected
// it.
struct Position {
  ContractIndex contract;
  GroupIndex rejected_by;
};

// With no more branches or pools than this, threads would only wait for each other.
inline constexpr size_t kFewBranches = 100;

// The gates of an offer's next few contracts are fetched a few offers before its turn.
inline constexpr uint32_t kContractsAhead = 4, kOffersAhead = 4;

// Solves one market under any number of lotteries. Thread-safe.
class CumulativeOffer {
 public:
  // The market must have plain choice. Both arguments must outlive this.
  CumulativeOffer(const Market& market, const Packers& packers)
      : market_(market), packers_(packers) {}

  // Works out, once, the rejections that happen under every lottery, so that each Solve() starts
  // after them. It costs about two solves, and changes no outcome. Not thread-safe.
  absl::Status PrepareForManyLotteries(const Execution& execution);

  absl::StatusOr<Seating> Solve(const Lottery& lottery, const Execution& execution) const;

 private:
  const Market& market_;
  const Packers& packers_;
  IndexedVector<AgentIndex, Position> head_start_;  // Empty unless prepared.
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_SOLVE_CUMULATIVE_OFFER_H_
