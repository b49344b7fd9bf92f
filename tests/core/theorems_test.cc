// The paper's results as properties of the production code, with and without seat transfers.

#include <algorithm>
#include <functional>

#include "core/audit/analysis.h"
#include "core/audit/trace.h"
#include "gmock/gmock.h"
#include "tests/core/cleared.h"
#include "tests/core/random_markets.h"

namespace slotmatch::testing {
namespace {

class Theorems : public ::testing::TestWithParam<bool> {
 protected:
  // Runs `check` on `count` seeded markets.
  static void ForModels(unsigned count, Shape shape,
                        const std::function<void(const Model&, Random&)>& check) {
    shape.transfers = GetParam();
    for (unsigned seed = 0; seed < count && !HasFailure(); ++seed) {
      SCOPED_TRACE(seed);
      Random random(seed);
      check(RandomModel(shape, random), random);
    }
  }

  // How many branches, of many, break each condition.
  static std::map<Condition, int> CountBreaches() {
    std::map<Condition, int> breaches;
    ForModels(400, {4, 1, 3, 3, 4, 2}, [&](const Model& model, Random&) {
      const Cleared cleared(model.ToSpec());
      for (const Counterexample& each :
           FindCounterexamples(ChoiceTable::Of(cleared.priorities, BranchIndex(0), {}).value()))
        ++breaches[each.condition];
    });
    return breaches;
  }
};

constexpr Shape kTiny = {3, 2, 2, 3, 3, 2};

bool WeaklyPrefer(const Model& model, const Contracts& better, const Contracts& worse) {
  for (int i = 0; i < std::ssize(model.preferences); ++i) {
    if (model.PlaceOf(i, better) > model.PlaceOf(i, worse)) return false;
  }
  return true;
}

std::vector<Contracts> OutcomesWhere(const Model& model,
                                     bool (Model::*test)(const Contracts&) const) {
  std::vector<Contracts> outcomes = model.AllOutcomes();
  std::erase_if(outcomes, [&](const Contracts& outcome) { return !(model.*test)(outcome); });
  return outcomes;
}

TEST_P(Theorems, Lemma1ChoiceIsBilaterallySubstitutable) {
  std::map<Condition, int> breaches = CountBreaches();
  EXPECT_EQ(breaches[Condition::kBilaterallySubstitutable], 0);
  // The same search does find breaches of the stronger conditions.
  EXPECT_GT(breaches[Condition::kUnilaterallySubstitutable], 20);
  EXPECT_GT(breaches[Condition::kLawOfAggregateDemand], 5);
}

TEST_P(Theorems, LemmaA1RejectedContractsAreIrrelevant) {
  EXPECT_EQ(CountBreaches()[Condition::kIrrelevanceOfRejectedContracts], 0);
}

TEST_P(Theorems, Lemma2SlotStableOutcomesAreStable) {
  ForModels(500, kTiny, [](const Model& model, Random&) {
    const std::vector<Contracts> slot_stable = OutcomesWhere(model, &Model::IsSlotStable);
    EXPECT_FALSE(slot_stable.empty());
    for (const Contracts& outcome : slot_stable) EXPECT_TRUE(model.IsStable(outcome));
  });
}

TEST_P(Theorems, Lemma3TheProcessGivesTheAgentOptimalSlotStableOutcome) {
  ForModels(500, kTiny, [](const Model& model, Random& random) {
    const Contracts outcome = Keys(model.CumulativeOffer(random));
    EXPECT_TRUE(model.IsSlotStable(outcome));
    for (const Contracts& other : OutcomesWhere(model, &Model::IsSlotStable))
      EXPECT_TRUE(WeaklyPrefer(model, outcome, other));
  });
}

TEST_P(Theorems, Theorem1TheOutcomeIsStableAndBestAmongSlotStableOnes) {
  int with_rivals = 0;
  ForModels(500, kTiny, [&](const Model& model, Random&) {
    const Contracts outcome = Keys(Solve(model));
    EXPECT_TRUE(model.IsStable(outcome));
    const std::vector<Contracts> others = OutcomesWhere(model, &Model::IsSlotStable);
    with_rivals += others.size() > 1;
    for (const Contracts& other : others) EXPECT_TRUE(WeaklyPrefer(model, outcome, other));
  });
  EXPECT_GT(with_rivals, 50);
}

TEST_P(Theorems, Theorem2ASlotStableAgentOptimalOutcomeIsSelected) {
  int applied = 0;
  ForModels(400, kTiny, [&](const Model& model, Random&) {
    const std::vector<Contracts> stable = OutcomesWhere(model, &Model::IsStable);
    for (const Contracts& outcome : stable) {
      const bool optimal = std::ranges::all_of(
          stable, [&](const Contracts& other) { return WeaklyPrefer(model, outcome, other); });
      if (!optimal || !model.IsSlotStable(outcome)) continue;
      EXPECT_EQ(Keys(Solve(model)), outcome);
      applied += stable.size() > 1;
    }
  });
  EXPECT_GT(applied, 50);
}

TEST_P(Theorems, TheoremA1TheOrderOfProposalsDoesNotMatter) {
  ForModels(500, {8, 3, 3, 5, 4, 2}, [](const Model& model, Random& random) {
    const Slotted solved = Solve(model);
    for (int order = 0; order < 5; ++order) EXPECT_EQ(model.CumulativeOffer(random), solved);
    const Cleared cleared(model.ToSpec());
    EXPECT_EQ(TraceOffers(cleared.priorities, {}).value().seating, cleared.clearing.seating);
  });
}

// Every list that an agent could submit: each ordering of each subset of their contracts.
std::vector<std::vector<int>> AllReports(const Model& model, int agent) {
  Contracts own;
  for (int x = 0; x < std::ssize(model.contracts); ++x) {
    if (model.contracts[x].agent == agent) own.insert(x);
  }
  std::vector<std::vector<int>> reports;
  for (const Contracts& subset : Subsets(own)) {
    std::vector<int> report(subset.begin(), subset.end());
    do {
      reports.push_back(report);
    } while (std::ranges::next_permutation(report).found);
  }
  return reports;
}

using Mechanism = std::function<Contracts(const Model&)>;

// Whether agents i and j, who may be one agent, can both gain by some misreport.
bool CanManipulate(const Model& truth, int i, int j, const Mechanism& mechanism) {
  const Contracts honest = mechanism(truth);
  if (truth.PlaceOf(i, honest) == 0 || truth.PlaceOf(j, honest) == 0) return false;
  Model lie = truth;
  for (const std::vector<int>& first : AllReports(truth, i)) {
    for (const std::vector<int>& second : i == j ? std::vector{1, first} : AllReports(truth, j)) {
      lie.preferences[i] = first;
      lie.preferences[j] = second;
      const Contracts outcome = mechanism(lie);
      if (truth.PlaceOf(i, outcome) < truth.PlaceOf(i, honest) &&
          truth.PlaceOf(j, outcome) < truth.PlaceOf(j, honest))
        return true;
    }
  }
  return false;
}

int CountManipulations(const Model& model, const Mechanism& mechanism) {
  int found = 0;
  for (int i = 0; i < std::ssize(model.preferences); ++i) {
    for (int j = i; j < std::ssize(model.preferences); ++j)
      found += CanManipulate(model, i, j, mechanism);
  }
  return found;
}

TEST_P(Theorems, Theorem3NoAgentOrPairGainsByMisreporting) {
  ForModels(250, {4, 2, 2, 3, 3, 1}, [](const Model& model, Random&) {
    EXPECT_EQ(
        CountManipulations(model, [](const Model& reported) { return Keys(Solve(reported)); }), 0);
  });
}

TEST_P(Theorems, Theorem3FailsOnceARuleReadsChoice) {
  const auto under = [](const char* order_by) {
    return [order_by](const Model& reported) {
      MarketSpec spec = reported.ToSpec();
      for (BranchSpec& branch : spec.branches) {
        for (SlotGroupSpec& group : branch.slots) {
          group.ranking.reset();
          group.order_by = order_by;
        }
      }
      return Keys(reported.Read(SolveMarket(spec).value()));
    };
  };
  int with_choice = 0, without = 0;
  ForModels(80, {4, 3, 1, 3, 2, 1}, [&](const Model& model, Random&) {
    with_choice += CountManipulations(model, under("choice, agent.id"));
    without += CountManipulations(model, under("agent.id"));
  });
  EXPECT_GT(with_choice, 0);
  EXPECT_EQ(without, 0);
}

// Moves some of the agent's contracts up in some slots, or into them, and changes nothing else.
Model Improved(Model model, int agent, Random& random) {
  for (int x = 0; x < std::ssize(model.contracts); ++x) {
    if (model.contracts[x].agent != agent) continue;
    for (Model::Group& group : model.branches[model.contracts[x].branch]) {
      if (random() % 2 == 0) continue;
      const size_t place = std::ranges::find(group.priority, x) - group.priority.begin();
      std::erase(group.priority, x);
      group.priority.insert(group.priority.begin() + random() % (place + 1), x);
    }
  }
  return model;
}

TEST_P(Theorems, Theorem4AnImprovementNeverHurts) {
  int helped = 0;
  ForModels(2000, {7, 3, 2, 4, 3, 2}, [&](const Model& model, Random& random) {
    const int agent = static_cast<int>(random() % model.preferences.size());
    const size_t before = model.PlaceOf(agent, Keys(Solve(model)));
    const size_t after = model.PlaceOf(agent, Keys(Solve(Improved(model, agent, random))));
    EXPECT_LE(after, before);
    helped += after < before;
  });
  EXPECT_GT(helped, 100);
}

INSTANTIATE_TEST_SUITE_P(, Theorems, ::testing::Bool(), [](const auto& info) {
  return info.param ? "WithTransfers" : "AsInThePaper";
});

}  // namespace
}  // namespace slotmatch::testing
