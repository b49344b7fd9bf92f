#ifndef SLOTMATCH_TESTS_CORE_RANDOM_MARKETS_H_
#define SLOTMATCH_TESTS_CORE_RANDOM_MARKETS_H_

#include "tests/core/model.h"

namespace slotmatch::testing {

// Upper bounds.
struct Shape {
  int agents, branches, terms, contracts_an_agent, groups, count;
  bool transfers;
};

// A market with a random priority for every slot group. Some contracts are not in their agent's
// list.
Model RandomModel(const Shape& shape, Random& random);

// A market with attributes and rules, and the same market as a model, whose priorities come from
// C++ that restates each rule and the lottery.
struct RuledMarket {
  MarketSpec spec;
  Model model;
};
RuledMarket RandomRuledMarket(const Shape& shape, Random& random);

}  // namespace slotmatch::testing

#endif  // SLOTMATCH_TESTS_CORE_RANDOM_MARKETS_H_
