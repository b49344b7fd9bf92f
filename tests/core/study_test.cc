#include <numeric>
#include <set>

#include "absl/strings/str_cat.h"
#include "core/base/limit.h"
#include "core/study/comparison.h"
#include "core/study/precedence.h"
#include "core/study/simulation.h"
#include "gmock/gmock.h"
#include "tests/core/cleared.h"
#include "tests/core/random_markets.h"

namespace slotmatch::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

Market Build(const MarketSpec& spec, const char* group_by = "", const char* sum = "") {
  return BuildMarket(spec, {.extras = {{"group_by", group_by}, {"sum", sum}}}).value();
}

// Each contract's exact chance, over all orders of the agents. Slots rank by the model's priority
// in bands of three, and the lottery breaks the ties.
std::vector<double> ExactChances(const Model& banded) {
  std::vector<int> luck(banded.preferences.size());
  std::iota(luck.begin(), luck.end(), 0);
  std::vector<double> wins(banded.contracts.size());
  double orders = 0;
  Random random(0);
  do {
    Model model = banded;
    for (auto& groups : model.branches) {
      for (Model::Group& group : groups) {
        const std::vector<int> listed = group.priority;
        std::ranges::sort(group.priority, {}, [&](int x) {
          return std::tuple((std::ranges::find(listed, x) - listed.begin()) / 3,
                            luck[model.contracts[x].agent], model.Place(x));
        });
      }
    }
    for (const int x : Keys(model.CumulativeOffer(random))) ++wins[x];
    ++orders;
  } while (std::ranges::next_permutation(luck).found);
  for (double& each : wins) each /= orders;
  return wins;
}

MarketSpec BandedSpec(const Model& model) {
  MarketSpec spec = model.ToSpec();
  for (size_t b = 0; b < model.branches.size(); ++b) {
    for (size_t g = 0; g < model.branches[b].size(); ++g) {
      const std::string band = absl::StrCat("band", g);
      spec.optional_attributes.push_back(band);
      SlotGroupSpec& slots = spec.branches[b].slots[g];
      slots = {slots.id, slots.count, band + " IS NOT NULL", band, {}, slots.unfilled_to};
      const std::vector<int>& priority = model.branches[b][g].priority;
      for (size_t rank = 0; rank < priority.size(); ++rank) {
        auto& list = spec.agents[model.contracts[priority[rank]].agent].preferences;
        if (const size_t place = model.Place(priority[rank]); place < list.size())
          list[place].attributes[band] = std::floor(rank / 3.0);
      }
    }
  }
  return spec;
}

TEST(Simulate, MatchesExactChancesWithinTheStatedError) {
  constexpr int kDraws = 2000;
  int uncertain = 0, within_two_errors = 0;
  for (unsigned seed = 0; seed < 30; ++seed) {
    Random random(seed);
    const Model model = RandomModel({5, 2, 2, 3, 2, 1, true}, random);
    const std::vector<double> exact = ExactChances(model);
    const Market market = Build(BandedSpec(model));
    const Simulation simulation = Simulate(market, {kDraws}, {.threads = 2}).value();
    ContractIndex index(0);
    for (const std::vector<int>& list : model.preferences) {
      for (const int x : list) {
        const double share = 1.0 * simulation.wins[index] / kDraws,
                     error = std::sqrt(share * (1 - share) / kDraws);
        EXPECT_NEAR(share, exact[x], 4 * error) << "seed " << seed;
        uncertain += error > 0;
        within_two_errors += error > 0 && std::abs(share - exact[x]) <= 2 * error;
        ++index;
      }
    }
  }
  EXPECT_GT(uncertain, 60);
  EXPECT_GT(within_two_errors, 0.85 * uncertain);
}

TEST(Simulate, DrawKIsTheSolveWithSeedSlashKOnAnyNumberOfThreads) {
  Random random(3);
  MarketSpec spec = RandomRuledMarket({40, 3, 2, 4, 3, 4, true}, random).spec;
  const Market market = Build(spec);
  IndexedVector<ContractIndex, uint32_t> wins(market.contract_count(), 0);
  for (int k = 1; k <= 20; ++k) {
    spec.seed = absl::StrCat(market.data().seed, "/", k);
    const Matching matching = SolveMarket(spec).value();
    for (const auto& each : matching.assignments)
      ++wins[market.contract(market.FindAgent(each.agent), each.choice).index];
  }
  for (const int threads : {1, 4}) {
    std::vector<uint64_t> reported;
    EXPECT_EQ(Simulate(market, {20, [&](uint64_t done, uint64_t) { reported.push_back(done); }},
                       {.threads = threads})
                  .value()
                  .wins,
              wins);
    EXPECT_TRUE(reported.size() == 20 && std::ranges::is_sorted(reported));
  }
}

TEST(Simulate, StopsWhenCancelledOrRefusedMemory) {
  Random random(3);
  const Market market = Build(RandomRuledMarket({40, 3, 2, 4, 3, 4, true}, random).spec);
  std::atomic<bool> cancelled = false;
  const StudyPlan plan = {100'000, [&](uint64_t done, uint64_t) { cancelled = done >= 5; }};
  EXPECT_TRUE(absl::IsCancelled(Simulate(market, plan, {4, &cancelled}).status()));
  EXPECT_TRUE(absl::IsResourceExhausted(
      Simulate(market, {10}, {.reserve = [](size_t) { return absl::ResourceExhaustedError(""); }})
          .status()));
}

TEST(Estimate, HasTheSampleStandardError) {
  Estimate estimate(2);
  for (const double value : {3, 5}) estimate.Add(value);
  EXPECT_DOUBLE_EQ(estimate.mean(), 2);
  EXPECT_DOUBLE_EQ(estimate.standard_error(), std::sqrt(18.0 / 3 / 4));
}

// Pupils 1 to 6, of whom the odd ones walk, at a school with two seats of each kind.
MarketSpec WalkZone() {
  MarketSpec spec{.branches = {{"s", {}, {{"walk", 2, "", "walk DESC, n"}, {"open", 2, "", "n"}}}}};
  for (int n = 1; n <= 6; ++n)
    spec.agents.push_back({absl::StrCat("p", n), {{"n", 1.0 * n}, {"walk", n % 2 == 1}}, {{"s"}}});
  return spec;
}

TEST(Compare, CountsWhoMovesAndAddsUpSeats) {
  MarketSpec open_first = WalkZone();
  std::ranges::reverse(open_first.branches[0].slots);
  std::ranges::reverse(open_first.agents);
  const Market a = Build(WalkZone(), "walk", "n"), b = Build(open_first, "walk", "n");
  // A seats 1, 3 | 2, 4. B seats 1, 2 | 3, 5.
  const PolicyComparison result = ComparePolicies(a, b, {}, {}).value();
  std::vector<int> changes;
  for (const auto& agent : result.agents)
    changes.push_back(std::ranges::max_element(agent.times) - agent.times.begin());
  EXPECT_THAT(changes, ElementsAre(kOtherSlot, kSame, kSame, kWorse, kBetter, kSame));
  EXPECT_THAT(result.groups, ElementsAre("false", "true"));
  EXPECT_EQ(result.by_group[1].seats.a.mean(), 2);
  EXPECT_EQ(result.by_group[1].seats.b.mean(), 3);
  EXPECT_EQ(result.movement_by_group[0][kWorse].mean(), 1);
  EXPECT_EQ(result.total.sum.a.mean(), 10);
  EXPECT_EQ(result.total.sum.difference.mean(), 1);
}

TEST(Compare, JudgesByWhicheverListOrdersTheTwoContracts) {
  const auto change = [](const std::vector<PreferenceSpec>& list_a,
                         const std::vector<PreferenceSpec>& list_b) {
    const std::vector<BranchSpec> branches = {{"x", {}, {{.count = 1}}}, {"y", {}, {{.count = 1}}}};
    const auto times = ComparePolicies(Build({{{"p", {}, list_a}}, branches}),
                                       Build({{{"p", {}, list_b}}, branches}), {}, {})
                           .value()
                           .agents.front()
                           .times;
    return std::ranges::max_element(times) - times.begin();
  };
  EXPECT_EQ(change({{"x"}}, {{"y"}, {"x"}}), kBetter);
  EXPECT_EQ(change({{"x"}, {"y"}}, {{"y"}}), kWorse);
  EXPECT_EQ(change({{"x"}, {"y"}}, {{"y"}, {"x"}}), kIncomparable);
  EXPECT_EQ(change({{"x"}}, {{"y"}}), kIncomparable);
  EXPECT_EQ(change({}, {{"y"}}), kBetter);
}

TEST(Compare, NeedsTheSameAgents) {
  MarketSpec fewer = WalkZone();
  fewer.agents.pop_back();
  EXPECT_THAT(
      std::string(ComparePolicies(Build(WalkZone()), Build(fewer), {}, {}).status().message()),
      HasSubstr("market_b.agents: lacks \"p6\""));
}

TEST(Precedence, SolvesEveryOrderAndSkipsThoseThatATransferForbids) {
  MarketSpec spec = WalkZone();
  spec.branches[0].slots.insert(spec.branches[0].slots.begin(), {"spare", 0, "", "", {}, "open"});
  const Market market = Build(spec, "walk");
  const PrecedenceStudy study =
      StudyPrecedence(market, AllOrders(market, {}, 6).value(), {}, {.threads = 2}).value();
  ASSERT_EQ(study.solved.size(), 3);
  EXPECT_EQ(study.skipped.size(), 3);
  EXPECT_THAT(study.skipped[0].reason,
              HasSubstr("\"spare\" passes its unfilled seats to \"open\""));
  EXPECT_TRUE(study.solved[0].current && !study.solved[1].current);
  EXPECT_THAT(study.solved[1].order, ElementsAre("spare", "open", "walk"));
  EXPECT_EQ(study.solved[0].seats[1].mean(), 2);
  EXPECT_EQ(study.solved[1].change[1].mean(), 1);
  const auto& p5 = study.agents[AgentIndex(4)];
  EXPECT_TRUE(p5.best.choice == 1 && p5.best_order == 1 && !p5.worst.matched() &&
              p5.worst_order == 0);

  EXPECT_EQ(AllOrders(market, {"open", "walk"}, 6).value().size(), 2);
  EXPECT_EQ(ExceededLimit(AllOrders(market, {}, 5).status()), "max-orders");
  EXPECT_THAT(std::string(AllOrders(market, {"wlak"}, 6).status().message()),
              HasSubstr("did you mean \"walk\"?"));
}

TEST(Precedence, TriesEachArrangementExactlyOnce) {
  size_t spared = 0;
  for (unsigned seed = 0; seed < 300; ++seed) {
    Random random(seed);
    SlotOrder ids = {"a", "b", "c", "d", "e", "f"};
    MarketSpec spec;
    for (int b = 0; b < 4; ++b) {
      std::ranges::shuffle(ids, random);
      auto& slots = spec.branches.emplace_back(BranchSpec{absl::StrCat("b", b)}).slots;
      for (size_t i = 0, size = 1 + random() % 3; i < size; ++i)
        slots.push_back({std::string(ids[i]), 1});
    }
    const auto arrangement = [&](const SlotOrder& order) {
      std::string text;
      for (const BranchSpec& branch : spec.branches) {
        for (const absl::string_view id : order) {
          if (branch.slots.size() > 1 &&
              std::ranges::count(branch.slots, id, &SlotGroupSpec::id) > 0)
            absl::StrAppend(&text, id);
        }
      }
      return text;
    };
    std::set<std::string> wanted;
    std::ranges::sort(ids);
    do {
      wanted.insert(arrangement(ids));
    } while (std::ranges::next_permutation(ids).found);
    const Cleared cleared(spec);
    const std::vector<SlotOrder> orders = AllOrders(cleared.market, {}, 720).value();
    std::vector<std::string> tried(orders.size());
    std::ranges::transform(orders, tried.begin(), arrangement);
    std::ranges::sort(tried);
    ASSERT_THAT(tried, ::testing::ElementsAreArray(wanted)) << "seed " << seed;
    spared += orders.size() < 24;
  }
  EXPECT_GT(spared, 50);
}

}  // namespace
}  // namespace slotmatch::testing
