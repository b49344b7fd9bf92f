#include "core/choice/slots.h"

#include <algorithm>

#include "core/base/status_macros.h"
#include "core/choice/spin_lock.h"

namespace slotmatch {
namespace {

constexpr auto kRelaxed = std::memory_order_relaxed;

}  // namespace

Slots::Slots(const Market& market, const Lottery* lottery, const Packers& packers, bool shared,
             const Execution& execution)
    : market_(market),
      lottery_(lottery),
      execution_(execution),
      shared_(shared),
      groups_(market.groups().size()) {
  // Heaps start with a fair share of the agents and grow, so memory never follows `count`.
  const int64_t share =
      2 * int64_t{market.agents().size()} / std::max<int64_t>(groups_.size(), 1) + 1;
  size_t total = 0;
  for (const GroupIndex index : market.groups()) {
    const SlotGroup& given = market.group(index);
    Group& group = groups_[index];
    group.gate.Open(given, packers);
    group.vacancies += given.count;
    group.unfilled_to = given.unfilled_to;
    if (group.unfilled_to.exists()) groups_[group.unfilled_to].vacancies += group.vacancies;
    if (group.vacancies == 0) group.gate.last_bar.store(0, kRelaxed);
    group.room = std::min(group.vacancies, share);
    total += WholeLines(group.room);
  }
  Held* next = storage_.emplace_back(total).data();
  for (Group& group : groups_) {
    group.heap.store(next + kHeapPadding, kRelaxed);
    next += WholeLines(group.room);
  }
}

bool Slots::LosesTie(GroupIndex group, const Held& a, const Held& b) const {
  return lottery_ != nullptr && OfferOrder(Priorities(market_, *lottery_), group)(a, b);
}

auto Slots::WorseIn(GroupIndex group) const {
  return [this, group](const Held& a, const Held& b) {
    if (a.key == b.key) [[unlikely]]
      return LosesTie(group, a, b);
    return a.key > b.key;
  };
}

void Slots::Grow(Group& group) {
  group.room += std::min<int64_t>(group.vacancies, group.room + 8);
  LargeVector<Held> larger(WholeLines(group.room));
  std::copy_n(group.heap.load(), group.size.load(), larger.data() + kHeapPadding);
  const std::lock_guard lock(storage_mutex_);
  group.heap = storage_.emplace_back(std::move(larger)).data() + kHeapPadding;
}

// Orders the group's offers if that was its last vacancy.
void Slots::UseVacancy(GroupIndex index) {
  Group& group = groups_[index];
  if (--group.vacancies > 0) return;
  Held* heap = group.heap;
  const size_t size = group.size;
  for (size_t at = (size + 2) / 4; at-- > 0 && !execution_.Cancelled();)
    SiftDown(heap, size, at, heap[at], WorseIn(index));
  group.gate.last_bar.store(size == 0 ? 0 : heap[0].key, kRelaxed);
}

void Slots::ReplaceWorst(GroupIndex index, Held replacement, Offer& evicted) {
  Group& group = groups_[index];
  Held* heap = group.heap;
  const size_t size = group.size;
  evicted.held = heap[0];
  evicted.group = index;
  SiftDown(heap, size, 0, replacement, WorseIn(index));
  group.gate.last_bar.store(size == 0 ? 0 : heap[0].key, kRelaxed);
}

// Takes back a vacancy that was lent to a group, and so from each group that it was lent on to. The
// last of them may have filled it, and then gives up its worst offer.
bool Slots::RecallVacancy(GroupIndex index, Offer& evicted) {
  for (; index.exists(); index = groups_[index].unfilled_to) {
    Group& group = groups_[index];
    const SpinLock lock(group.locked, shared_);
    if (group.vacancies == 0) {
      group.size.store(group.size - 1, kRelaxed);
      ReplaceWorst(index, group.heap.load()[group.size], evicted);
      return true;
    }
    UseVacancy(index);
  }
  return false;
}

bool Slots::Take(Offer& offer) {
  Group& group = groups_[offer.group];
  {
    const SpinLock lock(group.locked, shared_);
    const uint32_t size = group.size;
    if (group.vacancies == 0) {
      if (size > 0 && WorseIn(offer.group)(*group.heap, offer.held))
        ReplaceWorst(offer.group, offer.held, offer);
      return true;
    }
    if (size == group.room) Grow(group);
    group.heap.load()[size] = offer.held;
    group.size.store(size + 1, kRelaxed);
    UseVacancy(offer.group);
  }
  return RecallVacancy(group.unfilled_to, offer);
}

absl::StatusOr<Seating> Slots::ToSeating() const {
  Seating seating(market_.agents().size());
  // Scattered writes are costly, and more so if each waits for a scattered read. So seats hold the
  // contract's index at first, and a pass in order turns it into a choice.
  RETURN_IF_ERROR(ParallelFor(execution_, groups_.size(), 1024, [&](size_t begin, size_t end) {
    for (GroupIndex index(begin); index < GroupIndex(end) && !execution_.Cancelled(); ++index) {
      const std::span<const Held> heap(groups_[index].heap.load(), groups_[index].size);
      for (const Held& held : heap) PrefetchLine(&seating[held.agent]);
      for (const Held& held : heap) seating[held.agent] = {held.contract.value() + 1, index};
    }
  }));
  for (const AgentIndex agent : market_.agents()) {
    Seat& seat = seating[agent];
    seat.choice -= seat.matched() * market_.data().first_contract[agent].value();
  }
  return seating;
}

}  // namespace slotmatch
