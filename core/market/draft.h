// The state that the parts of MarketBuilder share while a market is checked and built.

#ifndef SLOTMATCH_CORE_MARKET_DRAFT_H_
#define SLOTMATCH_CORE_MARKET_DRAFT_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/base/execution.h"
#include "core/base/violations.h"
#include "core/market/market.h"

namespace slotmatch {

// The numbers of things that a market has, known before it is built.
struct MarketSize {
  size_t agents = 0, contracts = 0, branches = 0, groups = 0;
};

// Where something stands in a market, for errors.
struct Place {
  std::string path;   // Relative to the market.
  std::string owner;  // Such as `pool "vale"`. Empty where the path says all.
};

struct Draft {
  // Where a block of agents starts.
  struct BlockStart {
    uint32_t agent, contract;
  };

  // Whether it is pointless to go on.
  bool stopped() const { return violations.full() || !failure.ok() || execution.Cancelled(); }

  // Records a fault at `path`, which is relative to the market.
  void Reject(absl::string_view path, std::string description);
  void Warn(absl::string_view path, absl::string_view description);
  // Warns in words that quote no rule and no value, and so may go to any one agent.
  void Caution(absl::string_view text);
  // Rejects `count` unless it is set and not negative. `owner` is what it counts the seats of.
  void CheckCount(std::optional<int32_t> count, absl::FunctionRef<std::string()> path,
                  absl::FunctionRef<std::string()> owner);
  // Rejects `text` unless it is UTF-8 without control characters, and not empty.
  void CheckId(absl::string_view text, absl::FunctionRef<std::string()> path);
  // Whether the memory was granted. If not, the build fails.
  bool Reserve(size_t bytes);

  // Field paths, in the form in which the market was given.
  std::string AgentIdPath(uint32_t agent) const;
  std::string ContractPath(uint32_t agent, uint32_t contract) const;
  std::string GroupPath(GroupIndex group) const;
  // `group "open" of branch "north"`.
  std::string GroupName(GroupIndex group) const;

  std::string field;  // The market's field in the request.
  MarketSize size;
  Execution execution;
  std::shared_ptr<MarketData> data = std::make_shared<MarketData>();
  IndexedVector<GroupIndex, SlotGroup> groups;
  Holds holds;
  std::vector<BlockStart> blocks;  // Empty for a market in rows.
  Violations violations;
  absl::Status failure;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_DRAFT_H_
