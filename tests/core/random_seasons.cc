// Random seasons, and the same markets as the core takes them.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "tests/core/season_model.h"

namespace slotmatch::testing {
namespace {

class SeasonMaker {
 public:
  SeasonMaker(int policies, std::mt19937& random) : policies_(policies), random_(random) {}

  Season Make(int agents, int branches) {
    season_.parties = Uses(kParties);
    season_.flags_of_agents = Below(2) == 0;
    season_.per_branch = Below(3) == 0;
    season_.per_family = Uses(kTies | kStages | kTickets) && Below(2) == 0;
    season_.agents.resize(agents / 2 + 1 + Below(agents - agents / 2));
    for (int pools = Uses(kPools) ? 1 + Below(2) : 0; pools > 0; --pools)
      season_.pools.push_back({Below(5), MakeOrder()});
    for (int left = branches / 2 + 1 + Below(branches - branches / 2); left > 0; --left)
      season_.branches.push_back(MakeBranch());
    for (size_t i = 0; i < season_.agents.size(); ++i) season_.agents[i] = MakeAgent(i);
    if (Uses(kFallback)) season_.fallback_reach = 2 + Below(12);
    season_.fallback_family_first = Below(2) == 0;
    return season_;
  }

 private:
  int Below(size_t limit) { return static_cast<int>(random_() % limit); }
  bool Uses(int policy) const { return (policies_ & policy) != 0; }
  int SomeFlag() { return Below(3) == 0 ? Below(3) : Season::kNone; }
  std::array<int, 3> Scores() { return {Below(3), Below(5), Below(50)}; }

  Season::Order MakeOrder() {
    Season::Order order{Below(4) - 1, Uses(kStages) && Below(2) == 0};
    if (Below(6) != 0) return order;
    order.ranking.emplace();
    for (int i = 0; i < 2 * static_cast<int>(season_.agents.size()); ++i) {
      if (Below(5) != 0) order.ranking->emplace_back(i / 2, i % 2);
    }
    std::ranges::shuffle(*order.ranking, random_);
    return order;
  }

  Season::Branch MakeBranch() {
    Season::Branch branch{.site = Below(3), .position = Below(12)};
    if (Uses(kPools) && Below(3) != 0) {
      branch.pool = Below(season_.pools.size());
      branch.groups = {{Below(4), SomeFlag()}};
      return branch;
    }
    branch.groups.resize(1 + Below(3));
    for (size_t i = 0; i < branch.groups.size(); ++i) {
      Season::Group& group = branch.groups[i];
      group.count = Below(season_.parties || Uses(kMinimums) ? 5 : 3);
      group.order = MakeOrder();
      if (!group.order.ranking) group.flag = SomeFlag();
      if (i + 1 < branch.groups.size() && Below(2) == 0)
        group.unfilled_to = static_cast<int>(i) + 1 + Below(branch.groups.size() - i - 1);
      if (Uses(kMinimums) && Below(3) != 0) {
        for (int left = group.count; group.minimums.size() < 6 && Below(5) != 0;
             left -= group.minimums.back().first)
          group.minimums.emplace_back(Below(std::min(left, 2) + 1), Below(3));
      } else if (Uses(kTies) && !group.order.ranking && Below(3) != 0) {
        (season_.per_family && Below(2) == 0 ? group.twins : group.ties) = true;
      }
    }
    return branch;
  }

  Season::Agent MakeAgent(size_t number) {
    Season::Agent agent{.id = absl::StrCat("a", number),
                        .scores = Scores(),
                        .flags = Below(8),
                        .position = Below(12)};
    for (int i = 0; i < 2 * static_cast<int>(season_.branches.size()); ++i) {
      if (i % 2 == 0 || Below(3) == 0)
        agent.list.push_back({i / 2, i % 2, Below(2) == 0 ? agent.scores : Scores(),
                              season_.flags_of_agents ? agent.flags : Below(8)});
    }
    std::ranges::shuffle(agent.list, random_);
    agent.list.resize(
        std::min<size_t>(agent.list.size(), Uses(kFallback) ? Below(3) : 1 + Below(4)));
    if (season_.parties) agent.size = std::max(Below(4), 1);
    if (Uses(kStages)) agent.stage = Below(3);
    if (Uses(kTies | kStages | kTickets)) agent.family = Below(season_.agents.size() / 3 + 2) - 1;
    if (Uses(kTickets)) agent.tickets = 1 + Below(3);
    agent.follows = Uses(kStages) && Below(2) == 0;
    agent.declined = Uses(kFallback) && Below(8) == 0;
    if (Uses(kHeld) && Below(5) < 2) {
      const Season::Contract held = agent.list.empty() || Below(4) == 0
                                        ? Season::Contract{Below(season_.branches.size()), Below(2)}
                                        : agent.list[Below(agent.list.size())];
      agent.held = {held.branch, held.terms, Below(season_.branches[held.branch].groups.size()),
                    Below(8) == 0};
    }
    return agent;
  }

  int policies_;
  std::mt19937& random_;
  Season season_;
};

std::string TermsName(int terms) { return terms == 0 ? "" : "t1"; }
std::string FlagName(int flag) { return flag == Season::kNone ? "" : absl::StrCat("flag", flag); }

AttributeMap AttributesOf(const std::array<int, 3>& scores, int flags) {
  AttributeMap attributes;
  for (int i = 0; i < 3; ++i) {
    attributes[absl::StrCat("score", i)] = static_cast<double>(scores[i]);
    if (flags != Season::kNone) attributes[FlagName(i)] = (flags >> i & 1) != 0;
  }
  return attributes;
}

template <typename Spec>
void SetOrder(const Season& season, const Season::Order& order, Spec& spec) {
  if (order.ranking) {
    spec.ranking.emplace();
    for (const auto& [agent, terms] : *order.ranking)
      spec.ranking->push_back({season.agents[agent].id, TermsName(terms)});
    return;
  }
  if (order.family_first)
    spec.order_by = order.score == Season::kNone ? "family.seated DESC" : "family.seated DESC, ";
  // The square root keeps the order, and does not fit a packed key.
  if (order.score != Season::kNone)
    absl::StrAppend(&spec.order_by,
                    order.score == 1 ? "sqrt(score1)" : absl::StrCat("score", order.score));
}

}  // namespace

Season RandomSeason(int policies, int agents, int branches, std::mt19937& random) {
  return SeasonMaker(policies, random).Make(agents, branches);
}

MarketSpec Season::ToSpec() const {
  MarketSpec spec{.seed = "s",
                  .per_branch_lottery = per_branch,
                  .optional_attributes = {"home"},
                  .per_family_lottery = per_family};
  spec.families = {"home", "branch.site"};
  if (parties) spec.size = "party";
  if (fallback_reach) {
    spec.fallback = {
        absl::StrCat("abs(at - branch.at) <= ", *fallback_reach),
        absl::StrCat(fallback_family_first ? "family.seated DESC, " : "", "abs(at - branch.at)")};
  }
  for (const Agent& agent : agents) {
    AgentSpec& out =
        spec.agents.emplace_back(AgentSpec{agent.id, AttributesOf(agent.scores, agent.flags)});
    out.attributes.insert({{"party", 1.0 * agent.size},
                           {"stage", 1.0 * agent.stage},
                           {"tickets", 1.0 * agent.tickets},
                           {"at", 1.0 * agent.position},
                           {"follows", agent.follows}});
    if (agent.family != kNone) out.attributes["home"] = 1.0 * agent.family;
    if (agent.stage != 0) spec.stages = "stage";
    if (agent.follows) spec.families->follow = "follows";
    if (agent.tickets != 1) spec.tickets = "tickets";
    if (agent.declined) spec.declined.push_back(agent.id);
    for (const Contract& each : agent.list)
      out.preferences.push_back({absl::StrCat("b", each.branch), TermsName(each.terms),
                                 AttributesOf(each.scores, flags_of_agents ? kNone : each.flags)});
    if (agent.held)
      spec.held.push_back({agent.id, absl::StrCat("b", agent.held->branch),
                           TermsName(agent.held->terms), absl::StrCat(agent.held->group + 1),
                           agent.held->final});
  }
  for (const Pool& pool : pools)
    SetOrder(*this, pool.order,
             spec.pools.emplace_back(PoolSpec{absl::StrCat("p", spec.pools.size()), pool.count}));
  for (const Branch& branch : branches) {
    BranchSpec& out = spec.branches.emplace_back(
        BranchSpec{absl::StrCat("b", spec.branches.size()),
                   {{"site", 1.0 * branch.site}, {"at", 1.0 * branch.position}}});
    if (branch.pool != kNone) spec.pools[branch.pool].branches.push_back(out.id);
    for (const Group& group : branch.groups) {
      SlotGroupSpec& slot = out.slots.emplace_back(SlotGroupSpec{.count = group.count,
                                                                 .eligible = FlagName(group.flag),
                                                                 .admit_ties = group.ties,
                                                                 .admit_twins = group.twins});
      SetOrder(*this, group.order, slot);
      if (group.unfilled_to != kNone) slot.unfilled_to = absl::StrCat(group.unfilled_to + 1);
      for (const auto& [count, flag] : group.minimums)
        slot.minimums.push_back({"", count, FlagName(flag)});
    }
  }
  return spec;
}

Season::Seats Season::Read(const Matching& matching) const {
  Seats seats;
  for (const Matching::Assignment& each : matching.assignments)
    seats[std::stoi(each.agent.substr(1))] = {std::stoi(each.branch.substr(1)),
                                              each.terms.empty() ? 0 : 1, std::stoi(each.slot) - 1,
                                              static_cast<int>(each.choice)};
  return seats;
}

Season::Seats Solve(const Season& season) {
  return season.Read(SolveMarket(season.ToSpec()).value());
}

}  // namespace slotmatch::testing
