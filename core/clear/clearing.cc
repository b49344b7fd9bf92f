#include "core/clear/clearing.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

constexpr absl::string_view kFailedCheck =
    "the outcome failed the stability check and was withheld: ";

absl::Status Withhold(const Findings& found) {
  if (!found.improvement.empty()) {
    return absl::InternalError(absl::StrCat(kFailedCheck, "it is stable, but ",
                                            Count(found.improvement.size(), "agent"),
                                            " would do better in another stable outcome"));
  }
  std::string text = absl::StrCat(kFailedCheck, Count(found.blocks.count, "blocking contract"),
                                  ", ", Count(found.unacceptable.count, "unacceptable contract"),
                                  ", ", Count(found.overfull.count, "overfull group"));
  if (found.lost.count > 0)
    absl::StrAppend(&text, ", ", Count(found.lost.count, "held seat"), " lost");
  if (found.fallback.count + found.misplaced > 0)
    absl::StrAppend(&text, ", ",
                    Count(found.fallback.count + found.misplaced, "wrong fallback seat"));
  return absl::InternalError(text);
}

// A tie can also set off a chain of rejections that lifts its own group's cutoff out of sight. To
// see that, solve again with every tie reversed.
absl::StatusOr<bool> TieDecidedASeat(const Mechanism& mechanism, Clearing& clearing,
                                     const Execution& execution) {
  if (clearing.has_tie_at_a_cutoff()) return true;
  if (mechanism.market().data().rules.empty()) return false;
  clearing.lottery.Reverse();
  const absl::StatusOr<Solution> reversed = mechanism.Solve(clearing.lottery, execution);
  clearing.lottery.Reverse();
  RETURN_IF_ERROR(reversed.status());
  return reversed->seating != clearing.seating;
}

}  // namespace

absl::StatusOr<Clearing> Clear(const Mechanism& mechanism, absl::string_view seed,
                               const Execution& execution, const ClearOptions& options) {
  const Market& market = mechanism.market();
  ASSIGN_OR_RETURN(Lottery lottery, Lottery::Draw(market, seed, execution));
  // Each stage's offers in turn, and then the fallback.
  ASSIGN_OR_RETURN(Solution solution, mechanism.Solve(lottery, execution));
  if (options.solved) options.solved(solution.seating);

  // Each stage's seats in turn, and then the fallback's, from nothing but the market and the seats.
  absl::StatusOr<SlotAudit> audit =
      AuditSlots(market, lottery, solution.seating, execution, options.with_history);
  if (absl::IsInternal(audit.status()))
    return absl::InternalError(absl::StrCat(kFailedCheck, audit.status().message()));
  RETURN_IF_ERROR(audit.status());
  Findings& found = audit->findings;
  // Where parties did not settle, blocks are reported, so long as none is for a vacant seat.
  const size_t blocks = solution.settled ? found.blocks.count : found.blocks_that_fit;
  if (!found.feasible() || blocks > 0 || !found.improvement.empty()) return Withhold(found);
  return Clearing{std::move(audit->evidence), std::move(lottery), std::move(solution.seating),
                  std::move(found.blocks)};
}

absl::StatusOr<Clearing> Clear(const Market& market, const Execution& execution,
                               std::vector<std::string>& warnings, const ClearOptions& options) {
  const Mechanism mechanism(market);
  RETURN_IF_ERROR(execution.Reserve(mechanism.working_bytes()));
  ASSIGN_OR_RETURN(Clearing clearing, Clear(mechanism, market.data().seed, execution, options));
  if (!market.data().seed.empty()) return clearing;
  ASSIGN_OR_RETURN(const bool tie, TieDecidedASeat(mechanism, clearing, execution));
  if (tie) {
    warnings.emplace_back(
        "a tie decided a seat, but the market has no lottery seed, so the same ids will win every "
        "time; set lottery.seed (or --seed)");
  }
  return clearing;
}

SeatOrigin Clearing::OriginOf(const Market& market, AgentIndex agent) const {
  const Seat& seat = seating[agent];
  if (!seat.matched() || !market.policies().has_origins()) return SeatOrigin::kUnspecified;
  const Hold hold = market.hold(agent);
  if (hold.exists() && hold.choice == seat.choice) return SeatOrigin::kKept;
  if (!seat.listed()) return SeatOrigin::kFallback;
  if (!tied_over.empty() && standings[seat.group].tied_over > 0 &&
      std::ranges::binary_search(tied_over, agent))
    return SeatOrigin::kTie;
  return hold.exists() ? SeatOrigin::kMovedUp : SeatOrigin::kNew;
}

std::string UnstableWarning(const Market& market, const Clearing& clearing, bool with_names) {
  constexpr size_t kMostNamed = 5;
  std::string text =
      "the outcome is not stable: no stable way to seat the parties was found, and there may be "
      "none";
  if (!with_names) return text;
  for (size_t i = 0; i < std::min(clearing.blocks.listed.size(), kMostNamed); ++i) {
    const Contract& contract = clearing.blocks.listed[i].contract;
    absl::StrAppend(&text, i == 0 ? ". It is blocked by " : ", ", Quote(market.id(contract.agent)),
                    " at ", Quote(market.id(contract.branch)));
  }
  if (clearing.blocks.count > kMostNamed)
    absl::StrAppend(&text, " and ", WithCommas(clearing.blocks.count - kMostNamed), " more");
  return text;
}

bool IsFailedCheck(const absl::Status& status) {
  return absl::IsInternal(status) && absl::StartsWith(status.message(), kFailedCheck);
}

}  // namespace slotmatch
