#include "tests/bench/baseline.h"

#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>

#include <algorithm>
#include <cmath>
#include <queue>
#include <random>
#include <string>
#include <tuple>

namespace slotmatch::bench {
namespace {

uint64_t LotteryNumber(size_t agent) {
  const std::string text = "bench\na" + std::to_string(agent);
  unsigned char digest[SHA256_DIGEST_LENGTH];
  SHA256_CTX context;
  SHA256_Init(&context);
  SHA256_Update(&context, text.data(), text.size());
  SHA256_Final(digest, &context);
  uint64_t number = 0;
  for (int i = 0; i < 8; ++i) number = number << 8 | digest[i];
  return number;
}

}  // namespace

PlainMarket PlainMarket::Generate(bool reserves, size_t agents) {
  PlainMarket market{
      reserves, agents, std::max(agents / 100, 2 * kChoices), {{"all", 90, "", "priority"}}};
  if (reserves) {
    market.groups = {{"merit", 18, "", "score DESC"},
                     {"reserve", 18, "low_income", "sibling DESC, score DESC"},
                     {"open", 54, "", "sibling DESC, score DESC"}};
  }
  std::mt19937_64 random(1);
  std::vector<double> popularity(market.branches);
  for (size_t b = 0; b < market.branches; ++b) popularity[b] = 1 / std::sqrt(b + 1.0);
  std::discrete_distribution<uint32_t> pick(popularity.begin(), popularity.end());
  for (size_t agent = 0; agent < agents; ++agent) {
    market.score.push_back(random() % 1000);
    market.low_income.push_back(random() % 10 < 3);
    while (market.branch.size() < (agent + 1) * kChoices) {
      const uint32_t branch = pick(random);
      if (std::count(market.branch.begin() + agent * kChoices, market.branch.end(), branch) > 0)
        continue;
      market.branch.push_back(branch);
      market.sibling.push_back(random() % 50 == 0);
      market.priority.push_back(random() % 1000000);
    }
  }
  return market;
}

std::vector<int> SolveByTextbook(const PlainMarket& market) {
  // One sort turns score and lottery into a place, so that a heap's key is one integer.
  std::vector<std::tuple<uint32_t, uint64_t, uint32_t>> by_place(market.agents);
  for (uint32_t i = 0; i < market.agents; ++i)
    by_place[i] = {market.reserves ? ~market.score[i] : 0, LotteryNumber(i), i};
  std::sort(by_place.begin(), by_place.end());
  std::vector<uint32_t> place(market.agents);
  for (uint32_t n = 0; n < market.agents; ++n) place[std::get<2>(by_place[n])] = n;

  const size_t groups = market.groups.size();
  std::vector<std::priority_queue<uint64_t>> heaps(market.branches * groups);
  std::vector<int> step(market.agents, -1);
  for (size_t newcomer = 0; newcomer < market.agents; ++newcomer) {
    for (size_t agent = newcomer;;) {
      if (++step[agent] == static_cast<int>(kChoices * groups)) {
        step[agent] = -1;
        break;
      }
      const size_t contract = agent * kChoices + step[agent] / groups, group = step[agent] % groups;
      if (group == 1 && market.low_income[agent] == 0) continue;
      const uint64_t lead =
          market.reserves ? group > 0 && market.sibling[contract] == 0 : market.priority[contract];
      const uint64_t key = lead << 32 | place[agent];
      auto& heap = heaps[market.branch[contract] * groups + group];
      if (heap.size() < market.groups[group].count) {
        heap.push(key);
        break;
      }
      if (key < heap.top()) {
        agent = std::get<2>(by_place[static_cast<uint32_t>(heap.top())]);
        heap.pop();
        heap.push(key);
      }
    }
  }
  return step;
}

}  // namespace slotmatch::bench
