#ifndef SLOTMATCH_CORE_SOLVE_SLOTS_H_
#define SLOTMATCH_CORE_SOLVE_SLOTS_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "core/solve/heap.h"
#include "core/solve/packed_key.h"
#include "core/solve/priority.h"

namespace slotmatch {

// A contract at one slot group.
struct Offer {
  Held held;
  GroupIndex group;
};

// What every slot group holds during the cumulative offer process: branch choice, kept up to date
// one offer at a time.
class Slots {
 public:
  // What an offer must pass before it is worth taking. It shares a cache line with the rest of its
  // group's state.
  struct Gate {
    uint64_t bar = ~uint64_t{0};        // A higher key is sure to be rejected. It only falls.
    const KeyPacker* packer = nullptr;  // Null under a ranking.
    const Expression* eligible = nullptr;
  };

  Slots(const Priorities& priorities, const std::vector<KeyPacker>& packers,
        const Execution& execution);

  const Gate& gate(GroupIndex group) const { return groups_[group].gate; }

  void Prefetch(GroupIndex index) const {
    const Group& group = groups_[index];
    if (group.vacancies > 0) return __builtin_prefetch(group.heap + group.size);
    // The top three levels.
    const size_t size = std::min<size_t>(group.size, 21);
    for (size_t i = 0; i < size; i += 4) __builtin_prefetch(group.heap + i);
  }

  // Makes an acceptable offer. Returns the offer that a group of the same branch rejects as a
  // result, which may be this one; its group does not exist if nobody is rejected.
  Offer Take(const Offer& offer);

  absl::StatusOr<Seating> ToSeating() const;

 private:
  struct alignas(64) Group {
    Gate gate;
    // In no order while there are vacancies. A group that has run out of them never regains one.
    Held* heap = nullptr;
    int64_t vacancies = 0;
    uint32_t size = 0, room = 0;
    GroupIndex unfilled_to = GroupIndex::None();
  };

  auto WorseIn(GroupIndex group) const;
  bool LosesTie(GroupIndex group, const Held& a, const Held& b) const;
  void Grow(Group& group);
  void Close(GroupIndex index);
  Offer UseVacancy(GroupIndex index);

  const Priorities& priorities_;
  const Execution& execution_;
  IndexedVector<GroupIndex, Group> groups_;
  std::vector<LargeVector<Held>> storage_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_SOLVE_SLOTS_H_
