// Clears a market in the caller's process, without gRPC or Protobuf. Link slotmatch::core.
//
//   slotmatch::MarketSpec market = {
//       .agents = {{.id = "ana", .attributes = {{"score", 7.0}}, .preferences = {{"north"}}}},
//       .branches = {{.id = "north", .slots = {{.count = 1, .order_by = "score DESC"}}}},
//       .seed = "2027"};
//   absl::StatusOr<slotmatch::Matching> matching = slotmatch::SolveMarket(market);
//
// The fields mean what those of the same names mean in market.proto and outcome.proto. Later
// releases may add fields at the end of these structs. For cutoffs, audits, studies and markets in
// columns, use Client::InProcess() from slotmatch/client.h.

#ifndef SLOTMATCH_CORE_H_
#define SLOTMATCH_CORE_H_

#include <atomic>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"

namespace slotmatch {

// A finite number, a flag or text, by name. Leave out what is missing.
using AttributeMap = std::map<std::string, std::variant<double, bool, std::string>>;

struct PreferenceSpec {
  std::string branch;
  std::string terms = {};
  AttributeMap attributes = {};
};

struct AgentSpec {
  std::string id;
  AttributeMap attributes = {};
  std::vector<PreferenceSpec> preferences = {};
};

struct RankedContractSpec {
  std::string agent;
  std::string terms = {};
};

struct MinimumSpec {
  std::string id = {};
  std::optional<int32_t> count = {};  // Required.
  std::string eligible = {};
};

struct SlotGroupSpec {
  std::string id = {};
  std::optional<int32_t> count = {};  // Required.
  std::string eligible = {};
  std::string order_by = {};
  std::optional<std::vector<RankedContractSpec>> ranking = {};
  std::string unfilled_to = {};
  bool admit_ties = false;
  bool admit_twins = false;
  std::vector<MinimumSpec> minimums = {};
};

struct BranchSpec {
  std::string id;
  AttributeMap attributes = {};
  std::vector<SlotGroupSpec> slots = {};
};

struct HeldSeatSpec {
  std::string agent;
  std::string branch;
  std::string terms = {};
  std::string slot = {};
  bool final = false;
};

struct FamiliesSpec {
  std::string by;
  std::string site = {};
  std::string follow = {};
};

struct FallbackSpec {
  std::string eligible = {};
  std::string order_by = {};
};

struct PoolSpec {
  std::string id;
  std::optional<int32_t> count = {};  // Required.
  std::vector<std::string> branches = {};
  std::string order_by = {};
  std::optional<std::vector<RankedContractSpec>> ranking = {};
};

struct MarketSpec {
  std::vector<AgentSpec> agents = {};
  std::vector<BranchSpec> branches = {};
  std::string seed = {};
  bool per_branch_lottery = false;
  std::vector<std::string> optional_attributes = {};
  bool per_family_lottery = false;
  std::string tickets = {};
  std::vector<HeldSeatSpec> held = {};
  std::vector<std::string> declined = {};
  std::string stages = {};
  std::optional<FamiliesSpec> families = {};
  std::optional<FallbackSpec> fallback = {};
  std::string size = {};
  std::vector<PoolSpec> pools = {};
};

enum class SeatOrigin : uint8_t { kUnspecified, kNew, kKept, kMovedUp, kTie, kFallback };

struct Matching {
  struct Assignment {
    bool operator==(const Assignment&) const = default;

    std::string agent, branch, terms, slot;
    uint32_t choice = 0;
    SeatOrigin origin = SeatOrigin::kUnspecified;
  };

  std::vector<Assignment> assignments;  // In the market's agent order.
  std::vector<std::string> unmatched_agents;
  std::vector<std::string> warnings;
  bool unstable = false;  // Only with `size`. A warning then names who blocks the outcome.
};

struct SolveOptions {
  // More threads speed up markets of over about 20,000 agents. The result is the same.
  int threads = 1;
  // If set, and made true by another thread, the solve ends with CANCELLED. Not owned.
  const std::atomic<bool>* cancelled = nullptr;
};

// The outcome of the cumulative offer mechanism, checked for stability. A bad market gets
// INVALID_ARGUMENT, with a line for each fault. Thread-safe, and throws nothing.
absl::StatusOr<Matching> SolveMarket(const MarketSpec& market, const SolveOptions& options = {});

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_H_
