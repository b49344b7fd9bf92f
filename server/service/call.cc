#include "server/service/call.h"

#include "core/base/limit.h"

namespace slotmatch {

Limits Limits::ForOwnProcess() {
  constexpr size_t kMost = 2'000'000'000;
  return {.max_agents = kMost,
          .max_contracts = kMost,
          .max_branches = kMost,
          .max_slot_groups = kMost,
          .max_attributes = kMost,
          .rules = {.max_length = 16 << 20},
          .max_draws = kMost,
          .max_orders = 40320};
}

absl::Status Limits::Check(const MarketSize& size) const {
  if (size.agents > max_agents) return LimitError("max-agents", max_agents, "agents");
  if (size.contracts > max_contracts)
    return LimitError("max-contracts", max_contracts, "contracts");
  if (size.branches > max_branches) return LimitError("max-branches", max_branches, "branches");
  if (size.groups > max_slot_groups)
    return LimitError("max-slot-groups", max_slot_groups, "slot groups");
  return absl::OkStatus();
}

}  // namespace slotmatch
