#include <thread>

#include "absl/strings/str_cat.h"
#include "core/audit/trace.h"
#include "core/audit/waitlists.h"
#include "core/solve/proposal_order.h"
#include "gmock/gmock.h"
#include "tests/core/cleared.h"
#include "tests/core/random_markets.h"

namespace slotmatch::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::UnorderedElementsAreArray;

TEST(Solver, EqualsDefinition6InRandomProposalOrders) {
  for (unsigned seed = 0; seed < 4000; ++seed) {
    Random random(seed);
    const auto [spec, model] = RandomRuledMarket({12, 3, 3, 5, 4, 3, seed % 2 == 1}, random);
    const Slotted solved = model.Read(SolveMarket(spec).value());
    ASSERT_EQ(solved, model.CumulativeOffer(random)) << "seed " << seed;
    ASSERT_EQ(solved, model.CumulativeOffer(random)) << "seed " << seed;
  }
}

// More agents than one batch holds, and heaps several levels deep.
TEST(Solver, EqualsDefinition6WithLargeGroups) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    Random random(seed);
    const auto [spec, model] = RandomRuledMarket({200, 2, 2, 3, 3, 40, seed % 2 == 1}, random);
    ASSERT_EQ(model.Read(SolveMarket(spec).value()), model.CumulativeOffer(random))
        << "seed " << seed;
  }
}

TEST(Solver, ReorderingAgentsOrBranchesChangesNobodysSeat) {
  for (unsigned seed = 0; seed < 1000; ++seed) {
    Random random(seed);
    MarketSpec spec = RandomRuledMarket({15, 4, 2, 5, 3, 3, true}, random).spec;
    const Matching before = SolveMarket(spec).value();
    std::ranges::shuffle(spec.agents, random);
    std::ranges::shuffle(spec.branches, random);
    ASSERT_THAT(SolveMarket(spec).value().assignments,
                UnorderedElementsAreArray(before.assignments))
        << "seed " << seed;
  }
}

TEST(Solver, AHeadStartChangesNoOutcomeUnderAnyLottery) {
  for (unsigned seed = 0; seed < 3000; ++seed) {
    Random random(seed);
    const Market market =
        BuildMarket(RandomRuledMarket({30, 4, 2, 5, 3, 3, seed % 2 == 1}, random).spec).value();
    Mechanism prepared(market);
    ASSERT_TRUE(prepared.PrepareForManyLotteries({}).ok());
    for (const char* draw : {"1", "2", "3", "4"}) {
      const Lottery lottery = Lottery::Draw(market, draw, {}).value();
      ASSERT_EQ(prepared.Solve(lottery, {}).value().seating,
                Mechanism(market).Solve(lottery, {}).value().seating)
          << "seed " << seed;
    }
  }
}

std::string RandomNumberRule(int depth, Random& random) {
  const std::vector<std::string> leaves = {"whole", "cents", "real", "huge", "choice",
                                           "3",     "0.25",  "0.1",  "0",    "1e300"};
  if (depth == 0 || random() % 4 == 0) return leaves[random() % leaves.size()];
  const std::string a = RandomNumberRule(depth - 1, random),
                    b = RandomNumberRule(depth - 1, random);
  const unsigned kind = random() % 6;
  if (kind == 4) return absl::StrCat("-(", a, ")");
  if (kind == 5)
    return absl::StrCat("CASE WHEN whole > 0 THEN ", a, random() % 2 == 0 ? " ELSE " + b : "",
                        " END");
  return absl::StrCat("(", a, " ", std::string(1, "+-*/"[kind]), " ", b, ")");
}

// The trace compares values, where the solver compares packed keys.
TEST(Solver, PackedKeysKeepTheOrderOfAnyArithmetic) {
  for (unsigned seed = 0; seed < 1500; ++seed) {
    Random random(seed);
    MarketSpec spec{.seed = "keys", .optional_attributes = {"whole", "cents", "real", "huge"}};
    for (int i = 0; i < 14; ++i) {
      const double step = random() % 7 - 3.0;
      AttributeMap values = {{"whole", random() % 5 - 2.0},
                             {"cents", (1e9 + step) / 100},
                             {"real", step / 3},
                             {"huge", -2147483648.0 + random() % 3 * 2147483647.0}};
      values.erase(std::next(values.begin(), random() % 4));
      spec.agents.push_back({absl::StrCat("a", i), values, {{"b"}}});
    }
    const std::string order_by =
        absl::StrCat(RandomNumberRule(2, random), seed % 2 == 0 ? " DESC, " : ", ",
                     RandomNumberRule(2, random), " DESC, cents");
    spec.branches = {{.id = "b"}};
    spec.branches[0].slots.assign(12, {.count = 1, .order_by = order_by});
    SCOPED_TRACE(order_by);
    const Cleared cleared(spec);
    ASSERT_EQ(cleared.clearing.seating, TraceOffers(cleared.priorities, {}).value().seating);
  }
}

MarketSpec LargeMarket(int agents) {
  Random random(1);
  MarketSpec spec{.seed = "large"};
  for (int b = 0; b < 600; ++b) {
    spec.branches.push_back(
        {absl::StrCat("b", b),
         {},
         {{"reserve", 20, "score < 3", "", {}, "open"}, {"open", 30, "", "score DESC"}}});
  }
  for (int i = 0; i < agents; ++i) {
    const unsigned first = random() % 590;
    spec.agents.push_back(
        {absl::StrCat("a", i),
         {{"score", 1.0 * (random() % 20)}},
         {{absl::StrCat("b", first)}, {absl::StrCat("b", first + 1 + random() % 9)}}});
  }
  return spec;
}

TEST(Solver, OutcomeDoesNotDependOnThreads) {
  const MarketSpec spec = LargeMarket(40000);
  const Matching one = SolveMarket(spec, {.threads = 1}).value();
  EXPECT_GT(one.unmatched_agents.size(), 9000);
  for (const int threads : {2, 3, 8})
    EXPECT_TRUE(SolveMarket(spec, {.threads = threads}).value().assignments == one.assignments)
        << threads;
}

TEST(Waitlists, DoNotDependOnThreads) {
  const Cleared cleared(LargeMarket(40000));
  const auto lists = [&](size_t limit, int threads) {
    std::vector<std::vector<uint32_t>> all;
    const Waitlists found =
        FindWaitlists(cleared.market, cleared.clearing, limit, {.threads = threads}).value();
    for (const std::vector<Waiter>& list : found) {
      all.emplace_back();
      for (const Waiter& waiter : list) all.back().push_back(waiter.agent.value());
    }
    return all;
  };
  std::vector<std::vector<uint32_t>> wanted = lists(0, 1);
  EXPECT_GT(wanted[201].size(), 5);
  EXPECT_TRUE(lists(0, 3) == wanted);
  for (std::vector<uint32_t>& list : wanted) list.resize(std::min<size_t>(list.size(), 5));
  EXPECT_TRUE(lists(5, 4) == wanted);
}

TEST(Solver, TheBestProposeFirstWhereGroupsAgree) {
  MarketSpec spec = LargeMarket(40000);
  for (auto& branch : spec.branches) branch.slots.erase(branch.slots.begin());
  const auto order_of = [&] {
    const Cleared cleared(spec);
    return BestFirst(cleared.priorities, Packers(cleared.market), cleared.market.cohort(0),
                     {.threads = 3})
        .value();
  };
  LargeVector<AgentIndex> order = order_of();
  ASSERT_EQ(order.size(), 40000);
  const auto score = [&](size_t place) {
    return std::get<double>(spec.agents[order[place].value()].attributes.at("score"));
  };
  // A band is a sixteenth of the agents, and a score a twentieth.
  for (size_t place = 0; place + 7000 < order.size(); ++place)
    ASSERT_GT(score(place), score(place + 7000)) << place;
  std::ranges::sort(order);
  for (size_t place = 0; place < order.size(); ++place) ASSERT_EQ(order[place].value(), place);

  spec.per_branch_lottery = true;
  for (auto& branch : spec.branches) branch.slots[0].order_by = "";
  EXPECT_TRUE(order_of().empty());
}

TEST(Solver, EveryPhaseCanBeCancelled) {
  const MarketSpec spec = LargeMarket(100);
  const std::atomic<bool> cancelled = true;
  const Execution stop{.cancelled = &cancelled};
  const Cleared cleared(spec);
  EXPECT_TRUE(absl::IsCancelled(BuildMarket(spec, {}, stop).status()));
  EXPECT_TRUE(absl::IsCancelled(Lottery::Draw(cleared.market, "", stop).status()));
  EXPECT_TRUE(
      absl::IsCancelled(Mechanism(cleared.market).Solve(cleared.clearing.lottery, stop).status()));
  EXPECT_TRUE(absl::IsCancelled(
      AuditSlots(cleared.market, cleared.clearing.lottery, cleared.clearing.seating, stop)
          .status()));
}

TEST(Solver, TakesCountsOfTwoBillion) {
  MarketSpec spec{.agents = {{"ana", {}, {{"b"}}}, {"ben", {}, {{"b"}}}}, .branches = {{"b"}}};
  spec.branches[0].slots = {{"x", 2'000'000'000, "agent.id = 'ben'", "", {}, "y"},
                            {"y", 2'000'000'000, "FALSE", "", {}, "z"},
                            {"z", 2'000'000'000}};
  const Cleared cleared(spec);
  EXPECT_EQ(cleared.clearing.standings[GroupIndex(2)].capacity, 5'999'999'999);
  EXPECT_THAT(cleared.clearing.seating,
              ElementsAre(Seat{1, GroupIndex(2)}, Seat{1, GroupIndex(0)}));
}

TEST(Solver, TakesAThousandCompleteRankings) {
  MarketSpec spec;
  std::vector<PreferenceSpec> list;
  std::vector<RankedContractSpec> ranking;
  for (int i = 0; i < 1000; ++i) {
    list.push_back({absl::StrCat("b", i)});
    ranking.push_back({absl::StrCat("a", 999 - i)});
  }
  for (int i = 0; i < 1000; ++i) {
    spec.agents.push_back({absl::StrCat("a", i), {}, list});
    spec.branches.push_back({absl::StrCat("b", i), {}, {{.count = 1, .ranking = ranking}}});
  }
  const Matching matching = SolveMarket(spec).value();
  ASSERT_EQ(matching.assignments.size(), 1000);
  for (int i = 0; i < 1000; ++i) ASSERT_EQ(matching.assignments[i].choice, 1000 - i);
}

// printf '2027\nana' | sha256sum, and printf '2027\nana\nnorth' | sha256sum.
TEST(Lottery, MatchesSha256sum) {
  MarketSpec spec{.agents = {{"ana", {}, {{"north"}}}},
                  .branches = {{"north", {}, {{.count = 1}}}},
                  .seed = "2027"};
  const auto number = [&] {
    const Cleared cleared(spec);
    return LotteryText(cleared.clearing.lottery.Number(cleared.market.contract(AgentIndex(0), 1)));
  };
  EXPECT_EQ(number(), "03f19236b7c5c20a");
  spec.per_branch_lottery = true;
  EXPECT_EQ(number(), "ee12ec8c2213182d");
}

TEST(Lottery, WarnsWithoutASeedOnlyIfATieDecidedASeat) {
  MarketSpec spec{.agents = {{"a", {{"score", 1.0}}, {{"s"}}},
                             {"b", {{"score", 1.0}}, {{"s"}}},
                             {"c", {{"score", 2.0}}, {{"s"}}}},
                  .branches = {{"s", {}, {{.count = 1, .order_by = "score DESC"}}}}};
  EXPECT_THAT(SolveMarket(spec).value().warnings, IsEmpty());
  spec.branches[0].slots[0].count = 2;
  EXPECT_THAT(SolveMarket(spec).value().warnings, ElementsAre(HasSubstr("no lottery seed")));
  spec.seed = "1";
  EXPECT_THAT(SolveMarket(spec).value().warnings, IsEmpty());
}

// If x loses the tie at s, it evicts z from t, and z then takes s: no tie shows at any cutoff.
TEST(Lottery, WarnsOfATieThatLeavesNoTraceAtTheCutoffs) {
  for (const auto& [x, y] : {std::pair{"a", "b"}, {"b", "a"}}) {
    const MarketSpec spec{.agents = {{x, {{"score", 1.0}}, {{"s"}, {"t"}}},
                                     {y, {{"score", 1.0}}, {{"s"}}},
                                     {"z", {{"score", 2.0}}, {{"t"}, {"s"}}}},
                          .branches = {{"s", {}, {{.count = 1, .order_by = "score DESC"}}},
                                       {"t", {}, {{.count = 1, .order_by = "score"}}}}};
    EXPECT_THAT(SolveMarket(spec).value().warnings, ElementsAre(HasSubstr("no lottery seed")));
  }
}

TEST(Clearing, WithholdsEveryDamagedOutcome) {
  int damaged = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    Random random(seed);
    const Cleared cleared(RandomRuledMarket({8, 2, 2, 4, 3, 2, true}, random).spec);
    const AgentIndex agent(random() % cleared.market.agents().size());
    Seat wrong;
    if (random() % 4 != 0)
      wrong = {static_cast<uint32_t>(1 + random() % 4), GroupIndex(random() % 7)};
    if (wrong == cleared.clearing.seating[agent]) continue;
    const auto result = Clear(Mechanism(cleared.market), cleared.market.data().seed, {},
                              {[&](Seating& seating) { seating[agent] = wrong; }});
    ASSERT_TRUE(IsFailedCheck(result.status())) << "seed " << seed;
    ++damaged;
  }
  EXPECT_GT(damaged, 1000);
}

}  // namespace
}  // namespace slotmatch::testing
