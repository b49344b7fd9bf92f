#include "core/choice/minimums.h"

#include <algorithm>
#include <array>
#include <bit>

#include "core/choice/plain_group.h"

namespace slotmatch {
namespace {

auto BetterBy(const OfferOrder& worse) {
  return [&worse](const Held& a, const Held& b) { return worse(b, a); };
}

}  // namespace

MinimumSeats::MinimumSeats(const SlotGroup& group)
    : group_(group), free_(group.minimums.size()), bars_(group.minimums.size()) {}

void MinimumSeats::Pin(const Contract& contract, int change) {
  const MinimumSet set = group_.MinimumsFor(contract);
  if (set == 0) return;
  auto found =
      std::ranges::lower_bound(pinned_, set, {}, [](const auto& each) { return each.first; });
  if (found == pinned_.end() || found->first != set) found = pinned_.insert(found, {set, 0});
  found->second += change;
}

void MinimumSeats::Reset() {
  kinds_.clear();
  size_ = 0;
  has_free_ = 0;
  for (size_t i = 0; i < free_.size(); ++i) {
    free_[i] = group_.minimums[i].count;
    has_free_ |= MinimumSet{free_[i] > 0} << i;
    bars_[i] = kNoBar;
  }
  for (auto [set, count] : pinned_) {
    while (count > 0 && (Reach(set) & has_free_) != 0) count -= Seat(set, count);
  }
  LowerBars();
}

bool MinimumSeats::Wants(const Contract& contract, uint64_t key) const {
  for (size_t i = 0; i < bars_.size(); ++i) {
    if (key <= bars_[i].load(std::memory_order_relaxed) && group_.minimums[i].Counts(contract))
      return true;
  }
  return false;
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
    if ((kind.sits_in & minimums) != 0 && !kind.offers.empty() &&
        (worst == nullptr || worse(kind.offers[0], worst->offers[0])))
      worst = &kind;
  }
  return worst;
}

MinimumSeats::Kind& MinimumSeats::KindFor(MinimumSet set) {
  auto found = std::ranges::find(kinds_, set, &Kind::counts_for);
  if (found == kinds_.end()) found = std::ranges::find(kinds_, 0, &Kind::sits_in);
  Kind& kind = found != kinds_.end()
                   ? *found
                   : kinds_.emplace_back(Kind{.seats = std::vector<int32_t>(free_.size())});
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
  std::ranges::pop_heap(kind.offers, BetterBy(worse));
  const Held worst = kind.offers.back();
  kind.offers.pop_back();
  --size_;
  return worst;
}

void MinimumSeats::LowerBars() {
  uint64_t highest = 0;
  for (size_t i = 0; i < bars_.size(); ++i) {
    const MinimumSet reached = Reach(MinimumSet{1} << i);
    uint64_t bar = (reached & has_free_) != 0 ? kNoBar : 0;
    for (const Kind& kind : kinds_) {
      if ((kind.sits_in & reached) != 0 && !kind.offers.empty())
        bar = std::max(bar, kind.offers[0].key);
    }
    bar = std::min(bar, bars_[i].load(std::memory_order_relaxed));
    bars_[i].store(bar, std::memory_order_relaxed);
    highest = std::max(highest, bar);
  }
  highest_bar_.store(highest, std::memory_order_relaxed);
}

void MinimumSeats::AddHolder(const GroupChange& change, const Contract& contract) {
  const MinimumSet set = group_.MinimumsFor(contract), reached = Reach(set);
  Kind* worst = (reached & has_free_) != 0 ? nullptr : WorstIn(reached, change.worse);
  if (worst != nullptr)
    change.group.heap.Push(Unseat(*worst, reached, change.worse), change.worse, change.arena);
  if ((reached & has_free_) != 0) {
    Seat(set, 1);
    LowerBars();
  }
  Trim(change);
}

void MinimumSeats::Add(const GroupChange& change, const Held& held) {
  const MinimumSet set = group_.MinimumsFor(change.worse.ContractOf(held)), reached = Reach(set);
  const bool raises = (reached & has_free_) != 0;
  Kind* worst = raises ? nullptr : WorstIn(reached, change.worse);
  if (!raises && (worst == nullptr || change.worse(held, worst->offers[0])))
    return PlainGroup::Add(change, held, change.group.room - size_);

  const Held displaced = raises ? Held() : Unseat(*worst, reached, change.worse);
  Seat(set, 1);
  std::vector<Held>& offers = KindFor(set).offers;
  offers.push_back(held);
  std::ranges::push_heap(offers, BetterBy(change.worse));
  ++size_;
  LowerBars();
  raises ? Trim(change) : PlainGroup::Add(change, displaced, change.group.room - size_);
}

void MinimumSeats::Trim(const GroupChange& change) {
  PlainGroup::Trim(change, change.group.room - size_);
  while (size_ > 0 && size_ > change.group.room) RejectLast(change);
}

void MinimumSeats::RejectLast(const GroupChange& change) {
  if (!change.group.heap.empty()) return PlainGroup::RejectLast(change);
  change.group.gate.Lower(0);
  change.Reject(Unseat(*WorstIn(~MinimumSet{0}, change.worse), ~MinimumSet{0}, change.worse));
}

}  // namespace slotmatch
