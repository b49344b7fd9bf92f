#ifndef SLOTMATCH_CORE_CHOICE_SLOTS_H_
#define SLOTMATCH_CORE_CHOICE_SLOTS_H_

#include <atomic>
#include <cstdint>
#include <mutex>
#include <vector>

#include "absl/status/statusor.h"
#include "core/choice/gate.h"

namespace slotmatch {

// What every slot group holds during the cumulative offer process: the paper's branch choice, kept
// up to date one offer at a time. branches.h does the same for markets with other policies.
class Slots {
 public:
  // If `shared`, several threads may make offers at once. Without a lottery, offers with equal keys
  // are in no order.
  Slots(const Market& market, const Lottery* lottery, const Packers& packers, bool shared,
        const Execution& execution);

  const Gate& gate(GroupIndex group) const { return groups_[group].gate; }
  void PrefetchGate(GroupIndex group) const { PrefetchLine(groups_.data() + group.value()); }

  // Fetches what Take() will touch: the next free place, or the top three levels of the heap.
  void PrefetchHeap(GroupIndex index) const {
    const Group& group = groups_[index];
    const Held* heap = group.heap.load(std::memory_order_relaxed);
    const uint32_t size = group.size.load(std::memory_order_relaxed);
    if (group.gate.bar() == kNoBar) return PrefetchLine(heap + size);
    for (size_t i = 0; i < std::min(size + 3, 21U); i += 4) PrefetchLine(heap + i);
  }

  // Makes an acceptable offer. Returns whether a group of the same branch rejects an offer as a
  // result, and if so leaves that one, which may be the same, in `offer`.
  bool Take(Offer& offer);

  absl::StatusOr<Seating> ToSeating() const;

 private:
  // Changed only under `locked`. The atomic fields are also read without it, as hints.
  struct alignas(64) Group {
    Gate gate;
    // In no order while there are vacancies. A group that has run out of them never regains one.
    std::atomic<Held*> heap = nullptr;
    int64_t vacancies = 0;
    std::atomic<uint32_t> size = 0;
    uint32_t room = 0;
    GroupIndex unfilled_to = GroupIndex::None();
    std::atomic<bool> locked = false;
  };

  auto WorseIn(GroupIndex group) const;
  bool LosesTie(GroupIndex group, const Held& a, const Held& b) const;
  void Grow(Group& group);
  void UseVacancy(GroupIndex index);
  void ReplaceWorst(GroupIndex index, Held replacement, Offer& evicted);
  bool RecallVacancy(GroupIndex index, Offer& evicted);

  const Market& market_;
  const Lottery* lottery_;
  const Execution& execution_;
  const bool shared_;
  IndexedVector<GroupIndex, Group> groups_;
  std::mutex storage_mutex_;
  std::vector<LargeVector<Held>> storage_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_SLOTS_H_
