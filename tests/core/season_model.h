// The policies beyond one plain round, word for word and with no thought for speed. It shares no
// code with the core, and is what the core is tested against.

#ifndef SLOTMATCH_TESTS_CORE_SEASON_MODEL_H_
#define SLOTMATCH_TESTS_CORE_SEASON_MODEL_H_

#include <array>
#include <map>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "slotmatch/core.h"

namespace slotmatch::testing {

struct Season {
  static constexpr int kNone = -1;

  // Its terms are "" or "t1". Rules read its three scores and three flags.
  struct Contract {
    int branch, terms = 0;
    std::array<int, 3> scores = {};
    int flags = 0;
  };
  struct Held {
    int branch, terms, group;
    bool final = false;
  };
  struct Agent {
    std::string id;
    std::vector<Contract> list;
    std::optional<Held> held;
    // Those of a contract that they did not list.
    std::array<int, 3> scores = {};
    int flags = 0;
    int size = 1, stage = 0, family = kNone, tickets = 1, position = 0;
    bool follows = false, declined = false;
  };
  // Lower scores come first.
  struct Order {
    int score = kNone;
    bool family_first = false;
    std::optional<std::vector<std::pair<int, int>>> ranking;  // Of agents and terms.
  };
  struct Group {
    int count = 0, flag = kNone, unfilled_to = kNone;
    Order order;
    bool ties = false, twins = false;
    std::vector<std::pair<int, int>> minimums;  // Counts and flags.
  };
  struct Branch {
    std::vector<Group> groups;
    int pool = kNone, site = 0, position = 0;
  };
  struct Pool {
    int count;
    Order order;
  };
  // `choice` is from 1, or 0 if not listed.
  struct Seat {
    auto operator<=>(const Seat&) const = default;
    int branch, terms, group, choice;
  };
  using Seats = std::map<int, Seat>;  // By agent.

  // The mechanism, with a random agent proposing at each step. Empty if parties cycle.
  std::optional<Seats> Solve(std::mt19937& random) const;
  // Every stable outcome of a market of one stage, by trying every outcome.
  std::vector<Seats> StableOutcomes() const;

  MarketSpec ToSpec() const;
  Seats Read(const Matching& matching) const;
  // The place of the agent's seat in their list, from 0. One not listed comes next, and then none.
  int Place(int agent, const Seats& seats) const;

  std::vector<Agent> agents;
  std::vector<Branch> branches;
  std::vector<Pool> pools;
  bool parties = false, per_branch = false, per_family = false;
  bool flags_of_agents = false;  // Each contract has its agent's flags, and the market says so.
  // The fallback takes pairs at most this far apart, nearest first or after the family's site.
  std::optional<int> fallback_reach;
  bool fallback_family_first = false;
};

// Which policies a random market may have.
enum Policy {
  kHeld = 1,
  kTies = 2,
  kStages = 4,
  kFallback = 8,
  kMinimums = 16,
  kPools = 32,
  kTickets = 64,
  kParties = 128,
};

// The numbers are upper bounds.
Season RandomSeason(int policies, int agents, int branches, std::mt19937& random);

// The production solver's outcome. An error throws, which fails the test.
Season::Seats Solve(const Season& season);

}  // namespace slotmatch::testing

#endif  // SLOTMATCH_TESTS_CORE_SEASON_MODEL_H_
