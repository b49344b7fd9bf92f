#ifndef SLOTMATCH_SERVER_SERVICE_CALL_H_
#define SLOTMATCH_SERVER_SERVICE_CALL_H_

#include <array>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/base/execution.h"
#include "core/clear/clearing.h"
#include "core/market/draft.h"
#include "core/rules/syntax.h"

namespace google::protobuf {
class Message;
}

namespace slotmatch {

// Bounds on one request. The defaults leave room for the largest national match.
struct Limits {
  // Limits that only the width of an index sets, for a caller who risks nobody's process but its
  // own.
  static Limits ForOwnProcess();

  absl::Status Check(const MarketSize& size) const;

  size_t max_agents = 20'000'000;
  size_t max_contracts = 250'000'000;
  size_t max_branches = 1'000'000;
  size_t max_slot_groups = 3'000'000;
  size_t max_attributes = 1000;
  RuleLimits rules;
  uint32_t max_draws = 100'000;
  size_t max_orders = 5040;
};

// A market's `agents` and `agent_blocks`, taken out of the request before it was decoded. They are
// nearly all of a large one, and are never all decoded at once.
struct LiftedAgents {
  std::vector<absl::string_view> rows, blocks;
  size_t agents = 0, contracts = 0;  // In them, as the scan counted.
  size_t block_bytes = 0;  // The most that a block takes once decoded. One such is reserved.
};

// What a handler is given beside its request, and what it tells of its work.
struct Call {
  Limits limits;
  Execution execution;
  std::function<void(uint64_t done, uint64_t total)> progress;  // For studies.
  // If set, sends a message of a streamed answer ahead of the rest. It blocks while about 4 MiB
  // are unsent, and fails once the call has ended. For one thread at a time.
  std::function<absl::Status(std::string message)> send;
  // If set, takes a part of the response ahead of the rest: see pieces.h. For one thread at a time.
  std::function<absl::Status(google::protobuf::Message& piece)> take_piece;
  SolvedHook solved;
  // Of the request's first and second market. Empty if the request never was in bytes.
  std::array<LiftedAgents, 2> lifted;

  MarketSize size;        // Set once the (first) market is known to be valid.
  bool unstable = false;  // Set if the outcome in the response has `unstable`.
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_SERVICE_CALL_H_
