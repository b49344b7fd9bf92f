#include "core/study/draws.h"

namespace slotmatch {

void AddCounts(const std::vector<uint32_t>& counts, size_t earlier,
               std::vector<Estimate>& estimates) {
  if (estimates.size() < counts.size()) estimates.resize(counts.size(), Estimate(earlier));
  for (size_t i = 0; i < estimates.size(); ++i) estimates[i].Add(i < counts.size() ? counts[i] : 0);
}

}  // namespace slotmatch
