#include "core/clear/clearing.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

constexpr absl::string_view kFailedCheck =
    "the outcome failed the stability check and was withheld: ";

// A tie can also set off a chain of rejections that lifts its own group's cutoff out of sight. To
// see that, solve again with every tie reversed.
absl::StatusOr<bool> TieDecidedASeat(const CumulativeOffer& solver, Clearing& clearing,
                                     const Execution& execution) {
  if (clearing.has_tie_at_a_cutoff()) return true;
  if (solver.market().data().rules.empty()) return false;
  clearing.lottery.Reverse();
  const absl::StatusOr<Seating> reversed = solver.Solve(clearing.lottery, execution);
  clearing.lottery.Reverse();
  RETURN_IF_ERROR(reversed.status());
  return *reversed != clearing.seating;
}

}  // namespace

absl::StatusOr<Clearing> Clear(const CumulativeOffer& solver, absl::string_view seed,
                               const Execution& execution, const SolvedHook& solved) {
  ASSIGN_OR_RETURN(Lottery lottery, Lottery::Draw(solver.market(), seed, execution));
  ASSIGN_OR_RETURN(Seating seating, solver.Solve(lottery, execution));
  if (solved) solved(seating);
  absl::StatusOr<SlotAudit> audit =
      AuditSlots(Priorities(solver.market(), lottery), seating, execution);
  if (absl::IsInternal(audit.status()))
    return absl::InternalError(absl::StrCat(kFailedCheck, audit.status().message()));
  RETURN_IF_ERROR(audit.status());
  if (!audit->passed()) {
    return absl::InternalError(
        absl::StrCat(kFailedCheck, Count(audit->block_count, "blocking contract"), ", ",
                     Count(audit->unacceptable_count, "unacceptable contract"), ", ",
                     Count(audit->overfull.size(), "overfull group")));
  }
  return Clearing{std::move(lottery), std::move(seating), std::move(audit->standings)};
}

absl::StatusOr<Clearing> Clear(const Market& market, const Execution& execution,
                               std::vector<std::string>& warnings, const SolvedHook& solved) {
  const CumulativeOffer solver(market);
  RETURN_IF_ERROR(execution.Reserve(solver.working_bytes()));
  ASSIGN_OR_RETURN(Clearing clearing, Clear(solver, market.data().seed, execution, solved));
  if (!market.data().seed.empty()) return clearing;
  ASSIGN_OR_RETURN(const bool tie, TieDecidedASeat(solver, clearing, execution));
  if (tie) {
    warnings.emplace_back(
        "a tie decided a seat, but the market has no lottery seed, so the same ids will win every "
        "time; set lottery.seed (or --seed)");
  }
  return clearing;
}

bool IsFailedCheck(const absl::Status& status) {
  return absl::IsInternal(status) && absl::StartsWith(status.message(), kFailedCheck);
}

}  // namespace slotmatch
