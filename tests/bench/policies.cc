#include "tests/bench/policies.h"

#include <functional>
#include <map>
#include <random>

#include "absl/strings/str_cat.h"
#include "tests/bench/markets.h"

namespace slotmatch::bench {
namespace {

// `value` gives each agent's, by their position in the market, or nothing if it is missing.
void AddAttribute(v1::Market& market, const char* name,
                  const std::function<std::optional<double>(int)>& value) {
  int agent = 0;
  for (v1::AgentBlock& block : *market.mutable_agent_blocks()) {
    v1::AttributeColumn& column = *block.add_agent_attributes();
    column.set_name(name);
    for (int row = 0; row < block.ids_size(); ++row) {
      const std::optional<double> number = value(agent++);
      if (!number) continue;
      column.add_rows(row);
      column.add_numbers(*number);
    }
    if (column.rows_size() == block.ids_size()) column.clear_rows();
  }
}

void ForEachGroup(v1::Market& market, const std::function<void(v1::SlotGroup&)>& change) {
  for (v1::Branch& branch : *market.mutable_branches()) {
    for (v1::SlotGroup& group : *branch.mutable_slots()) change(group);
  }
}

PolicyMarkets Twice(const v1::Market& market) { return {market, market}; }

v1::Market Reserves(int agents) { return ToColumns(PlainMarket::Generate(true, agents)); }

// Fourteen grades, oldest first. A quarter of the agents are in families of two.
PolicyMarkets Stages(int agents) {
  v1::Market market = Reserves(agents);
  std::mt19937 random(2);
  AddAttribute(market, "grade", [&](int) { return random() % 14; });
  AddAttribute(market, "household",
               [](int i) { return i % 8 < 2 ? std::optional<double>(i >> 3) : std::nullopt; });
  PolicyMarkets markets = Twice(market);
  markets.with_policy.set_stages("grade DESC");
  markets.with_policy.mutable_families()->set_by("household");
  ForEachGroup(markets.with_policy, [](v1::SlotGroup& group) {
    if (group.id() != "merit") group.set_order_by("family.seated DESC, " + group.order_by());
  });
  return markets;
}

PolicyMarkets Ties(int agents) {
  PolicyMarkets markets = Twice(Reserves(agents));
  ForEachGroup(markets.with_policy, [](v1::SlotGroup& group) { group.set_admit_ties(true); });
  return markets;
}

// A tenth of the agents stay unmatched, and half of them are placed by distance, among a branch for
// each 200 agents that nobody lists.
PolicyMarkets Fallback(int agents) {
  v1::Market market = Reserves(agents);
  std::mt19937 random(3);
  std::uniform_real_distribution<double> lat(50, 54), lon(-3, 1);
  AddAttribute(market, "lat", [&](int) { return lat(random); });
  AddAttribute(market, "lon", [&](int) { return lon(random); });
  AddAttribute(market, "resident", [](int i) { return i % 2; });
  for (int b = 0; b < agents / 200; ++b) {
    v1::Branch& branch = *market.add_branches();
    branch.set_id(absl::StrCat("spare", b));
    branch.add_slots()->set_count(12);
  }
  for (v1::Branch& branch : *market.mutable_branches()) {
    (*branch.mutable_attributes())["lat"].set_number_value(lat(random));
    (*branch.mutable_attributes())["lon"].set_number_value(lon(random));
  }
  PolicyMarkets markets = Twice(market);
  markets.with_policy.mutable_fallback()->set_eligible("resident = 1");
  markets.with_policy.mutable_fallback()->set_order_by(
      "distance(lat, lon, branch.lat, branch.lon)");
  return markets;
}

// Three minimums that overlap, each of a sixth of its group.
PolicyMarkets Minimums(int agents) {
  v1::Market market = Reserves(agents);
  std::mt19937 random(4);
  const char* const traits[] = {"rural", "disabled", "veteran"};
  for (const char* trait : traits) AddAttribute(market, trait, [&](int) { return random() % 8; });
  PolicyMarkets markets = Twice(market);
  ForEachGroup(markets.with_policy, [&](v1::SlotGroup& group) {
    for (const char* trait : traits) {
      v1::Minimum& minimum = *group.add_minimums();
      minimum.set_count(group.count() / 6);
      minimum.set_eligible(absl::StrCat(trait, " = 0"));
    }
  });
  return markets;
}

// Each four branches, of 90 seats, share 340.
PolicyMarkets Pools(int agents) {
  PolicyMarkets markets = Twice(ToColumns(PlainMarket::Generate(false, agents)));
  v1::Market& market = markets.with_policy;
  ForEachGroup(market, [](v1::SlotGroup& group) { group.clear_order_by(); });
  for (int b = 0; b < market.branches_size(); ++b) {
    v1::Pool& pool = b % 4 == 0 ? *market.add_pools() : *market.mutable_pools(b / 4);
    pool.set_id(absl::StrCat("pool", b / 4));
    pool.set_count(340);
    pool.set_order_by("priority");
    pool.add_branches(market.branches(b).id());
  }
  return markets;
}

int PartySize(int agent) { return agent % 20 == 0 ? 4 : agent % 5 == 0 ? 2 : 1; }

PolicyMarkets Parties(int agents) {
  v1::Market market = Reserves(agents);
  AddAttribute(market, "party", PartySize);
  PolicyMarkets markets = Twice(market);
  markets.with_policy.set_size("party");
  return markets;
}

// Eight passengers hold seats in the lower cabin, and free them if they move up.
PolicyMarkets FlightWithParties(int) {
  v1::Market market = Flight();
  for (int i = 0; i < market.agents_size(); ++i)
    (*market.mutable_agents(i)->mutable_attributes())["party"].set_number_value(PartySize(i));
  PolicyMarkets markets = Twice(market);
  markets.with_policy.set_size("party");
  for (int i = 1; i < 16; i += 2) {
    v1::HeldSeat& seat = *markets.with_policy.add_held();
    seat.set_agent(market.agents(i).id());
    seat.set_branch("b1");
    seat.set_terms("ticket");
  }
  return markets;
}

}  // namespace

std::optional<PolicyMarkets> MarketsOfPolicy(const std::string& policy, int agents) {
  static const std::map<std::string, PolicyMarkets (*)(int)> makers = {
      {"stages", Stages},           {"ties", Ties},   {"fallback", Fallback},
      {"minimums", Minimums},       {"pools", Pools}, {"parties", Parties},
      {"flight", FlightWithParties}};
  const auto maker = makers.find(policy);
  if (maker == makers.end()) return std::nullopt;
  return maker->second(agents);
}

}  // namespace slotmatch::bench
