#include "core/solve/slots.h"

#include <algorithm>

#include "core/base/status_macros.h"

namespace slotmatch {
namespace {

constexpr Offer kNobody = {{}, GroupIndex::None()};

size_t WholeLines(size_t room) { return (room + kHeapPadding + 3) / 4 * 4; }

}  // namespace

Slots::Slots(const Priorities& priorities, const std::vector<KeyPacker>& packers,
             const Execution& execution)
    : priorities_(priorities), execution_(execution), groups_(priorities.market().groups().size()) {
  const Market& market = priorities.market();
  // Heaps start with a fair share of the agents and grow, so memory never follows `count`.
  const int64_t share =
      2 * int64_t{market.agents().size()} / std::max<int64_t>(groups_.size(), 1) + 1;
  size_t total = 0;
  for (const GroupIndex index : market.groups()) {
    const SlotGroup& given = market.group(index);
    Group& group = groups_[index];
    if (given.rule != nullptr) {
      group.gate.packer = &packers[given.rule->number];
      if (given.rule->eligible) group.gate.eligible = &*given.rule->eligible;
    }
    group.vacancies += given.count;
    group.unfilled_to = given.unfilled_to;
    if (group.unfilled_to.exists()) groups_[group.unfilled_to].vacancies += group.vacancies;
    if (group.vacancies == 0) group.gate.bar = 0;
    group.room = std::min(group.vacancies, share);
    total += WholeLines(group.room);
  }
  Held* next = storage_.emplace_back(total).data();
  for (Group& group : groups_) {
    group.heap = next + kHeapPadding;
    next += WholeLines(group.room);
  }
}

bool Slots::LosesTie(GroupIndex group, const Held& a, const Held& b) const {
  const Market& market = priorities_.market();
  const auto contract = [&](const Held& held) {
    return market.contract(held.agent,
                           held.contract - market.data().first_contract[held.agent] + 1);
  };
  return priorities_.Prefers(market.group(group), contract(b), contract(a));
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
  Held* larger = storage_.emplace_back(WholeLines(group.room)).data() + kHeapPadding;
  std::copy_n(group.heap, group.size, larger);
  group.heap = larger;
}

// Orders a group that has just run out of vacancies.
void Slots::Close(GroupIndex index) {
  Group& group = groups_[index];
  for (size_t at = (group.size + 2) / 4; at-- > 0 && !execution_.Cancelled();) {
    SiftDown(group.heap, group.size, at, group.heap[at], WorseIn(index));
  }
  group.gate.bar = group.size == 0 ? 0 : group.heap[0].key;
}

// Takes one vacancy from a group, and so from each group that it was lent on to. The last of them
// may have filled it, and then gives up its worst offer.
Offer Slots::UseVacancy(GroupIndex index) {
  for (; index.exists(); index = groups_[index].unfilled_to) {
    Group& group = groups_[index];
    if (group.vacancies == 0) {
      const Offer evicted = {group.heap[0], index};
      --group.size;
      SiftDown(group.heap, group.size, 0, group.heap[group.size], WorseIn(index));
      group.gate.bar = group.size == 0 ? 0 : group.heap[0].key;
      return evicted;
    }
    if (--group.vacancies == 0) Close(index);
  }
  return kNobody;
}

Offer Slots::Take(const Offer& offer) {
  Group& group = groups_[offer.group];
  if (group.vacancies > 0) {
    if (group.size == group.room) Grow(group);
    group.heap[group.size++] = offer.held;
    return UseVacancy(offer.group);
  }
  const auto worse = WorseIn(offer.group);
  if (group.size == 0 || worse(offer.held, group.heap[0])) return offer;
  const Offer evicted = {group.heap[0], offer.group};
  SiftDown(group.heap, group.size, 0, offer.held, worse);
  group.gate.bar = group.heap[0].key;
  return evicted;
}

absl::StatusOr<Seating> Slots::ToSeating() const {
  const Market& market = priorities_.market();
  Seating seating(market.agents().size());
  const auto& first_contract = market.data().first_contract;
  RETURN_IF_ERROR(ParallelFor(execution_, groups_.size(), 1024, [&](size_t begin, size_t end) {
    for (GroupIndex index(begin); index < GroupIndex(end) && !execution_.Cancelled(); ++index) {
      for (const Held& held : std::span(groups_[index].heap, groups_[index].size)) {
        seating[held.agent] = {held.contract - first_contract[held.agent] + 1, index};
      }
    }
  }));
  return seating;
}

}  // namespace slotmatch
