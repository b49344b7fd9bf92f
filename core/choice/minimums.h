// The meritorious horizontal rule of Sönmez and Yenmez, one offer at a time.
//
// The offers that raise the number of minimum seats filled are the best basis of a transversal
// matroid. A new offer either finds an alternating path to a free minimum seat, or displaces the
// worst offer that such paths reach. Whoever is left out competes for the group's other seats.
// Offers that count for the same minimums are interchangeable, so paths run over kinds, not offers.

#ifndef SLOTMATCH_CORE_CHOICE_MINIMUMS_H_
#define SLOTMATCH_CORE_CHOICE_MINIMUMS_H_

#include <span>
#include <utility>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "core/choice/group_state.h"

namespace slotmatch {

class alignas(64) MinimumSeats {
 public:
  // The arguments must outlive this.
  MinimumSeats(std::span<const Minimum> minimums, GroupState& group)
      : free_(minimums.size()), minimums_(minimums), group_(&group) {}

  // Counts an agent outside the stage, or with -1 stops counting them. Takes effect at Reset().
  void Pin(MinimumSet set, int change);
  void Reset();

  void Prefetch() const {
    for (size_t at = 0; at < sizeof *this; at += 64)
      PrefetchLine(reinterpret_cast<const char*>(this) + at);
  }
  // The offers in minimum seats on their merits. The group's heap has the others.
  template <typename Visitor>
  void ForEachOffer(const Visitor& visit) const {
    for (const Kind& kind : kinds_) std::ranges::for_each(kind.offers.offers(), visit);
  }

  // `set` is what the contract counts for. The group's room must already be less a holder's seat.
  void AddHolder(const GroupChange& change, MinimumSet set);
  void Add(const GroupChange& change, const Held& held, MinimumSet set);
  void Trim(const GroupChange& change);
  void RejectLast(const GroupChange& change);

 private:
  using Counts = absl::InlinedVector<int32_t, 4>;  // For each minimum.
  struct Kind {
    MinimumSet counts_for = 0, sits_in = 0;
    uint64_t worst_key = 0;  // Of `offers`, or 0.
    OfferHeap offers;
    Counts seats;  // Holders' included.
  };

  MinimumSet Reach(MinimumSet from) const;
  Kind* WorstIn(MinimumSet minimums, const OfferOrder& worse);
  Kind& KindFor(MinimumSet set);
  void Move(Kind& kind, int minimum, int32_t seats);
  int64_t Seat(MinimumSet set, int64_t most);
  Held Unseat(Kind& kind, MinimumSet from, const OfferOrder& worse);
  void LowerBars();

  MinimumSet has_free_ = 0;
  Counts free_;
  std::span<const Minimum> minimums_;
  GroupState* group_;
  absl::InlinedVector<Kind, 6> kinds_;
  std::vector<std::pair<MinimumSet, int64_t>> pinned_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_MINIMUMS_H_
