// The run-time check, verdicts, explanations and studies, on markets with policies.

#include <algorithm>
#include <functional>
#include <set>

#include "absl/strings/str_cat.h"
#include "core/audit/explanation.h"
#include "core/audit/verdict.h"
#include "core/audit/waitlists.h"
#include "core/study/simulation.h"
#include "gmock/gmock.h"
#include "tests/core/cleared.h"
#include "tests/core/random_markets.h"
#include "tests/core/season_model.h"

namespace slotmatch::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr int kEveryChoice = kHeld | kTies | kMinimums | kTickets;

int SomePolicies(unsigned seed) {
  constexpr int kMixes[] = {kEveryChoice | kStages | kFallback, kEveryChoice | kPools | kFallback,
                            kParties | kHeld | kStages | kFallback, kHeld | kTies};
  return kMixes[seed % std::size(kMixes)];
}

Seating ToSeating(const Market& market, const Season::Seats& seats) {
  Seating seating(market.agents().size());
  for (const auto& [agent, seat] : seats)
    seating[AgentIndex(agent)] = {static_cast<uint32_t>(seat.choice),
                                  market.groups(BranchIndex(seat.branch)).first + seat.group};
  return seating;
}

absl::StatusOr<Clearing> ClearAs(const Market& market, const Seating& wrong) {
  return Clear(Mechanism(market), market.data().seed, {},
               {[&](Seating& seating) { seating = wrong; }});
}

Verdict Judge(const Cleared& cleared, const Seating& seating, bool with_slots) {
  const Market& market = cleared.market;
  std::vector<Claim> claims;
  for (const AgentIndex agent : market.agents()) {
    if (!seating[agent].matched()) continue;
    const Contract contract = market.contract(agent, seating[agent]);
    claims.push_back({market.id(agent), market.id(contract.branch), market.terms(contract),
                      with_slots ? market.id(seating[agent].group) : ""});
  }
  return Verify(market, cleared.clearing, claims, {}).value();
}

// Gives one or two agents another seat of theirs, or none.
Seating Damage(const Market& market, Seating seating, std::mt19937& random) {
  for (int changes = 1 + static_cast<int>(random() % 2); changes > 0; --changes) {
    const AgentIndex agent(random() % market.agents().size());
    const uint32_t choice = random() % (market.list_length(agent) + 1);
    const bool falls_back =
        market.policies().fallback && !market.hold(agent).exists() && random() % 2 == 0;
    const BranchIndex branch = choice > 0 ? market.contract(agent, choice).branch
                                          : BranchIndex(random() % market.branches().size());
    const GroupIndex group = market.groups(branch).first + random() % market.groups(branch).size();
    seating[agent] = choice > 0 || (falls_back && !market.Lists(agent, branch))
                         ? Seat{choice, group}
                     : random() % 2 == 0 ? market.held_seat(agent)
                                         : Seat();
  }
  return seating;
}

TEST(Check, WithholdsEveryOtherSlotStableOutcome) {
  int others = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    Random random(seed);
    const Model model = RandomModel({4, 3, 2, 3, 2, 1, seed % 2 == 0}, random);
    const Cleared cleared(model.ToSpec());
    const Market& market = cleared.market;
    for (const Contracts& outcome : model.AllOutcomes()) {
      if (!model.IsFeasible(outcome) || !model.IsIndividuallyRational(outcome) ||
          !model.IsSlotStable(outcome))
        continue;
      Seating seating(market.agents().size());
      for (const BranchIndex branch : market.branches()) {
        for (const auto& [x, group] : model.Choose(static_cast<int>(branch.value()), outcome))
          seating[AgentIndex(model.contracts[x].agent)] = {
              static_cast<uint32_t>(model.Place(x) + 1), market.groups(branch).first + group};
      }
      if (seating == cleared.clearing.seating) continue;
      ++others;
      ASSERT_THAT(std::string(ClearAs(market, seating).status().message()),
                  HasSubstr("would do better in another stable outcome"))
          << "seed " << seed;
    }
  }
  EXPECT_GT(others, 20);
}

// What the check passes is stable in the model, and a verdict is the model's.
TEST(Check, AgreesWithBruteForceUnderEveryRuleOfChoice) {
  int stable_seen = 0, unstable_seen = 0;
  for (unsigned seed = 0; seed < 450; ++seed) {
    std::mt19937 random(seed);
    const Season season =
        RandomSeason(seed % 3 == 0 ? kParties | kHeld : kEveryChoice | (seed % 3 == 1 ? kPools : 0),
                     5, 2, random);
    const Cleared cleared(season.ToSpec());
    std::vector<Seating> stable;
    for (const Season::Seats& seats : season.StableOutcomes())
      stable.push_back(ToSeating(cleared.market, seats));
    std::vector<Seating> tried = stable;
    for (int i = 0; i < 12; ++i)
      tried.push_back(Damage(cleared.market, cleared.clearing.seating, random));
    for (const Seating& seating : tried) {
      if (AuditSlots(cleared.market, cleared.clearing.lottery, seating, {}).value().passed()) {
        ASSERT_THAT(stable, ::testing::Contains(seating)) << "seed " << seed;
      }
      const bool expected = std::ranges::any_of(stable, [&](const Seating& each) {
        return std::ranges::equal(each, seating, [](const Seat& a, const Seat& b) {
          return a.choice == b.choice && a.matched() == b.matched();
        });
      });
      ASSERT_EQ(Judge(cleared, seating, false).stable, expected) << "seed " << seed;
      ++(expected ? stable_seen : unstable_seen);
    }
  }
  EXPECT_GT(std::min(stable_seen, unstable_seen), 1000);
}

// The run-time check and the literal choice share no code, and must agree in stages too.
TEST(Check, PassesOnlyWhatAVerdictCallsStable) {
  int withheld = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    std::mt19937 random(seed);
    const Cleared cleared(RandomSeason(SomePolicies(seed), 10, 4, random).ToSpec());
    const Verdict own = Judge(cleared, cleared.clearing.seating, true);
    ASSERT_TRUE(own.matches_mechanism && own.slot_stable == !cleared.clearing.unstable())
        << "seed " << seed;
    for (int i = 0; i < 4 && !cleared.clearing.unstable(); ++i) {
      const Seating seating = Damage(cleared.market, cleared.clearing.seating, random);
      const absl::StatusOr<SlotAudit> audit =
          AuditSlots(cleared.market, cleared.clearing.lottery, seating, {});
      ASSERT_EQ(audit.value().passed(), Judge(cleared, seating, true).slot_stable)
          << "seed " << seed;
      if (audit->passed()) continue;
      ASSERT_TRUE(IsFailedCheck(ClearAs(cleared.market, seating).status())) << "seed " << seed;
      ++withheld;
    }
  }
  EXPECT_GT(withheld, 3000);
}

// Given the stages' seats, the fallback has one right answer.
TEST(Check, WithholdsEveryOtherFallback) {
  int withheld = 0;
  for (unsigned seed = 0; seed < 1200; ++seed) {
    std::mt19937 random(seed);
    const Cleared cleared(RandomSeason(SomePolicies(seed % 3), 20, 14, random).ToSpec());
    const Market& market = cleared.market;
    for (const AgentIndex agent : market.agents()) {
      Seating seating = cleared.clearing.seating;
      if (seating[agent].listed() || market.hold(agent).exists() || random() % 3 != 0) continue;
      seating[agent] =
          random() % 3 == 0 ? Seat() : Seat{0, GroupIndex(random() % market.groups().size())};
      if (seating == cleared.clearing.seating) continue;
      ASSERT_TRUE(IsFailedCheck(ClearAs(market, seating).status())) << "seed " << seed;
      ++withheld;
    }
  }
  EXPECT_GT(withheld, 1000);
}

// The pair fits at x only without ana, who leaves it only if cai leaves y, who does so only if x
// has skipped the pair.
MarketSpec WithoutAStableOutcome() {
  const auto party = [](const char* id, double size, double x, double y,
                        std::vector<PreferenceSpec> list) {
    return AgentSpec{id, {{"party", size}, {"x", x}, {"y", y}}, std::move(list)};
  };
  return {.agents = {party("ana", 1, 1, 2, {{"y"}, {"x"}}), party("ben", 2, 2, 9, {{"x"}}),
                     party("cai", 1, 3, 1, {{"x"}, {"y"}})},
          .branches = {{"x", {}, {{.count = 2, .order_by = "x"}}},
                       {"y", {}, {{.count = 1, .order_by = "y"}}}},
          .size = "party"};
}

TEST(Explain, HasASentenceForEveryReasonAndNamesNobodyElse) {
  std::set<Reason> reasons;
  for (unsigned seed = 0; seed < 1600; ++seed) {
    std::mt19937 random(seed);
    const Cleared cleared(seed == 0 ? WithoutAStableOutcome()
                                    : RandomSeason(SomePolicies(seed), 10, 3, random).ToSpec());
    const Execution execution;
    MemoryMeter memory(execution);
    for (const AgentIndex agent : cleared.market.agents()) {
      const Explanation explanation =
          Explain(cleared.market, cleared.clearing, agent, memory).value();
      const Seat& seat = cleared.clearing.seating[agent];
      ASSERT_EQ(explanation.admission ? explanation.admission->group : GroupIndex::None(),
                seat.group);
      std::vector<Decision> decisions = explanation.refusals;
      for (const std::optional<Decision>& each : {explanation.admission, explanation.fallback}) {
        if (each) decisions.push_back(*each);
      }
      for (const Decision& decision : decisions) {
        reasons.insert(decision.reason);
        ASSERT_TRUE(decision.reason != Reason::kUnstable || cleared.clearing.unstable())
            << "seed " << seed;
        ASSERT_TRUE(decision.reason != Reason::kBeaten || !decision.comparison.first_wins)
            << "seed " << seed;
        ASSERT_TRUE(decision.text.ends_with(".")) << decision.text;
        for (const AgentIndex other : cleared.market.agents()) {
          const std::string id(cleared.market.id(other));
          ASSERT_TRUE(other == agent || decision.text.find(" " + id + " ") == std::string::npos)
              << decision.text;
        }
      }
    }
  }
  EXPECT_EQ(reasons.size(), static_cast<size_t>(Reason::kSeatedEarlier) + 1);
}

std::vector<std::string> Refusals(const MarketSpec& spec, const char* agent) {
  const Cleared cleared(spec);
  const Execution execution;
  MemoryMeter memory(execution);
  const Explanation explanation =
      Explain(cleared.market, cleared.clearing, cleared.market.FindAgent(agent), memory).value();
  std::vector<std::string> texts;
  texts.reserve(explanation.refusals.size());
  for (const Decision& decision : explanation.refusals) texts.push_back(decision.text);
  return texts;
}

MarketSpec Queue() {
  MarketSpec spec{.branches = {{"north", {}, {{.count = 2, .order_by = "rank"}}}}, .seed = "1"};
  for (const char* id : {"ana", "ben", "cai"})
    spec.agents.push_back(
        {id,
         {{"rank", 1.0 + spec.agents.size()}, {"party", id[0] == 'b' ? 2.0 : 1.0}},
         {{"north"}}});
  return spec;
}

TEST(Explain, GivesTheSeatsLeftAtAPartysTurn) {
  MarketSpec spec = Queue();
  spec.size = "party";
  EXPECT_THAT(
      Refusals(spec, "ben"),
      ElementsAre("At north, ben's party needs 2 seats, and 1 was left when its turn came."));
}

TEST(Explain, UsesTheCutoffOfTheAgentsOwnStage) {
  MarketSpec spec = Queue();
  spec.stages = "rank = 3 DESC";
  EXPECT_THAT(Refusals(spec, "ben"),
              ElementsAre(HasSubstr(
                  "1 seat was given in an earlier stage, and the other one went to an application "
                  "with higher priority. What decided was rank: 2 for ben and 1 for")));
}

TEST(Explain, SaysThatALaterStageFreedASeat) {
  MarketSpec spec = Queue();
  spec.stages = "rank";
  spec.branches[0].slots[0].count = 1;
  spec.branches.push_back({"south", {}, {{.count = 1}}});
  spec.agents[2].preferences = {{"south"}};
  spec.held = {{"cai", "north"}};
  EXPECT_THAT(Refusals(spec, "ana"), ElementsAre(HasSubstr("has since left a seat there")));
}

TEST(Explain, SaysThatAnAgentFollowedTheirFamily) {
  MarketSpec spec = Queue();
  spec.stages = "rank";
  spec.families = {"party", "", "TRUE"};
  spec.branches[0].slots[0].count = 3;
  spec.branches.push_back({"south", {}, {{.count = 1}}});
  spec.agents[2].preferences = {{"south"}, {"north"}};
  const Cleared cleared(spec);
  const Execution execution;
  MemoryMeter memory(execution);
  EXPECT_EQ(Explain(cleared.market, cleared.clearing, AgentIndex(2), memory).value().text,
            "cai got their 2nd choice, north. As they asked, places where their family has a seat "
            "were tried first.");
}

TEST(Waitlists, GoByStageAndLeaveOutWhoeverAccepted) {
  MarketSpec spec = Queue();
  spec.branches[0].slots[0].count = 0;
  spec.branches.push_back({"south", {}, {{.count = 1}}});
  spec.stages = "rank = 3 DESC";
  spec.held = {{.agent = "ana", .branch = "south", .final = true}};
  const Cleared cleared(spec);
  const Waitlists waitlists = FindWaitlists(cleared.market, cleared.clearing, 0, {}).value();
  std::vector<absl::string_view> ids;
  for (const Waiter& waiter : waitlists[GroupIndex(0)])
    ids.push_back(cleared.market.id(waiter.agent));
  EXPECT_THAT(ids, ElementsAre("cai", "ben"));
}

TEST(Simulate, ADrawIsASolveWithItsSeedUnderEveryPolicy) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::mt19937 random(seed);
    MarketSpec spec =
        RandomSeason(seed % 5 == 4 ? kFallback | kTickets : SomePolicies(seed), 10, 4, random)
            .ToSpec();
    const Market market = BuildMarket(spec).value();
    Simulation simulation = Simulate(market, {.draws = 10}, {}).value();
    for (int draw = 1; draw <= 10; ++draw) {
      spec.seed = absl::StrCat("s/", draw);
      const Matching matching = SolveMarket(spec).value();
      for (const Matching::Assignment& seat : matching.assignments) {
        const AgentIndex agent = market.FindAgent(seat.agent);
        --(seat.choice == 0 ? simulation.unlisted_wins[{agent, market.FindBranch(seat.branch)}]
                            : simulation.wins[market.contract(agent, seat.choice).index]);
      }
    }
    ASSERT_THAT(simulation.wins, ::testing::Each(0)) << "seed " << seed;
    ASSERT_THAT(simulation.unlisted_wins, ::testing::Each(::testing::Pair(::testing::_, 0)))
        << "seed " << seed;
  }
}

// Large enough that threads share the branches.
TEST(Policies, ThreadsChangeNothing) {
  for (const int policies : {kHeld | kTies | kStages, kHeld | kMinimums | kPools}) {
    std::mt19937 random(policies);
    const Season small = RandomSeason(policies, 300, 6, random);
    Season season = small;
    while (season.agents.size() < 20000) {
      const auto shift = static_cast<int>(season.branches.size()),
                 pools = static_cast<int>(season.pools.size());
      season.pools.insert(season.pools.end(), small.pools.begin(), small.pools.end());
      for (Season::Branch branch : small.branches) {
        if (branch.pool != Season::kNone) branch.pool += pools;
        season.branches.push_back(branch);
      }
      for (Season::Agent agent : small.agents) {
        agent.id = absl::StrCat("a", season.agents.size());
        for (Season::Contract& contract : agent.list) contract.branch += shift;
        agent.held.reset();
        if (random() % 40 == 0) agent.held = {agent.list[0].branch, agent.list[0].terms, 0};
        season.agents.push_back(agent);
      }
    }
    // Neighbours apply to different copies, so that threads meet.
    MarketSpec spec = season.ToSpec();
    std::ranges::shuffle(spec.agents, random);
    EXPECT_EQ(SolveMarket(spec, {.threads = 4}).value().assignments,
              SolveMarket(spec).value().assignments);
  }
}

TEST(Policies, EveryProcessCanBeCancelled) {
  const std::atomic<bool> cancelled = true;
  for (unsigned seed = 0; seed < 4; ++seed) {
    std::mt19937 random(seed);
    const Cleared cleared(RandomSeason(SomePolicies(seed), 10, 3, random).ToSpec());
    const Execution stop{.cancelled = &cancelled};
    EXPECT_TRUE(absl::IsCancelled(
        Mechanism(cleared.market).Solve(cleared.clearing.lottery, stop).status()));
    EXPECT_TRUE(absl::IsCancelled(
        AuditSlots(cleared.market, cleared.clearing.lottery, cleared.clearing.seating, stop)
            .status()));
  }
}

TEST(Policies, FaultsNameTheFieldAndTheCause) {
  const std::pair<std::function<void(MarketSpec&)>, const char*> cases[] = {
      {[](MarketSpec& m) { m.held = {{"zed", "north"}}; }, "held[0].agent: unknown agent \"zed\""},
      {[](MarketSpec& m) { m.held = {{"ana", "west"}}; }, "held[0].branch: "},
      {[](MarketSpec& m) { m.held = {{"ana", "north", "", "gold"}}; }, "held[0].slot: "},
      {[](MarketSpec& m) { m.held = {{"ana", "north"}, {"ana", "north"}}; },
       "held[1]: agent \"ana\" holds a second seat"},
      {[](MarketSpec& m) { m.declined = {"zed"}; }, "declined[0]: unknown agent"},
      {[](MarketSpec& m) { m.stages = "choice"; }, "stages: \"choice\" is not the agent's own"},
      {[](MarketSpec& m) { m.size = "rank / 2"; }, "size: is 0.5 for agent \"ana\""},
      {[](MarketSpec& m) { m.tickets = "rank * 500"; },
       "lottery.tickets: is 1500 for agent \"cai\""},
      {[](MarketSpec& m) { m.families = {""}; }, "families.by: is blank"},
      {[](MarketSpec& m) { m.families = {"rank / 2"}; }, "families.by: is 0.5"},
      {[](MarketSpec& m) { m.families = {"rank", "rank"}; },
       "families.site: \"rank\" is not the branch's"},
      {[](MarketSpec& m) { m.fallback = {"family.seated"}; },
       "fallback.eligible: \"family.seated\" needs the market's families"},
      {[](MarketSpec& m) { m.branches[0].slots[0].admit_twins = true; },
       "slots[0].admit_twins: needs lottery.per_family"},
      {[](MarketSpec& m) { m.branches[0].slots[0].minimums = {{"w", 3}}; },
       "add up to 3 seats, but its count is 2"},
      {[](MarketSpec& m) { m.branches[0].slots[0].minimums = {{"w", 1, "rnak > 1"}}; },
       "minimums[0].eligible: unknown attribute"},
      {[](MarketSpec& m) { m.pools = {{"p", 1, {"north"}}}; },
       "slots[0].order_by: group \"1\" of branch \"north\" is in pool \"p\""},
      {[](MarketSpec& m) { m.pools = {{"p", {}, {"west"}}}; }, "pools[0].count: is missing"},
      {[](MarketSpec& m) { m.pools = {{"p", 1, {"west"}}}; }, "pools[0].branches[0]: "}};
  for (const auto& [change, message] : cases) {
    MarketSpec spec = Queue();
    change(spec);
    EXPECT_THAT(std::string(SolveMarket(spec).status().message()), HasSubstr(message));
  }
}

// Agents in one place all want the same branches, so the solver and the check both turn to a tree
// of the agents. Each is nearer than the next, and so has the next branch along.
TEST(Fallback, PlacesACrowdAndChecksIt) {
  constexpr int kAgents = 600;
  MarketSpec spec{.seed = "1", .fallback = FallbackSpec{.order_by = "branch.at - at"}};
  for (int i = 0; i < kAgents; ++i) {
    spec.agents.push_back({absl::StrCat("a", i), {{"at", -i * 1.0}}});
    spec.branches.push_back({absl::StrCat("b", i), {{"at", i * 1024.0}}, {{.count = 1}}});
  }
  const Cleared cleared(spec);
  for (int i = 0; i < kAgents; ++i)
    ASSERT_EQ(cleared.clearing.seating[AgentIndex(i)], (Seat{0, GroupIndex(i)}));
  Seating swapped = cleared.clearing.seating;
  std::swap(swapped[AgentIndex(kAgents - 2)], swapped[AgentIndex(kAgents - 1)]);
  EXPECT_TRUE(IsFailedCheck(ClearAs(cleared.market, swapped).status()));
}

// The bounds that spare the fallback most pairs must hold for every branch that they cover.
TEST(Fallback, BoundsChangeNothing) {
  const char* const keys[] = {"distance(lat, lon, branch.lat, branch.lon)",
                              "round(distance(lat, lon, branch.lat, branch.lon) / 500000) DESC",
                              "lat * branch.lon - branch.gap",
                              "sqrt(branch.lat - lat), floor(-branch.lon / lat)",
                              "CASE WHEN branch.lat > lat THEN branch.gap ELSE -1 END DESC",
                              "coalesce(branch.gap, least(lon, branch.lon))",
                              "branch.lat BETWEEN lat AND lat + 30 DESC, NOT branch.gap >= 0"};
  for (unsigned seed = 0; seed < 140; ++seed) {
    std::mt19937 random(seed);
    const auto place = [&] {
      const double spread = seed % 2 == 0 ? 1 : 0.001;
      return AttributeMap{{"lat", (random() % 1700 / 10.0 - 85) * spread},
                          {"lon", (random() % 3600 / 10.0 - 180) * spread}};
    };
    MarketSpec spec{
        .seed = "1",
        .per_branch_lottery = seed % 3 == 0,
        .fallback = FallbackSpec{"branch.lat < lat OR branch.gap = 1 OR branch.lon <= lon",
                                 keys[seed % std::size(keys)]}};
    for (int i = 0; i < 60; ++i) {
      spec.agents.push_back({absl::StrCat("a", i), place()});
      spec.branches.push_back(
          {absl::StrCat("b", i), place(), {{.count = static_cast<int>(random() % 3)}}});
      if (i % 4 != 0) spec.branches.back().attributes["gap"] = random() % 3 - 1.0;
    }
    spec.agents[0].preferences = {{"b0"}};
    const Cleared cleared(spec);
    const Market& market = cleared.market;
    const Rule& rule = *market.data().fallback;
    std::vector<Contract> pairs;
    for (const AgentIndex agent : market.agents()) {
      for (const BranchIndex branch : market.branches()) {
        if (!market.Lists(agent, branch) && rule.eligible->Holds(market.unlisted(agent, branch)))
          pairs.push_back(market.unlisted(agent, branch));
      }
    }
    std::ranges::sort(pairs, [&](const Contract& a, const Contract& b) {
      const auto rest = [&](const Contract& each) {
        return std::tuple(cleared.clearing.lottery.Number(each), market.id(each.agent),
                          market.id(each.branch));
      };
      return rule.Compare(a, b) != 0 ? rule.Compare(a, b) < 0 : rest(a) < rest(b);
    });
    Seating expected(60);
    std::map<BranchIndex, int> filled;
    if (market.seat_count(BranchIndex(0)) > 0)
      expected[AgentIndex(0)] = {static_cast<uint32_t>(++filled[BranchIndex(0)]), GroupIndex(0)};
    for (const Contract& pair : pairs) {
      if (!expected[pair.agent].matched() && filled[pair.branch]++ < market.seat_count(pair.branch))
        expected[pair.agent] = {0, market.groups(pair.branch).first};
    }
    ASSERT_EQ(cleared.clearing.seating, expected) << "seed " << seed;
  }
}

}  // namespace

}  // namespace slotmatch::testing
