// The meritorious horizontal rule of Sönmez and Yenmez, one offer at a time.
//
// The offers that raise the number of minimum seats filled are the best basis of a transversal
// matroid. A new offer either finds an alternating path to a free minimum seat, or displaces the
// worst offer that such paths reach. Whoever is left out competes for the group's other seats.
// Offers that count for the same minimums are interchangeable, so paths run over kinds, not offers.

#ifndef SLOTMATCH_CORE_CHOICE_MINIMUMS_H_
#define SLOTMATCH_CORE_CHOICE_MINIMUMS_H_

#include <atomic>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/choice/group_state.h"

namespace slotmatch {

class MinimumSeats {
 public:
  explicit MinimumSeats(const SlotGroup& group);

  // Counts an agent outside the stage, or with -1 stops counting them. Takes effect at Reset().
  void Pin(const Contract& contract, int change);
  void Reset();

  // The highest key that could fill a minimum seat, and whether this offer's could. Both may run
  // beside a change.
  uint64_t highest_bar() const { return highest_bar_.load(std::memory_order_relaxed); }
  bool Wants(const Contract& contract, uint64_t key) const;

  // The offers in minimum seats on their merits. The group's heap has the others.
  uint32_t size() const { return size_; }
  template <typename Visitor>
  void ForEachOffer(const Visitor& visit) const {
    for (const Kind& kind : kinds_) std::ranges::for_each(kind.offers, visit);
  }

  // The group's room must already be less the holder's seat.
  void AddHolder(const GroupChange& change, const Contract& contract);
  void Add(const GroupChange& change, const Held& held);
  void Trim(const GroupChange& change);
  void RejectLast(const GroupChange& change);

 private:
  struct Kind {
    MinimumSet counts_for = 0, sits_in = 0;
    std::vector<int32_t> seats;  // In each minimum, holders' included.
    std::vector<Held> offers;    // A max-heap.
  };

  MinimumSet Reach(MinimumSet from) const;
  Kind* WorstIn(MinimumSet minimums, const OfferOrder& worse);
  Kind& KindFor(MinimumSet set);
  void Move(Kind& kind, int minimum, int32_t seats);
  int64_t Seat(MinimumSet set, int64_t most);
  Held Unseat(Kind& kind, MinimumSet from, const OfferOrder& worse);
  void LowerBars();

  const SlotGroup& group_;
  std::vector<std::pair<MinimumSet, int64_t>> pinned_;
  std::vector<Kind> kinds_;
  std::vector<int32_t> free_;
  MinimumSet has_free_ = 0;
  uint32_t size_ = 0;
  std::vector<std::atomic<uint64_t>> bars_;
  std::atomic<uint64_t> highest_bar_ = kNoBar;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_MINIMUMS_H_
