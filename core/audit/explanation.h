// Why an agent got what they got, from the cutoffs of a checked outcome.

#ifndef SLOTMATCH_CORE_AUDIT_EXPLANATION_H_
#define SLOTMATCH_CORE_AUDIT_EXPLANATION_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/clear/clearing.h"

namespace slotmatch {

// audit.proto gives the meaning of these types, which refer to the market.

enum class Reason {
  kNotEligible,
  kNoSeats,
  kBeaten,
  kAdmittedWithRoom,
  kAdmittedAboveCutoff,
  kAdmittedAtCutoff,
  kKept,
  kAdmittedOnTie,
  kAdmittedForMinimum,
  kPlacedByFallback,
  kSeatsHeld,
  kBranchFull,
  kPartyTooLarge,
  kPoolFull,
  kNotOffered,
  kKeptForMinimums,
  kNoFallbackSeat,
  kDeclined,
  kUnstable,
  kSeatedEarlier,
};

// Empty if the value would reveal another agent's id.
using ShownValue = std::optional<ValueView>;

struct Decision {
  struct Tested {
    std::string name;
    ShownValue value;
  };
  struct Key {
    std::string text;
    bool descending = false;
    ShownValue value, cutoff_value;
  };

  Contract contract;
  GroupIndex group = GroupIndex::None();
  Reason reason = Reason::kNoSeats;
  int64_t capacity = 0, filled = 0;
  int64_t kept = 0;  // Those of the seats filled that were not open to contest.
  int64_t seats_left = 0;
  bool freed_later = false;    // The group was full in the agent's stage, and is not at the end.
  const Pool* pool = nullptr;  // If its limit decided.
  const Minimum* minimum = nullptr;  // Unless the contract counts for several.
  std::string failed_test;
  std::vector<Tested> tested_values;
  Comparison comparison;  // With the cutoff.
  std::vector<Key> keys;
  std::string lottery_number, cutoff_lottery_number;
  uint32_t rank = 0, cutoff_rank = 0;
  Contract own_cutoff;  // The cutoff, if it is another contract of the same agent.
  std::string text;
};

struct Explanation {
  std::string text;
  std::vector<Decision> refusals;
  std::optional<Decision> admission, fallback;
};

// The clearing must have its history. Reserves from `memory` what the explanation takes here and
// again as a message.
absl::StatusOr<Explanation> Explain(const Market& market, const Clearing& clearing,
                                    AgentIndex agent, MemoryMeter& memory);

// The sentence for a decision whose other fields are set.
std::string DecisionText(const Market& market, const Decision& decision);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_AUDIT_EXPLANATION_H_
