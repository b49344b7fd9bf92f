// The speed baseline: lottery numbers and textbook deferred acceptance, on one thread, over integer
// arrays already in memory. It decodes, validates and verifies nothing.

#ifndef SLOTMATCH_TESTS_BENCH_BASELINE_H_
#define SLOTMATCH_TESTS_BENCH_BASELINE_H_

#include <cstddef>
#include <cstdint>
#include <vector>

namespace slotmatch::bench {

inline constexpr size_t kChoices = 10;

// An invented market with 10 choices an agent, a branch for each 100 agents and 90 seats a branch.
struct PlainMarket {
  struct Group {
    const char* id;
    size_t count;
    const char *eligible, *order_by;
  };

  // With `reserves`, a branch has three slot groups, ranked by one score with many ties. Without,
  // it has one, with an independent priority for every contract.
  static PlainMarket Generate(bool reserves, size_t agents);

  bool reserves;
  size_t agents, branches;
  std::vector<Group> groups;
  std::vector<uint32_t> score, branch, priority;
  std::vector<uint8_t> low_income, sibling;
};

// For each agent, (choice - 1) × groups + group, or -1 if unmatched. The lottery's seed is "bench".
std::vector<int> SolveByTextbook(const PlainMarket& market);

}  // namespace slotmatch::bench

#endif  // SLOTMATCH_TESTS_BENCH_BASELINE_H_
