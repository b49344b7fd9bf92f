#include "tests/core/model.h"

#include <algorithm>
#include <functional>

#include "gtest/gtest.h"

namespace slotmatch::testing {
namespace {

std::string Id(char kind, size_t number) { return kind + std::to_string(number); }

size_t Position(const std::vector<int>& list, int item) {
  return std::ranges::find(list, item) - list.begin();
}

bool IsSlotStableAs(const Model& model, const Slotted& slotted) {
  const Contracts outcome = Keys(slotted);
  for (int b = 0; b < std::ssize(model.branches); ++b) {
    std::vector<int> received(model.branches[b].size());
    for (int g = 0; g < std::ssize(received); ++g) {
      const Model::Group& group = model.branches[b][g];
      int empty = group.count + received[g];
      size_t worst = 0;
      for (const auto& [x, slot] : slotted) {
        if (model.contracts[x].branch != b || slot != g) continue;
        --empty;
        worst = std::max(worst, Position(group.priority, x) + 1);
      }
      if (empty < 0 || worst > group.priority.size()) return false;
      if (group.unfilled_to >= 0) received[group.unfilled_to] += empty;
      for (size_t rank = 0; rank < (empty > 0 ? group.priority.size() : worst); ++rank) {
        const int z = group.priority[rank];
        if (model.Place(z) < model.PlaceOf(model.contracts[z].agent, outcome)) return false;
        if (slotted.contains(z) && slotted.at(z) > g) return false;
      }
    }
  }
  return true;
}

}  // namespace

Contracts Keys(const Slotted& slotted) {
  Contracts keys;
  for (const auto& [contract, group] : slotted) keys.insert(contract);
  return keys;
}

std::vector<Contracts> Subsets(const Contracts& set) {
  std::vector<Contracts> subsets(1);
  for (const int member : set) {
    for (size_t i = 0, size = subsets.size(); i < size; ++i) {
      subsets.push_back(subsets[i]);
      subsets.back().insert(member);
    }
  }
  return subsets;
}

Slotted Model::Choose(int branch, const Contracts& offers) const {
  Slotted chosen;
  std::set<int> seated;
  std::vector<int> received(branches[branch].size());
  for (int g = 0; g < std::ssize(received); ++g) {
    const Group& group = branches[branch][g];
    for (int slot = 0; slot < group.count + received[g]; ++slot) {
      const auto best = std::ranges::find_if(group.priority, [&](int x) {
        return offers.contains(x) && !seated.contains(contracts[x].agent);
      });
      if (best != group.priority.end()) {
        chosen[*best] = g;
        seated.insert(contracts[*best].agent);
      } else if (group.unfilled_to >= 0) {
        ++received[group.unfilled_to];
      }
    }
  }
  return chosen;
}

Slotted Model::CumulativeOffer(Random& random) const {
  Contracts available;
  std::vector<Slotted> held(branches.size());
  std::vector<size_t> proposed(preferences.size());
  while (true) {
    Slotted all;
    for (const Slotted& each : held) all.insert(each.begin(), each.end());
    std::set<int> holders;
    for (const auto& [x, group] : all) holders.insert(contracts[x].agent);
    std::vector<int> able;
    for (int i = 0; i < std::ssize(preferences); ++i) {
      if (!holders.contains(i) && proposed[i] < preferences[i].size()) able.push_back(i);
    }
    if (able.empty()) return all;
    const int agent = able[random() % able.size()], offer = preferences[agent][proposed[agent]++];
    available.insert(offer);
    held[contracts[offer].branch] = Choose(contracts[offer].branch, available);
  }
}

size_t Model::Place(int contract) const {
  const std::vector<int>& list = preferences[contracts[contract].agent];
  const size_t place = Position(list, contract);
  return place < list.size() ? place : place + 1;
}

size_t Model::PlaceOf(int agent, const Contracts& outcome) const {
  for (const int x : outcome) {
    if (contracts[x].agent == agent) return Place(x);
  }
  return preferences[agent].size();
}

Contracts Model::At(int branch) const {
  Contracts at;
  for (int x = 0; x < std::ssize(contracts); ++x) {
    if (contracts[x].branch == branch) at.insert(x);
  }
  return at;
}

std::vector<Contracts> Model::AllOutcomes() const {
  std::vector<Contracts> outcomes(1);
  for (int agent = 0; agent < std::ssize(preferences); ++agent) {
    const size_t without = outcomes.size();
    for (int x = 0; x < std::ssize(contracts); ++x) {
      for (size_t i = 0; i < without && contracts[x].agent == agent; ++i) {
        outcomes.push_back(outcomes[i]);
        outcomes.back().insert(x);
      }
    }
  }
  return outcomes;
}

bool Model::IsFeasible(const Contracts& outcome) const {
  for (int b = 0; b < std::ssize(branches); ++b) {
    auto room = -std::ranges::count_if(outcome, [&](int x) { return contracts[x].branch == b; });
    for (const Group& group : branches[b]) room += group.count;
    if (room < 0) return false;
  }
  return true;
}

bool Model::IsIndividuallyRational(const Contracts& outcome) const {
  return std::ranges::all_of(outcome, [&](int x) {
    return Place(x) < preferences[contracts[x].agent].size() &&
           Choose(contracts[x].branch, outcome).contains(x);
  });
}

bool Model::IsBlockingSet(const Contracts& outcome, int branch, const Contracts& set) const {
  for (const int z : set) {
    const int agent = contracts[z].agent;
    if (Place(z) > std::min(PlaceOf(agent, outcome), preferences[agent].size())) return false;
  }
  Contracts both = outcome;
  both.insert(set.begin(), set.end());
  return set == Keys(Choose(branch, both)) && set != Keys(Choose(branch, outcome));
}

bool Model::IsStable(const Contracts& outcome) const {
  if (!IsFeasible(outcome) || !IsIndividuallyRational(outcome)) return false;
  for (int b = 0; b < std::ssize(branches); ++b) {
    for (const Contracts& set : Subsets(At(b))) {
      if (IsBlockingSet(outcome, b, set)) return false;
    }
  }
  return true;
}

bool Model::IsSlotStable(const Contracts& outcome) const {
  Slotted slotted;
  const std::function<bool(Contracts::const_iterator)> place = [&](Contracts::const_iterator x) {
    if (x == outcome.end()) return IsSlotStableAs(*this, slotted);
    if (Place(*x) > preferences[contracts[*x].agent].size()) return false;
    for (int g = 0; g < std::ssize(branches[contracts[*x].branch]); ++g) {
      slotted[*x] = g;
      if (place(std::next(x))) return true;
    }
    return false;
  };
  return place(outcome.begin());
}

MarketSpec Model::ToSpec() const {
  MarketSpec spec{.seed = "model"};
  for (const std::vector<int>& list : preferences) {
    AgentSpec& agent = spec.agents.emplace_back(AgentSpec{Id('a', spec.agents.size())});
    for (const int x : list)
      agent.preferences.push_back({Id('b', contracts[x].branch), contracts[x].terms});
  }
  for (const std::vector<Group>& groups : branches) {
    BranchSpec& branch = spec.branches.emplace_back(BranchSpec{Id('b', spec.branches.size())});
    for (const Group& group : groups) {
      SlotGroupSpec& slots =
          branch.slots.emplace_back(SlotGroupSpec{Id('s', branch.slots.size()), group.count});
      if (group.unfilled_to >= 0) slots.unfilled_to = Id('s', group.unfilled_to);
      slots.ranking.emplace();
      for (const int x : group.priority)
        slots.ranking->push_back({Id('a', contracts[x].agent), contracts[x].terms});
    }
  }
  return spec;
}

Slotted Model::Read(const Matching& matching) const {
  Slotted slotted;
  for (const Matching::Assignment& each : matching.assignments) {
    const int x = preferences[std::stoi(each.agent.substr(1))][each.choice - 1];
    EXPECT_EQ(each.branch, Id('b', contracts[x].branch));
    EXPECT_EQ(each.terms, contracts[x].terms);
    slotted[x] = std::stoi(each.slot.substr(1));
  }
  return slotted;
}

Slotted Solve(const Model& model) {
  const absl::StatusOr<Matching> matching = SolveMarket(model.ToSpec());
  EXPECT_TRUE(matching.ok()) << matching.status();
  return matching.ok() ? model.Read(*matching) : Slotted();
}

}  // namespace slotmatch::testing
