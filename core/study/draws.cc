#include "core/study/draws.h"

namespace slotmatch {

std::vector<uint32_t> CountChoices(const Seating& seating) {
  std::vector<uint32_t> counts(1);
  for (const Seat& seat : seating) {
    if (seat.choice >= counts.size()) counts.resize(seat.choice + 1);
    ++counts[seat.choice];
  }
  counts.erase(counts.begin());
  return counts;
}

void AddCounts(const std::vector<uint32_t>& counts, size_t earlier,
               std::vector<Estimate>& estimates) {
  if (estimates.size() < counts.size()) estimates.resize(counts.size(), Estimate(earlier));
  for (size_t i = 0; i < estimates.size(); ++i) estimates[i].Add(i < counts.size() ? counts[i] : 0);
}

}  // namespace slotmatch
