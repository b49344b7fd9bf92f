#include "core/solve/proposal_order.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>
#include <vector>

#include "core/base/status_macros.h"

namespace slotmatch {
namespace {

constexpr size_t kBands = 16, kSampled = 1024, kFewestOrdered = 16 * kSampled;

// The key of an agent's offer to the first group of a branch that they list, if it has a rule.
class FirstKeys {
 public:
  FirstKeys(const Priorities& priorities, const Packers& packers)
      : priorities_(priorities), market_(priorities.market()) {
    for (const BranchIndex branch : market_.branches()) {
      const IndexRange<GroupIndex> groups = market_.groups(branch);
      packers_.push_back(groups.empty() ? nullptr : packers.For(market_.group(groups.first)));
    }
  }

  std::optional<uint64_t> operator()(AgentIndex agent, uint32_t choice) const {
    if (choice == 0 || choice > market_.list_length(agent)) return std::nullopt;
    const Contract contract = priorities_.contract(agent, choice);
    const KeyPacker* packer = packers_[contract.branch];
    if (packer == nullptr) return std::nullopt;
    return packer->Key(contract, priorities_.lottery());
  }

 private:
  const Priorities& priorities_;
  const Market& market_;
  IndexedVector<BranchIndex, const KeyPacker*> packers_;
};

// The lowest key of each band but the first. None unless, of two agents, the one who stands better
// at their first choice mostly does so at their last too.
std::optional<std::array<uint64_t, kBands - 1>> FindBands(const Market& market,
                                                          const FirstKeys& key_of, Cohort cohort) {
  std::vector<uint64_t> firsts;
  size_t agreements = 0;
  uint64_t previous_last = 0;
  for (size_t i = 0; i < kSampled; ++i) {
    const AgentIndex agent = cohort[i * cohort.size() / kSampled];
    const std::optional<uint64_t> first = key_of(agent, 1),
                                  last = key_of(agent, market.list_length(agent));
    if (!first || !last) continue;
    agreements += !firsts.empty() && *first != firsts.back() &&
                  (*first < firsts.back()) == (*last < previous_last);
    firsts.push_back(*first);
    previous_last = *last;
  }
  if (agreements < kSampled * 2 / 3) return std::nullopt;
  std::ranges::sort(firsts);
  std::array<uint64_t, kBands - 1> starts{};
  for (size_t i = 0; i < starts.size(); ++i) starts[i] = firsts[(i + 1) * firsts.size() / kBands];
  return starts;
}

}  // namespace

absl::StatusOr<LargeVector<AgentIndex>> BestFirst(const Priorities& priorities,
                                                  const Packers& packers, Cohort cohort,
                                                  const Execution& execution) {
  LargeVector<AgentIndex> order;
  // The agents of a small stage lie far apart, and reading them twice costs more than it saves.
  const Market& market = priorities.market();
  if (cohort.size() < std::max<size_t>(kFewestOrdered, market.agents().size() / 3)) return order;
  const FirstKeys key_of(priorities, packers);
  const auto starts = FindBands(market, key_of, cohort);
  if (!starts) return order;

  // A counting sort, in which each run of agents has its own place in each band.
  constexpr size_t kRun = 32768;
  const size_t runs = (cohort.size() + kRun - 1) / kRun;
  LargeVector<uint8_t> bands(cohort.size());
  std::vector<size_t> places(kBands * runs);
  RETURN_IF_ERROR(ParallelFor(execution, cohort.size(), kRun, [&](size_t begin, size_t end) {
    std::array<size_t, kBands> counts{};
    for (size_t i = begin; i < end && !execution.Cancelled(); ++i) {
      const uint64_t key = key_of(cohort[i], 1).value_or(kNoBar);
      size_t band = 0;
      for (size_t step = kBands / 2; step > 0; step /= 2)
        band += step * static_cast<size_t>(key >= (*starts)[band + step - 1]);
      ++counts[bands[i] = band];
    }
    for (size_t band = 0; band < kBands; ++band) places[band * runs + begin / kRun] = counts[band];
  }));
  std::exclusive_scan(places.begin(), places.end(), places.begin(), size_t{0});
  order.resize(cohort.size());
  RETURN_IF_ERROR(ParallelFor(execution, cohort.size(), kRun, [&](size_t begin, size_t end) {
    std::array<size_t, kBands> next{};
    for (size_t band = 0; band < kBands; ++band) next[band] = places[band * runs + begin / kRun];
    for (size_t i = begin; i < end; ++i) order[next[bands[i]]++] = cohort[i];
  }));
  return order;
}

}  // namespace slotmatch
