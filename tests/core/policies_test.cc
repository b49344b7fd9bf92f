// The solver against the literal model of every policy, and the claims that docs/policies.md makes.

#include <algorithm>

#include "gmock/gmock.h"
#include "tests/core/season_model.h"

namespace slotmatch::testing {
namespace {

using Seats = Season::Seats;

constexpr int kAllButParties = kHeld | kTies | kStages | kFallback | kMinimums | kPools | kTickets;

Seats WithoutSlots(Seats seats) {
  for (auto& [agent, seat] : seats) seat.group = seat.choice = 0;
  return seats;
}

void HoldOutcome(Season& season, const Seats& seats) {
  for (Season::Agent& agent : season.agents) agent.held.reset();
  for (const auto& [agent, seat] : seats)
    season.agents[agent].held = {seat.branch, seat.terms, seat.group};
}

class WithPolicies : public ::testing::TestWithParam<int> {};

// Two random orders of offers give the solver's outcome, which has passed the run-time check.
TEST_P(WithPolicies, TheSolverAgreesWithTheModelInAnyOrderOfOffers) {
  for (unsigned seed = 0; seed < 700; ++seed) {
    std::mt19937 random(seed);
    const Season season =
        RandomSeason(GetParam(), seed % 8 == 0 ? 30 : 12, seed % 8 == 0 ? 12 : 3, random);
    const absl::StatusOr<Matching> matching = SolveMarket(season.ToSpec());
    ASSERT_TRUE(matching.ok()) << "seed " << seed << ": " << matching.status();
    for (int order = 0; order < 2; ++order) {
      if (const std::optional<Seats> expected = season.Solve(random)) {
        ASSERT_EQ(season.Read(*matching), *expected) << "seed " << seed;
        ASSERT_FALSE(matching->unstable) << "seed " << seed;
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Mixes, WithPolicies,
                         ::testing::Values(kHeld, kTies, kStages, kFallback, kMinimums, kPools,
                                           kTickets, kHeld | kTies, kHeld | kMinimums,
                                           kHeld | kPools, kHeld | kStages | kTies,
                                           kAllButParties & ~kPools, kAllButParties, kParties,
                                           kParties | kHeld,
                                           kParties | kHeld | kStages | kFallback));

TEST(WhatHolds, TheOutcomeIsStable) {
  for (unsigned seed = 0; seed < 400; ++seed) {
    std::mt19937 random(seed);
    const Season season = RandomSeason(
        kHeld | kTies | kMinimums | kTickets | (seed % 2 == 0 ? kPools : 0), 5, 2, random);
    ASSERT_THAT(season.StableOutcomes(), ::testing::Contains(Solve(season))) << "seed " << seed;
  }
}

// Returns whether some agent gains by one of a few random reorderings and truncations of their
// list.
bool SomeoneGainsByLying(const Season& season, std::mt19937& random) {
  const Seats truthful = Solve(season);
  for (int lie = 0; lie < 12; ++lie) {
    const int liar = static_cast<int>(random() % season.agents.size());
    Season lying = season;
    std::vector<Season::Contract>& list = lying.agents[liar].list;
    std::ranges::shuffle(list, random);
    list.resize(1 + random() % list.size());
    // A holder cannot be given anything worse, so only what they list above their seat counts.
    if (season.Place(liar, Solve(lying)) < season.Place(liar, truthful)) return true;
  }
  return false;
}

TEST(WhatHolds, NobodyGainsByLyingWithHeldSeatsMinimumsPoolsAndTickets) {
  for (unsigned seed = 0; seed < 500; ++seed) {
    std::mt19937 random(seed);
    ASSERT_FALSE(SomeoneGainsByLying(
        RandomSeason(kHeld | kMinimums | kTickets | (seed % 2 == 0 ? kPools : 0), 10, 3, random),
        random))
        << "seed " << seed;
  }
}

// ana's offer to north drives out both twins, and one of them then takes her seat at south. She
// does better by never making it.
TEST(WhatHolds, SomeoneCanGainByLyingWithTies) {
  const auto agent = [](const char* id, double north, double south,
                        std::vector<PreferenceSpec> list) {
    return AgentSpec{id, {{"north", north}, {"south", south}}, std::move(list)};
  };
  MarketSpec spec{
      .agents = {agent("ana", 2, 2, {{"north"}, {"south"}}),
                 agent("ben", 3, 1, {{"north"}, {"south"}}),
                 agent("cai", 3, 0, {{"north"}, {"east"}}),
                 agent("dee", 1, 3, {{"east"}, {"north"}})},
      .branches = {{"north", {}, {{.count = 1, .order_by = "north", .admit_ties = true}}},
                   {"south", {}, {{.count = 1, .order_by = "south"}}},
                   {"east", {}, {{.count = 1, .order_by = "south"}}}},
      .seed = "1"};
  const Matching truthful = SolveMarket(spec).value();
  EXPECT_THAT(truthful.unmatched_agents, ::testing::ElementsAre("ana"));
  EXPECT_THAT(truthful.warnings, ::testing::ElementsAre(::testing::HasSubstr("strategy-proof")));
  spec.agents[0].preferences = {{"south"}};
  EXPECT_EQ(SolveMarket(spec).value().assignments[0].agent, "ana");
}

TEST(WhatHolds, HoldingAWholeOutcomeChangesNothing) {
  for (unsigned seed = 0; seed < 1500; ++seed) {
    std::mt19937 random(seed);
    Season season =
        RandomSeason(kTies | kMinimums | kTickets | (seed % 2 == 0 ? kPools : 0), 12, 3, random);
    const Seats first = Solve(season);
    HoldOutcome(season, first);
    ASSERT_EQ(WithoutSlots(Solve(season)), WithoutSlots(first)) << "seed " << seed;
  }
}

TEST(WhatHolds, ARoundAfterWithdrawalsEqualsAFreshSolveWithoutThem) {
  for (unsigned seed = 0; seed < 1500; ++seed) {
    std::mt19937 random(seed);
    Season fresh = RandomSeason(kMinimums | (seed % 2 == 0 ? kPools : 0), 12, 3, random),
           next = fresh;
    HoldOutcome(next, Solve(fresh));
    for (size_t agent = 0; agent < fresh.agents.size(); ++agent) {
      if (random() % 4 != 0) continue;
      fresh.agents[agent].list.clear();
      next.agents[agent] = fresh.agents[agent];
    }
    ASSERT_EQ(WithoutSlots(Solve(next)), WithoutSlots(Solve(fresh))) << "seed " << seed;
  }
}

TEST(AcrossRounds, NobodyLosesASeatAndLateApplicantsOverfillNoBranch) {
  int late_admitted = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    std::mt19937 random(seed);
    Season all =
        RandomSeason(seed % 3 == 0 ? kParties | kStages
                                   : kMinimums | kStages | kFallback | (seed % 3 == 1 ? kPools : 0),
                     14, 3, random);
    for (Season::Agent& agent : all.agents) agent.follows = false;
    Season early = all;
    for (Season::Agent& agent : early.agents) {
      if (random() % 3 == 0) agent = {.id = agent.id, .declined = true};
    }
    const Seats first = Solve(early);
    HoldOutcome(all, first);
    const Seats second = Solve(all);
    std::map<int, int> filled;
    for (const auto& [agent, seat] : first)
      ASSERT_LE(all.Place(agent, second), all.Place(agent, first)) << "seed " << seed;
    for (const auto& [agent, seat] : second) {
      filled[seat.branch] += all.agents[agent].size;
      late_admitted += !first.contains(agent);
    }
    for (auto [branch, seats] : filled) {
      for (const Season::Group& group : all.branches[branch].groups) seats -= group.count;
      ASSERT_LE(seats, 0) << "seed " << seed;
    }
  }
  EXPECT_GT(late_admitted, 500);
}

TEST(Parties, SizesOfOneChangeNothing) {
  for (unsigned seed = 0; seed < 1500; ++seed) {
    std::mt19937 random(seed);
    Season season = RandomSeason(kHeld | kStages | kFallback, 12, 3, random);
    const Seats single = Solve(season);
    season.parties = true;
    ASSERT_EQ(Solve(season), single) << "seed " << seed;
  }
}

// Few seats, and lists that disagree, make cycles likely.
Season TightFlight(std::mt19937& random, int agents) {
  Season season{.parties = true};
  for (int b = 0; b < 3; ++b)
    season.branches.push_back(
        {{{.count = 2 + static_cast<int>(random() % (agents / 3)), .order = {2}}}});
  for (int a = 0; a < agents; ++a) {
    Season::Agent& agent = season.agents.emplace_back(
        Season::Agent{.id = "a" + std::to_string(a), .size = 1 + static_cast<int>(random() % 3)});
    for (int b = 0; b < 3; ++b)
      agent.list.push_back({b, 0, {0, 0, static_cast<int>(random() % 50)}});
    std::ranges::shuffle(agent.list, random);
    agent.list.resize(2 + random() % 2);
    if (random() % 8 == 0) agent.held = {agent.list.back().branch, 0, 0};
  }
  return season;
}

TEST(Parties, ATinyMarketIsUnstableOnlyIfItHasNoStableOutcome) {
  int rescued = 0, unstable = 0;
  for (unsigned seed = 0; seed < 2500; ++seed) {
    std::mt19937 random(seed);
    const Season season = TightFlight(random, 6);
    if (season.Solve(random)) continue;
    const Matching matching = SolveMarket(season.ToSpec()).value();
    const std::vector<Seats> stable = season.StableOutcomes();
    ASSERT_EQ(matching.unstable, stable.empty()) << "seed " << seed;
    if (matching.unstable) {
      ASSERT_THAT(matching.warnings, ::testing::Contains(::testing::HasSubstr("blocked by \"a")));
    } else {
      ASSERT_THAT(stable, ::testing::Contains(season.Read(matching))) << "seed " << seed;
    }
    ++(matching.unstable ? unstable : rescued);
  }
  EXPECT_GT(rescued, 3);
  EXPECT_GT(unstable, 10);
}

TEST(Parties, AfterACycleTheOutcomeIsUsableAndIgnoresTheInputsOrder) {
  int cycles = 0;
  for (unsigned seed = 0; seed < 1200; ++seed) {
    std::mt19937 random(seed);
    const Season season = TightFlight(random, 24);
    if (season.Solve(random)) continue;
    ++cycles;
    const Seats seats = Solve(season);
    MarketSpec shuffled = season.ToSpec();
    std::ranges::shuffle(shuffled.agents, random);
    std::ranges::shuffle(shuffled.branches, random);
    ASSERT_EQ(season.Read(SolveMarket(shuffled).value()), seats) << "seed " << seed;

    std::map<int, int> left, held;
    for (int b = 0; b < 3; ++b) left[b] = season.branches[b].groups[0].count;
    for (const auto& [a, seat] : seats) {
      const Season::Agent& agent = season.agents[a];
      left[seat.branch] -= agent.size;
      held[seat.branch] += agent.held && agent.held->branch == seat.branch ? agent.size : 0;
    }
    for (int b = 0; b < 3; ++b)
      ASSERT_GE(left[b], std::min(season.branches[b].groups[0].count - held[b], 0))
          << "seed " << seed;
    for (int a = 0; a < static_cast<int>(season.agents.size()); ++a) {
      const Season::Agent& agent = season.agents[a];
      ASSERT_TRUE(!agent.held || seats.contains(a)) << "seed " << seed;
      for (size_t i = 0; i < std::min<size_t>(season.Place(a, seats), agent.list.size()); ++i)
        ASSERT_LT(left[agent.list[i].branch], agent.size) << "seed " << seed;
    }
  }
  EXPECT_GT(cycles, 10);
}

}  // namespace

}  // namespace slotmatch::testing
