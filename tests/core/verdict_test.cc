#include "core/audit/verdict.h"

#include "core/audit/analysis.h"
#include "gmock/gmock.h"
#include "tests/core/cleared.h"
#include "tests/core/random_markets.h"

namespace slotmatch::testing {
namespace {

using ::testing::Contains;
using ::testing::Field;
using ::testing::HasSubstr;

int Find(const Model& model, const MarketSpec& spec, const Fault::Named& named) {
  return std::ranges::find_if(model.contracts,
                              [&](const Model::Contract& x) {
                                return spec.agents[x.agent].id == named.agent &&
                                       spec.branches[x.branch].id == named.branch &&
                                       x.terms == named.terms;
                              }) -
         model.contracts.begin();
}

bool Has(const Verdict& verdict, FaultKind kind) {
  return std::ranges::find(verdict.faults, kind, &Fault::kind) != verdict.faults.end();
}

TEST(Verify, AgreesWithBruteForceOnEveryOutcome) {
  int stable = 0, only_stable = 0, blocked = 0;
  for (unsigned seed = 0; seed < 500; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const auto [spec, model] = RandomRuledMarket({4, 2, 2, 3, 3, 2, seed % 2 == 1}, random);
    const Cleared cleared(spec);
    const Contracts mechanism = Keys(model.CumulativeOffer(random));
    size_t stable_here = 0;
    for (const Contracts& outcome : model.AllOutcomes()) {
      std::vector<Claim> claims;
      for (const int x : outcome)
        claims.push_back({spec.agents[model.contracts[x].agent].id,
                          spec.branches[model.contracts[x].branch].id, model.contracts[x].terms});
      const Verdict verdict = Verify(cleared.market, cleared.clearing, claims, {}).value();
      ASSERT_EQ(verdict.stable, model.IsStable(outcome));
      ASSERT_EQ(verdict.slot_stable, model.IsSlotStable(outcome));
      ASSERT_EQ(verdict.matches_mechanism, outcome == mechanism);
      ASSERT_EQ(Has(verdict, FaultKind::kInfeasible), !model.IsFeasible(outcome));
      ASSERT_EQ(Has(verdict, FaultKind::kNotIndividuallyRational) || !model.IsFeasible(outcome),
                !model.IsIndividuallyRational(outcome));
      for (const Fault& fault : verdict.faults) {
        if (fault.kind != FaultKind::kBlockingSet || !model.IsIndividuallyRational(outcome))
          continue;
        Contracts set;
        for (const Fault::Named& named : fault.contracts) set.insert(Find(model, spec, named));
        ASSERT_TRUE(model.IsBlockingSet(outcome, model.contracts[*set.begin()].branch, set));
        ++blocked;
      }
      stable_here += verdict.stable;
      only_stable += verdict.stable && !verdict.slot_stable;
    }
    ASSERT_EQ(Analyze(cleared.market, cleared.clearing, {}).value().stable_outcomes.size(),
              stable_here);
    stable += stable_here;
  }
  EXPECT_GT(stable, 550);
  EXPECT_GT(only_stable, 10);
  EXPECT_GT(blocked, 1000);
}

class Damaged : public ::testing::Test {
 protected:
  Verdict Judge(const std::vector<Claim>& claims) const {
    return Verify(cleared_.market, cleared_.clearing, claims, {}).value();
  }

  static auto Names(FaultKind kind, const char* text) {
    return Contains(AllOf(Field(&Fault::kind, kind), Field(&Fault::text, HasSubstr(text))));
  }

  // The mechanism gives ben the reserved seat and ana the open one.
  Cleared cleared_{
      {.agents = {{"ana", {{"score", 3.0}}, {{"n"}}},
                  {"ben", {{"score", 2.0}, {"poor", true}}, {{"n"}}},
                  {"cy", {{"score", 1.0}}, {{"n"}}}},
       .branches = {
           {"n", {}, {{"reserve", 1, "poor", "score DESC"}, {"open", 1, "", "score DESC"}}},
           {"s", {}, {{"all", 1}}}}}};
};

TEST_F(Damaged, TheRightOutcomeHasNoFault) {
  const Verdict verdict = Judge({{"ben", "n", "", "reserve"}, {"ana", "n"}});
  EXPECT_TRUE(verdict.stable && verdict.slot_stable && verdict.matches_mechanism);
  EXPECT_EQ(verdict.fault_count, 0);
}

TEST_F(Damaged, InfeasibleOutcomes) {
  EXPECT_THAT(Judge({{"zed", "n"}}).faults, Names(FaultKind::kInfeasible, "no such agent"));
  EXPECT_THAT(Judge({{"ana", "w"}}).faults, Names(FaultKind::kInfeasible, "no such branch"));
  EXPECT_THAT(Judge({{"ana", "n"}, {"ana", "n"}}).faults,
              Names(FaultKind::kInfeasible, "already has a contract"));
  EXPECT_THAT(Judge({{"ana", "n"}, {"ben", "n"}, {"cy", "n"}}).faults,
              Names(FaultKind::kInfeasible, "n holds 3 contracts but has 2 seats"));
}

TEST_F(Damaged, OutcomesThatSomeoneWouldLeave) {
  EXPECT_THAT(Judge({{"cy", "s"}}).faults,
              Names(FaultKind::kNotIndividuallyRational, "cy at s: the agent did not list"));
  EXPECT_THAT(Judge({{"ana", "n"}, {"cy", "n"}}).faults,
              Names(FaultKind::kNotIndividuallyRational, "n would not choose {cy}"));
}

TEST_F(Damaged, ABlockedOutcome) {
  const Verdict verdict = Judge({{"ben", "n"}, {"cy", "n"}});
  EXPECT_FALSE(verdict.stable);
  EXPECT_THAT(verdict.faults, Names(FaultKind::kBlockingSet, "n would take {ana} and keep 1"));
  EXPECT_THAT(verdict.faults,
              Names(FaultKind::kBlockingSlot, "ana at n blocks at the \"open\" seats of n"));
}

TEST_F(Damaged, TheRightContractsInTheWrongSlots) {
  for (const auto& [slot, text] :
       {std::pair{"reserve", "not eligible"}, {"nowhere", "no slot group \"nowhere\""}}) {
    const Verdict verdict = Judge({{"ana", "n", "", slot}, {"ben", "n", "", "open"}});
    EXPECT_TRUE(verdict.stable);
    EXPECT_FALSE(verdict.slot_stable || verdict.matches_mechanism);
    EXPECT_THAT(verdict.faults, Names(FaultKind::kWrongSlot, text));
  }
}

}  // namespace
}  // namespace slotmatch::testing
