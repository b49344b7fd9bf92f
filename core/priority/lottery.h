#ifndef SLOTMATCH_CORE_PRIORITY_LOTTERY_H_
#define SLOTMATCH_CORE_PRIORITY_LOTTERY_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/market/market.h"

namespace slotmatch {

// The numbers that break ties, lowest first: the first 8 bytes, big-endian, of the SHA-256 of
// seed + "\n" + agent id, with "\n" + branch id appended in a per-branch lottery. market.proto
// gives the texts for families and tickets. Thread-safe.
class Lottery {
 public:
  // The market's data must outlive the lottery.
  static absl::StatusOr<Lottery> Draw(const Market& market, absl::string_view seed,
                                      const Execution& execution);

  uint64_t Number(const Contract& contract) const {
    return (per_branch() ? Compute(contract.agent, contract.branch) : numbers_[contract.agent]) ^
           mask_;
  }
  void Prefetch(AgentIndex agent) const {
    if (!per_branch()) PrefetchLine(&numbers_[agent]);
  }

  // Makes every tie go the other way.
  void Reverse() { mask_ = ~mask_; }

 private:
  Lottery(const MarketData& data, absl::string_view seed);

  // Per-branch numbers are computed when asked for, since most contracts never need theirs.
  bool per_branch() const { return numbers_.empty(); }
  // `branch` does not exist in a single lottery.
  uint64_t Compute(AgentIndex agent, BranchIndex branch) const;

  const MarketData* data_;
  std::string prefix_;
  IndexedVector<AgentIndex, uint64_t> numbers_;
  uint64_t mask_ = 0;
};

// A lottery number as `sha256sum` prints it.
std::string LotteryText(uint64_t number);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_PRIORITY_LOTTERY_H_
