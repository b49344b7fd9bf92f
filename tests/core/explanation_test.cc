#include "core/audit/explanation.h"

#include "core/audit/waitlists.h"
#include "gmock/gmock.h"
#include "tests/core/cleared.h"
#include "tests/core/random_markets.h"

namespace slotmatch::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

Explanation ExplanationOf(const Cleared& cleared, AgentIndex agent) {
  const Execution execution;
  MemoryMeter memory(execution);
  return Explain(cleared.market, cleared.clearing, agent, memory).value();
}

TEST(Explain, GivesTheTrueReasonForEveryRefusal) {
  std::map<Reason, int> seen;
  for (unsigned seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const auto [spec, model] = RandomRuledMarket({10, 3, 2, 4, 3, 2, true}, random);
    const Cleared cleared(spec);
    const Slotted outcome = model.CumulativeOffer(random);
    for (const AgentIndex agent : cleared.market.agents()) {
      const Explanation explanation = ExplanationOf(cleared, agent);
      size_t next = 0;
      bool seated = false;
      for (const int x : model.preferences[agent.value()]) {
        const int b = model.contracts[x].branch;
        for (int g = 0; g < std::ssize(model.branches[b]) && !seated; ++g) {
          seated = outcome.contains(x) && outcome.at(x) == g;
          if (seated) break;
          const bool eligible = std::ranges::count(model.branches[b][g].priority, x) > 0;
          const bool holds_any = std::ranges::any_of(outcome, [&](const auto& each) {
            return model.contracts[each.first].branch == b && each.second == g;
          });
          const Decision& refusal = explanation.refusals.at(next++);
          ASSERT_EQ(refusal.reason, !eligible   ? Reason::kNotEligible
                                    : holds_any ? Reason::kBeaten
                                                : Reason::kNoSeats);
          ASSERT_FALSE(refusal.comparison.first_wins);
          ++seen[refusal.reason];
        }
      }
      ASSERT_EQ(next, explanation.refusals.size());
      ASSERT_EQ(explanation.admission.has_value(), seated);
    }
  }
  for (const Reason reason : {Reason::kNotEligible, Reason::kBeaten, Reason::kNoSeats})
    EXPECT_GT(seen[reason], 100);
}

TEST(Explain, SaysItInPlainWords) {
  const Cleared cleared({.agents = {{"ana", {{"score", 7.0}, {"age", 9.0}}, {{"north"}, {"south"}}},
                                    {"ben", {{"score", 8.5}, {"age", 9.0}}, {{"north"}}}},
                         .branches = {{"north",
                                       {},
                                       {{"older", 1, "score > 1 AND age >= 10"},
                                        {"shut", 0},
                                        {"open", 1, "", "age, score DESC"}}},
                                      {"south", {}, {{"all", 3}}}}});
  const Explanation ana = ExplanationOf(cleared, AgentIndex(0));
  EXPECT_EQ(ana.text, "ana got their 2nd choice, south.");
  ASSERT_EQ(ana.refusals.size(), 3);
  EXPECT_EQ(ana.refusals[0].text,
            "At north, among the \"older\" seats, ana was not eligible: they require age >= 10, "
            "but for ana age is 9.");
  EXPECT_EQ(ana.refusals[1].text,
            "At north, among the \"shut\" seats, there were no seats to give.");
  EXPECT_THAT(ana.refusals[2].text,
              HasSubstr("a tie with the last one admitted on age (9). What decided was score: 7 "
                        "for ana and 8.5 for the last one admitted, and higher comes first."));
  EXPECT_EQ(ana.admission->text,
            "At south, ana was eligible and there was room: 1 of 3 seats filled.");
}

TEST(Explain, NeverRevealsAnotherAgentsId) {
  const Cleared cleared({.agents = {{"zed", {{"twin", "amy"}}, {{"b"}}},
                                    {"amy", {}, {{"b"}}},
                                    {"bob", {{"name", "bob"}}, {{"b"}}},
                                    {"cat", {}, {{"b"}}}},
                         .branches = {{"b",
                                       {{"favourite", "amy"}},
                                       {{"1", 0, "agent.id IN ('amy', 'bob')"},
                                        {"2", 0, "agent.id = branch.favourite"},
                                        {"3", 0, "twin IS NULL"},
                                        {"4", 1, "", "agent.id"},
                                        {"5", 1, "", "name"},
                                        {"6", 1, "", "agent.id = 'cat' DESC"}}}}});
  const Explanation explanation = ExplanationOf(cleared, AgentIndex(0));
  ASSERT_EQ(explanation.refusals.size(), 6);
  std::string all;
  for (const Decision& refusal : explanation.refusals) {
    all += refusal.text + refusal.failed_test;
    for (const auto& tested : refusal.tested_values)
      all += tested.value ? ValueText(*tested.value) : "";
    for (const auto& key : refusal.keys)
      all += key.text + (key.cutoff_value ? ValueText(*key.cutoff_value) : "");
  }
  EXPECT_THAT(all, AllOf(HasSubstr("zed"), Not(HasSubstr("amy")), Not(HasSubstr("bob")),
                         Not(HasSubstr("'cat")), Not(HasSubstr("\"cat"))));
}

TEST(Explain, DoesNotTakeASchoolsNumberForAPupils) {
  const Cleared cleared(
      {.agents = {{"1", {{"home", "2"}, {"twin", "2"}}, {{"1"}}}, {"2", {}, {}}},
       .branches = {{"1", {}, {{"walk", 1, "home = branch.id"}, {"alone", 1, "twin IS NULL"}}},
                    {"2", {}, {}}}});
  const Explanation explanation = ExplanationOf(cleared, AgentIndex(0));
  EXPECT_THAT(explanation.refusals.at(0).text, HasSubstr(R"(home is "2")"));
  EXPECT_THAT(explanation.refusals.at(1).text, HasSubstr("twin is withheld"));
}

TEST(Explain, KnowsWhenTheWinnerIsTheAgentOnOtherTerms) {
  const Cleared cleared(
      {.agents = {{"di", {}, {{"b", "low", {{"bid", 1.0}}}, {"b", "high", {{"bid", 5.0}}}}},
                  {"ada", {}, {{"b", "", {{"bid", 3.0}}}}}},
       .branches = {{"b", {}, {{"all", 1, "", "bid DESC"}}}}});
  EXPECT_EQ(ExplanationOf(cleared, AgentIndex(0)).refusals.at(0).text,
            "At b (low), others had higher priority than di on these terms. di then won a seat "
            "there as b (high), where bid is 5 and not 1.");
  EXPECT_FALSE(ExplanationOf(cleared, AgentIndex(1)).refusals.at(0).own_cutoff.exists());
}

TEST(Explain, OrdersDatesByTime) {
  const Cleared cleared({.agents = {{"a", {{"sent", "2027-01-06"}}, {{"b"}}},
                                    {"c", {{"sent", "2027-01-05"}}, {{"b"}}}},
                         .branches = {{"b", {}, {{"all", 1, "", "sent"}}}}});
  EXPECT_THAT(ExplanationOf(cleared, AgentIndex(0)).refusals.at(0).text,
              HasSubstr("and earlier comes first."));
}

TEST(Waitlists, HoldTheEligibleWhoWantedASlotInPriorityOrder) {
  size_t entries = 0;
  for (unsigned seed = 0; seed < 400; ++seed) {
    Random random(seed);
    const auto [spec, model] = RandomRuledMarket({12, 3, 2, 4, 3, 2, true}, random);
    const Cleared cleared(spec);
    const Contracts outcome = Keys(model.CumulativeOffer(random));
    const size_t limit = seed % 3;
    const Waitlists waitlists = FindWaitlists(cleared.market, cleared.clearing, limit, {}).value();
    GroupIndex index(0);
    for (const auto& groups : model.branches) {
      for (const Model::Group& group : groups) {
        std::vector<int> wanted = group.priority, listed;
        std::erase_if(wanted, [&](int x) {
          return model.Place(x) >= model.PlaceOf(model.contracts[x].agent, outcome);
        });
        if (limit != 0 && wanted.size() > limit) wanted.resize(limit);
        for (const Waiter& each : waitlists[index])
          listed.push_back(model.preferences[each.agent.value()][each.choice - 1]);
        ASSERT_EQ(listed, wanted) << "seed " << seed;
        entries += listed.size();
        ++index;
      }
    }
  }
  EXPECT_GT(entries, 1000);
}

}  // namespace
}  // namespace slotmatch::testing
