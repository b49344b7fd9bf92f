// Judges an outcome that came from anywhere.
//
// Stability (section 2.1) needs no search over blocking sets. Let A be the contracts at branch b
// that their agents like at least as much as what they got. The outcome Y is stable at b exactly
// when C^b(A) = Y_b. Otherwise C^b(A) blocks, or Y is not individually rational. With
// stages this holds in each, and the fallback's seats must be those that it would give.

#ifndef SLOTMATCH_CORE_AUDIT_VERDICT_H_
#define SLOTMATCH_CORE_AUDIT_VERDICT_H_

#include <array>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/clear/clearing.h"

namespace slotmatch {

// One assignment of the outcome under judgement. `slot` may be empty and `choice` 0.
struct Claim {
  absl::string_view agent, branch, terms, slot;
  uint32_t choice = 0;
};

// audit.proto gives the meaning of these and of the fields below.
enum class FaultKind {
  kInfeasible,
  kNotIndividuallyRational,
  kBlockingSet,
  kBlockingSlot,
  kWrongSlot,
  kDiffersFromMechanism,
  kHeldSeatLost,
  kWrongFallback,
};

struct Fault {
  struct Named {
    absl::string_view agent, branch, terms;
  };

  FaultKind kind;
  std::string text;
  absl::string_view branch, slot;
  std::vector<Named> contracts;
  size_t contract_count = 0;
};

// Refers to the market and to the claims.
struct Verdict {
  bool stable = false, slot_stable = false, matches_mechanism = false;
  std::vector<Fault> faults;  // By kind.
  size_t fault_count = 0;
  std::vector<std::string> warnings;
};

// `mechanism` is the market's own outcome. Takes near-linear time.
absl::StatusOr<Verdict> Verify(const Market& market, const Clearing& mechanism,
                               std::span<const Claim> claims, const Execution& execution);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_AUDIT_VERDICT_H_
