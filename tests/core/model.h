// The paper's model, word for word and with no thought for speed. It shares no code with the core,
// and is what the core is tested against.

#ifndef SLOTMATCH_TESTS_CORE_MODEL_H_
#define SLOTMATCH_TESTS_CORE_MODEL_H_

#include <map>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "slotmatch/core.h"

namespace slotmatch::testing {

using Random = std::mt19937;
using Contracts = std::set<int>;     // Positions in Model::contracts.
using Slotted = std::map<int, int>;  // From a contract to its group's position in its branch.

struct Model {
  struct Contract {
    int agent, branch;
    std::string terms;
  };
  struct Group {
    int count;
    std::vector<int> priority;  // The acceptable contracts, best first.
    int unfilled_to = -1;
  };

  // C^b(offers), one slot at a time.
  Slotted Choose(int branch, const Contracts& offers) const;
  // Definition 6, with a random agent proposing at each step.
  Slotted CumulativeOffer(Random& random) const;

  // The place of a contract in its agent's list, from 0. Being unmatched comes after the list, and
  // an unlisted contract after that.
  size_t Place(int contract) const;
  size_t PlaceOf(int agent, const Contracts& outcome) const;

  // Every way to give each agent one of their contracts, listed or not, or none.
  std::vector<Contracts> AllOutcomes() const;
  bool IsFeasible(const Contracts& outcome) const;
  bool IsIndividuallyRational(const Contracts& outcome) const;
  bool IsBlockingSet(const Contracts& outcome, int branch, const Contracts& set) const;
  // Section 2.1, by trying every set of contracts.
  bool IsStable(const Contracts& outcome) const;
  // Definition 5, by trying every way to put the contracts into slots.
  bool IsSlotStable(const Contracts& outcome) const;

  Contracts At(int branch) const;
  // With rankings for priorities. Ids are a0, b0, s0 and so on.
  MarketSpec ToSpec() const;
  Slotted Read(const Matching& matching) const;

  std::vector<Contract> contracts;
  std::vector<std::vector<int>> preferences;  // By agent.
  std::vector<std::vector<Group>> branches;
};

Contracts Keys(const Slotted& slotted);
std::vector<Contracts> Subsets(const Contracts& set);

// The production solver's outcome. Fails the test on an error.
Slotted Solve(const Model& model);

}  // namespace slotmatch::testing

#endif  // SLOTMATCH_TESTS_CORE_MODEL_H_
