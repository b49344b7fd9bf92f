#include "tests/core/random_markets.h"

#include <openssl/sha.h>

#include <algorithm>
#include <functional>
#include <optional>
#include <tuple>

namespace slotmatch::testing {
namespace {

int UpTo(int most, Random& random) { return 1 + static_cast<int>(random() % most); }

using Number = std::optional<double>;

// All that a rule can read about a contract.
struct Facts {
  Number score, gpa, bid;
  bool low_income;
  std::string terms, zone, branch_zone;
  double choice;
};

Number Negated(Number value) { return value ? Number(-*value) : value; }

struct Eligibility {
  const char* text;
  std::function<bool(const Facts&)> holds;
};

const std::vector<Eligibility>& Eligibilities() {
  static const std::vector<Eligibility> all = {
      {"", [](auto&) { return true; }},
      {" ", [](auto&) { return true; }},
      {"low_income", [](auto& f) { return f.low_income; }},
      {"terms = 't0' OR score >= 2",
       [](auto& f) { return f.terms == "t0" || (f.score && *f.score >= 2); }},
      {"NOT (bid > 100)", [](auto& f) { return !(f.bid && *f.bid > 100); }},
      {"score NOT IN (0, 3) AND NOT low_income",
       [](auto& f) { return f.score && *f.score != 0 && *f.score != 3 && !f.low_income; }},
      {"zone = branch.zone", [](auto& f) { return f.zone == f.branch_zone; }},
  };
  return all;
}

// Keys are given ascending, so a descending one is negated.
struct Ordering {
  const char* text;
  std::function<std::vector<Number>(const Facts&)> keys;
};

const std::vector<Ordering>& Orderings() {
  using Keys = std::vector<Number>;
  static const std::vector<Ordering> all = {
      {"", [](auto&) { return Keys{}; }},
      {"score", [](auto& f) { return Keys{f.score}; }},
      {"low_income DESC, Score desc",
       [](auto& f) { return Keys{-1.0 * f.low_income, Negated(f.score)}; }},
      {"gpa DESC, bid", [](auto& f) { return Keys{Negated(f.gpa), f.bid}; }},
      {"bid / score DESC, gpa",
       [](auto& f) {
         return Keys{f.bid && f.score && *f.score != 0 ? Number(-(*f.bid / *f.score)) : Number(),
                     f.gpa};
       }},
      {"0.5 * score - bid, -gpa",
       [](auto& f) {
         return Keys{f.score && f.bid ? Number(0.5 * *f.score - *f.bid) : Number(), Negated(f.gpa)};
       }},
      {"choice, zone = branch.zone DESC",
       [](auto& f) { return Keys{f.choice, -1.0 * (f.zone == f.branch_zone)}; }},
      {"terms DESC, zone", [](auto& f) { return Keys{-1.0 * f.terms[1], 1.0 * f.zone[0]}; }},
      {"CASE WHEN terms = 't1' THEN bid * 2 WHEN low_income THEN score END DESC",
       [](auto& f) {
         return Keys{Negated(f.terms == "t1" ? (f.bid ? Number(*f.bid * 2) : f.bid)
                             : f.low_income  ? f.score
                                             : Number())};
       }},
      {"bid * 1000000, bid * 1000000, score * 1000000000, gpa",
       [](auto& f) { return Keys{f.bid, f.bid, f.score, f.gpa}; }},
  };
  return all;
}

std::string LotteryBytes(const std::string& text) {
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(),
         reinterpret_cast<unsigned char*>(digest.data()));
  return digest.substr(0, 8);
}

// Gives the agents and contracts attributes, and returns each listed contract's facts.
std::map<int, Facts> AddAttributes(RuledMarket& market, Random& random) {
  const auto maybe = [&](AttributeMap& attributes, const char* name, double value) {
    if (random() % 5 == 0) return Number();
    attributes[name] = value;
    return Number(value);
  };
  const auto zone = [&] { return std::string(random() % 2 == 0 ? "north" : "south"); };
  for (BranchSpec& branch : market.spec.branches) branch.attributes["zone"] = zone();
  std::map<int, Facts> facts;
  for (size_t i = 0; i < market.spec.agents.size(); ++i) {
    AgentSpec& agent = market.spec.agents[i];
    Facts own{.score = maybe(agent.attributes, "score", random() % 4),
              .gpa = maybe(agent.attributes, "GPA", (random() % 5 - 2.0) / 10),
              .low_income = random() % 3 == 0,
              .zone = zone()};
    if (own.low_income || random() % 2 == 0) agent.attributes["low_income"] = own.low_income;
    agent.attributes["zone"] = own.zone;
    for (size_t k = 0; k < agent.preferences.size(); ++k) {
      const int x = market.model.preferences[i][k];
      Facts& each = facts[x] = own;
      each.bid = maybe(agent.preferences[k].attributes, "bid", 50.0 * (random() % 4));
      if (random() % 6 == 0)
        agent.preferences[k].attributes["score"] = *(each.score = random() % 4);
      each.terms = agent.preferences[k].terms;
      each.branch_zone = std::get<std::string>(
          market.spec.branches[market.model.contracts[x].branch].attributes["zone"]);
      each.choice = k + 1.0;
    }
  }
  return facts;
}

}  // namespace

Model RandomModel(const Shape& shape, Random& random) {
  Model model;
  model.preferences.resize(std::max(UpTo(shape.agents, random), UpTo(shape.agents, random)));
  model.branches.resize(UpTo(shape.branches, random));
  for (int i = 0; i < std::ssize(model.preferences); ++i) {
    std::vector<Model::Contract> possible;
    for (int b = 0; b < std::ssize(model.branches); ++b) {
      for (int t = 0; t < shape.terms; ++t) possible.push_back({i, b, "t" + std::to_string(t)});
    }
    std::ranges::shuffle(possible, random);
    possible.resize(std::min<size_t>(
        possible.size(),
        std::max(UpTo(shape.contracts_an_agent, random), UpTo(shape.contracts_an_agent, random))));
    for (const Model::Contract& contract : possible) {
      if (random() % 8 != 0)
        model.preferences[i].push_back(static_cast<int>(model.contracts.size()));
      model.contracts.push_back(contract);
    }
  }
  for (int b = 0; b < std::ssize(model.branches); ++b) {
    const int groups = UpTo(shape.groups, random);
    for (int g = 0; g < groups; ++g) {
      Model::Group& group = model.branches[b].emplace_back(
          Model::Group{random() % 8 == 0 ? 0 : UpTo(shape.count, random)});
      const unsigned pickiness = random() % 3;
      for (const int x : model.At(b)) {
        if (random() % 4 >= pickiness) group.priority.push_back(x);
      }
      std::ranges::shuffle(group.priority, random);
      if (shape.transfers && g + 1 < groups && random() % 3 != 0)
        group.unfilled_to = g + UpTo(groups - g - 1, random);
    }
  }
  return model;
}

RuledMarket RandomRuledMarket(const Shape& shape, Random& random) {
  RuledMarket market{.model = RandomModel(shape, random)};
  MarketSpec& spec = market.spec = market.model.ToSpec();
  spec.seed = std::string(random() % 70, 's') + std::to_string(random());
  spec.per_branch_lottery = random() % 3 == 0;
  spec.optional_attributes = {"score", "gpa", "bid", "low_income"};
  const std::map<int, Facts> facts = AddAttributes(market, random);
  for (int b = 0; b < std::ssize(spec.branches); ++b) {
    for (size_t g = 0; g < spec.branches[b].slots.size(); ++g) {
      if (random() % 6 == 0) continue;  // Keeps its ranking.
      const Eligibility& eligibility = Eligibilities()[random() % Eligibilities().size()];
      const Ordering& ordering = Orderings()[random() % Orderings().size()];
      SlotGroupSpec& slots = spec.branches[b].slots[g];
      slots.ranking.reset();
      slots.eligible = eligibility.text;
      slots.order_by = ordering.text;
      std::vector<std::tuple<std::vector<std::pair<bool, double>>, std::string, double, int>> order;
      for (const auto& [x, each] : facts) {
        if (market.model.contracts[x].branch != b || !eligibility.holds(each)) continue;
        std::vector<std::pair<bool, double>> keys;
        for (const Number& key : ordering.keys(each)) keys.emplace_back(!key, key.value_or(0));
        const std::string ticket =
            spec.seed + "\n" + spec.agents[market.model.contracts[x].agent].id;
        order.emplace_back(
            keys,
            LotteryBytes(spec.per_branch_lottery ? ticket + "\n" + spec.branches[b].id : ticket),
            each.choice, x);
      }
      std::ranges::sort(order);
      std::vector<int>& priority = market.model.branches[b][g].priority = {};
      for (const auto& entry : order) priority.push_back(std::get<3>(entry));
    }
  }
  return market;
}

}  // namespace slotmatch::testing
