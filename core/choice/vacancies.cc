#include "core/choice/vacancies.h"

#include <algorithm>

namespace slotmatch {

int64_t Vacancies::Spare(BranchIndex branch) const {
  int64_t spare = 0;
  for (const GroupIndex index : market_.groups(branch)) {
    const SlotGroup& group = market_.group(index);
    spare += group.count - taken_[index];
    if (group.pool.exists())
      spare = std::min(spare, market_.pool(group.pool).count - in_pool_[group.pool]);
  }
  return spare;
}

void Vacancies::Rooms(BranchIndex branch, std::vector<int64_t>& rooms) const {
  const IndexRange<GroupIndex> groups = market_.groups(branch);
  rooms.assign(groups.size(), 0);
  for (const GroupIndex index : groups) {
    const SlotGroup& group = market_.group(index);
    const int64_t room = rooms[index - groups.first] += group.count - taken_[index];
    if (group.unfilled_to.exists() && room > 0) rooms[group.unfilled_to - groups.first] += room;
  }
}

}  // namespace slotmatch
