// What a validated market says beyond one plain round. market.proto gives the meaning.

#ifndef SLOTMATCH_CORE_MARKET_POLICIES_H_
#define SLOTMATCH_CORE_MARKET_POLICIES_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/base/index.h"
#include "core/rules/expression.h"

namespace slotmatch {

// Which policies a market uses. A market pays nothing for the others.
struct Policies {
  // Whether branches choose as in the paper, all at once.
  bool plain_choice() const { return !(held || ties || stages || parties || minimums || pools); }
  // Whether seats can come about in more than one way.
  bool has_origins() const { return held || ties || fallback; }

  bool held = false, ties = false, stages = false, fallback = false;
  bool parties = false, minimums = false, pools = false;
  bool kinship = false;  // Rules or lists depend on the seats of earlier stages.
};

// Whom a group admits along with a contract that it takes on its merits.
enum class TieRule : uint8_t { kNone, kTwins, kAll };

// A set of one group's minimums, by position.
using MinimumSet = uint64_t;
inline constexpr size_t kMostMinimums = 64;

// Which minimums each agent counts for, worked out once for all groups with one list of them.
// Tables are numbered from 1. A list has none if it reads more than the agent, or has over eight
// minimums.
using MinimumTable = LargeVector<uint8_t>;
inline constexpr size_t kMostMinimumTables = 8;

struct Minimum {
  bool Counts(const Contract& contract) const {
    return !rule->eligible || rule->eligible->Holds(contract);
  }

  const Rule* rule = nullptr;  // It has no `order_by`.
  int32_t count = 0;
  std::string id;
};

inline MinimumSet CountedBy(std::span<const Minimum> minimums, const Contract& contract) {
  MinimumSet set = 0;
  for (size_t i = 0; i < minimums.size(); ++i) set |= MinimumSet{minimums[i].Counts(contract)} << i;
  return set;
}

// Each of its groups has the pool's order as its own.
struct Pool {
  std::string id;
  int32_t count = 0;
  std::vector<GroupIndex> groups;  // Ascending.
};

// The seat that an agent has from an earlier round.
struct Hold {
  bool exists() const { return group.exists(); }
  // Whether it is this contract, which must be one that the agent offers.
  bool Is(const Contract& contract) const { return exists() && contract.choice == choice; }

  uint32_t choice : 30 = 0;  // 0 if the agent did not list it.
  bool final : 1 = false;
  bool in_last_group : 1 = false;  // No slot was named.
  GroupIndex group = GroupIndex::None();
};

using Holds = IndexedVector<AgentIndex, Hold>;

// The agents of one stage. A market gives them in its own order.
class Cohort {
 public:
  // Null stands for agents 0, 1, 2 and so on.
  Cohort(const AgentIndex* agents, size_t size) : agents_(agents), size_(size) {}

  size_t size() const { return size_; }
  bool is_scattered() const { return agents_ != nullptr; }
  AgentIndex operator[](size_t i) const { return agents_ == nullptr ? AgentIndex(i) : agents_[i]; }

 private:
  const AgentIndex* agents_;
  size_t size_;
};

// All are empty without `stages`.
struct Stages {
  IndexedVector<AgentIndex, uint32_t> of_agent;
  LargeVector<AgentIndex> agents;  // Stage by stage.
  std::vector<uint32_t> first;     // Positions in `agents`, with one more entry at the end.
};

// All are empty without `families`.
struct Families {
  IndexedVector<AgentIndex, FamilyIndex> of_agent;
  IndexedVector<FamilyIndex, std::string> names;  // Only for a lottery by family.
  size_t count = 0;
  IndexedVector<BranchIndex, uint32_t> site;
  std::vector<bool> follows;  // By agent. Empty without `follow`.
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_POLICIES_H_
