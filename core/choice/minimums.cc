#include "core/choice/minimums.h"

#include <algorithm>
#include <array>
#include <bit>

#include "core/choice/plain_group.h"

namespace slotmatch {

void MinimumSeats::Pin(MinimumSet set, int change) {
  if (set == 0) return;
  auto found =
      std::ranges::lower_bound(pinned_, set, {}, [](const auto& each) { return each.first; });
  if (found == pinned_.end() || found->first != set) found = pinned_.insert(found, {set, 0});
  found->second += change;
}

void MinimumSeats::Reset() {
  for (Kind& kind : kinds_) {
    kind.sits_in = kind.worst_key = 0;
    kind.offers.Clear();
    std::ranges::fill(kind.seats, 0);
  }
  group_->in_minimums = 0;
  for (std::atomic<uint64_t>& bar : group_->minimum_bars)
    bar.store(group_->room > 0 ? kNoBar : 0, std::memory_order_relaxed);
  has_free_ = 0;
  for (size_t i = 0; i < free_.size(); ++i) {
    free_[i] = minimums_[i].count;
    has_free_ |= MinimumSet{free_[i] > 0} << i;
  }
  for (auto [set, count] : pinned_) {
    while (count > 0 && (Reach(set) & has_free_) != 0) count -= Seat(set, count);
  }
  LowerBars();
}

// The minimums that alternating paths lead to.
MinimumSet MinimumSeats::Reach(MinimumSet from) const {
  for (MinimumSet before = 0; from != before;) {
    before = from;
    for (const Kind& kind : kinds_) from |= (kind.sits_in & from) != 0 ? kind.counts_for : 0;
  }
  return from;
}

MinimumSeats::Kind* MinimumSeats::WorstIn(MinimumSet minimums, const OfferOrder& worse) {
  Kind* worst = nullptr;
  for (Kind& kind : kinds_) {
    if ((kind.sits_in & minimums) == 0 || kind.offers.empty()) continue;
    if (worst == nullptr ||
        (kind.worst_key != worst->worst_key ? kind.worst_key > worst->worst_key
                                            : worse(kind.offers.worst(), worst->offers.worst())))
      worst = &kind;
  }
  return worst;
}

MinimumSeats::Kind& MinimumSeats::KindFor(MinimumSet set) {
  auto found = std::ranges::find(kinds_, set, &Kind::counts_for);
  if (found == kinds_.end()) found = std::ranges::find(kinds_, 0, &Kind::sits_in);
  Kind& kind =
      found != kinds_.end() ? *found : kinds_.emplace_back(Kind{.seats = Counts(free_.size())});
  kind.counts_for = set;
  return kind;
}

void MinimumSeats::Move(Kind& kind, int minimum, int32_t seats) {
  const MinimumSet bit = MinimumSet{1} << minimum;
  kind.sits_in = (kind.seats[minimum] += seats) > 0 ? kind.sits_in | bit : kind.sits_in & ~bit;
  has_free_ = (free_[minimum] -= seats) > 0 ? has_free_ | bit : has_free_ & ~bit;
}

// Seats up to `most` of a kind along one shortest path to a free seat, which must exist.
int64_t MinimumSeats::Seat(MinimumSet set, int64_t most) {
  Kind& newcomers = KindFor(set);
  struct Step {
    Kind* movers;
    int from;
  };
  std::array<Step, kMostMinimums> way_to;
  MinimumSet reached = set;
  while ((reached & has_free_) == 0) {
    const MinimumSet before = reached;
    for (Kind& kind : kinds_) {
      if ((kind.sits_in & before) == 0) continue;
      for (MinimumSet next = kind.counts_for & ~reached; next != 0; next &= next - 1)
        way_to[std::countr_zero(next)] = {&kind, std::countr_zero(kind.sits_in & before)};
      reached |= kind.counts_for;
    }
  }
  const int end = std::countr_zero(reached & has_free_);
  auto seats = static_cast<int32_t>(std::min<int64_t>(most, free_[end]));
  for (int at = end; (set >> at & 1) == 0; at = way_to[at].from)
    seats = std::min(seats, way_to[at].movers->seats[way_to[at].from]);
  int at = end;
  for (; (set >> at & 1) == 0; at = way_to[at].from) {
    Move(*way_to[at].movers, at, seats);
    Move(*way_to[at].movers, way_to[at].from, -seats);
  }
  Move(newcomers, at, seats);
  return seats;
}

Held MinimumSeats::Unseat(Kind& kind, MinimumSet from, const OfferOrder& worse) {
  Move(kind, std::countr_zero(kind.sits_in & from), -1);
  const Held worst = kind.offers.PopWorst(worse);
  kind.worst_key = kind.offers.empty() ? 0 : kind.offers.worst().key;
  --group_->in_minimums;
  return worst;
}

void MinimumSeats::LowerBars() {
  auto& bars = group_->minimum_bars;
  for (size_t i = 0; i < std::min(bars.size(), free_.size()); ++i) {
    const MinimumSet reached = Reach((i + 1 < bars.size() ? MinimumSet{1} : ~MinimumSet{0}) << i);
    if ((reached & has_free_) != 0) continue;
    uint64_t bar = 0;
    for (const Kind& kind : kinds_)
      bar = std::max(bar, (kind.sits_in & reached) != 0 ? kind.worst_key : 0);
    if (bar < bars[i].load(std::memory_order_relaxed))
      bars[i].store(bar, std::memory_order_relaxed);
  }
}

void MinimumSeats::AddHolder(const GroupChange& change, MinimumSet set) {
  const MinimumSet reached = Reach(set);
  Kind* worst = (reached & has_free_) != 0 ? nullptr : WorstIn(reached, change.worse);
  if (worst != nullptr)
    group_->heap.Push(Unseat(*worst, reached, change.worse), change.worse, change.arena);
  if ((reached & has_free_) != 0) {
    Seat(set, 1);
    LowerBars();
  }
  Trim(change);
}

void MinimumSeats::Add(const GroupChange& change, const Held& held, MinimumSet set) {
  const auto other_seats = [&] { return group_->room - group_->in_minimums; };
  const MinimumSet reached = Reach(set);
  const bool raises = (reached & has_free_) != 0;
  Kind* worst = raises ? nullptr : WorstIn(reached, change.worse);
  if (!raises && (worst == nullptr || held.key > worst->worst_key ||
                  change.worse(held, worst->offers.worst())))
    return PlainGroup::Add(change, held, other_seats());

  const Held displaced = raises ? Held() : Unseat(*worst, reached, change.worse);
  Seat(set, 1);
  Kind& kind = KindFor(set);
  kind.offers.Order(change.worse, change.execution);
  kind.offers.Push(held, change.worse, change.arena);
  kind.worst_key = std::max(kind.worst_key, held.key);
  ++group_->in_minimums;
  LowerBars();
  raises ? Trim(change) : PlainGroup::Add(change, displaced, other_seats());
}

void MinimumSeats::Trim(const GroupChange& change) {
  PlainGroup::Trim(change, group_->room - group_->in_minimums);
  while (group_->in_minimums > std::max<int64_t>(group_->room, 0)) RejectLast(change);
}

void MinimumSeats::RejectLast(const GroupChange& change) {
  if (!group_->heap.empty()) return PlainGroup::RejectLast(change);
  group_->gate.Lower(0);
  change.Reject(Unseat(*WorstIn(~MinimumSet{0}, change.worse), ~MinimumSet{0}, change.worse));
}

}  // namespace slotmatch
