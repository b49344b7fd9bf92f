#include "core/check/slot_stability.h"

#include <algorithm>

#include "core/base/status_macros.h"
#include "core/check/fallback_check.h"
#include "core/check/optimality.h"
#include "core/check/waiting.h"

namespace slotmatch {
namespace {

class Auditor {
 public:
  Auditor(const Market& market, const Lottery& lottery, const Seating& seating,
          const Execution& execution)
      : market_(market),
        seating_(seating),
        execution_(execution),
        memory_(execution),
        audit_{{Kinship(market)}},
        priorities_(market, lottery, &audit_.evidence.kinship),
        tallies_(priorities_, seating, execution),
        waiting_(priorities_, seating, execution) {}

  absl::StatusOr<SlotAudit> Run(bool with_history) {
    const bool in_steps = market_.policies().stages || market_.policies().fallback;
    for (uint32_t stage = 1; stage < market_.stage_count(); ++stage) PinHolders(stage, 1);
    for (uint32_t stage = 0; stage < market_.stage_count(); ++stage) {
      RETURN_IF_ERROR(CheckStage(stage));
      if (in_steps) RETURN_IF_ERROR(Remember(stage, with_history));
    }
    if (market_.policies().plain_choice() && audit_.passed())
      audit_.findings.improvement = FindImprovement(market_, seating_, waiting_);
    if (market_.policies().fallback) {
      ASSIGN_OR_RETURN(audit_.fallback, CheckFallback(priorities_, seating_, tallies_.standings(),
                                                      execution_, audit_.findings));
    }
    if (in_steps) RETURN_IF_ERROR(CountAllSeats());
    audit_.evidence.standings = std::move(tallies_.standings());
    audit_.evidence.pools = std::move(tallies_.pools());
    audit_.evidence.tied_over = std::move(tallies_.tied_over());
    std::ranges::sort(audit_.evidence.tied_over);
    return std::move(audit_);
  }

 private:
  void PinHolders(uint32_t stage, int change) {
    const Cohort cohort = market_.cohort(stage);
    for (size_t i = 0; i < cohort.size() && market_.policies().held && !execution_.Cancelled();
         ++i) {
      if (market_.hold(cohort[i]).exists())
        tallies_.Pin(cohort[i], market_.held_seat(cohort[i]), change);
    }
  }

  absl::Status CheckStage(uint32_t stage) {
    const Cohort cohort = market_.cohort(stage);
    if (stage > 0) PinHolders(stage, -1);
    audit_.evidence.kinship.Open(market_, cohort);
    RETURN_IF_ERROR(tallies_.Count(cohort, audit_.findings));
    RETURN_IF_ERROR(waiting_.Check(cohort, tallies_.standings(), audit_.findings));
    for (size_t i = 0; i < waiting_.wanted().size() && market_.policies().pools; ++i) {
      const GroupIndex index = waiting_.wanted()[i];
      const SlotGroup& group = market_.group(index);
      if (!group.pool.exists()) continue;
      const Standing& standing = tallies_.standings()[index];
      if (RuleOn(priorities_, group, standing, waiting_.best(index)).kind == Ruling::kLimitReached)
        tallies_.pools()[group.pool].tie_at_cutoff |=
            LosesOnlyLottery(priorities_, group, waiting_.best(index), standing.limit_cutoff);
    }
    audit_.evidence.kinship.Record(market_, cohort, seating_);
    return absl::OkStatus();
  }

  // Keeps what the next step will overwrite.
  absl::Status Remember(uint32_t stage, bool with_history) {
    last_won_.resize(market_.groups().size());
    pools_last_won_.resize(market_.pools().size());
    for (const GroupIndex group : tallies_.changed()) {
      const Standing& standing = tallies_.standings()[group];
      if (with_history) {
        const size_t detail =
            standing.detail == nullptr
                ? 0
                : 128 + 32 * (standing.detail->minimums.size() + standing.detail->parties.size());
        if (!memory_.Add(2 * sizeof(Standing) + detail)) break;
        audit_.evidence.history.Add(group, stage, standing);
      }
      if (!standing.cutoff.exists()) continue;
      const uint32_t tied_over = last_won_[group].tied_over;
      (last_won_[group] = standing).tied_over += tied_over;
      if (const PoolIndex pool = market_.group(group).pool; pool.exists())
        pools_last_won_[pool] = tallies_.pools()[pool];
    }
    tallies_.EndStage();
    return memory_.Check();
  }

  absl::Status CountAllSeats() {
    for (const auto& [contract, group] : audit_.fallback)
      tallies_.Pin(contract.agent, {0, group}, 1);
    Findings ignored;  // The fallback may recall a lent seat, and leave its holder beyond capacity.
    RETURN_IF_ERROR(tallies_.Count({nullptr, 0}, ignored));
    for (const GroupIndex group : market_.groups()) {
      Standing& standing = tallies_.standings()[group];
      const Standing& won = last_won_[group];
      standing.cutoff = won.cutoff;
      standing.tie_at_cutoff = won.tie_at_cutoff;
      standing.tied_over = won.tied_over;
      if (won.detail == nullptr || won.detail->minimums.empty()) continue;
      StandingDetail detail = *won.detail;
      for (size_t i = 0; i < detail.minimums.size(); ++i)
        detail.minimums[i].filled = standing.detail->minimums[i].filled;
      standing.detail = std::make_shared<StandingDetail>(std::move(detail));
    }
    for (const PoolIndex pool : market_.pools()) {
      pools_last_won_[pool].filled = tallies_.pools()[pool].filled;
      tallies_.pools()[pool] = pools_last_won_[pool];
    }
    return absl::OkStatus();
  }

  const Market& market_;
  const Seating& seating_;
  const Execution& execution_;
  MemoryMeter memory_;
  SlotAudit audit_;
  const Priorities priorities_;
  Tallies tallies_;
  Waiting waiting_;
  Standings last_won_;
  IndexedVector<PoolIndex, PoolStanding> pools_last_won_;
};

}  // namespace

void StageHistory::Add(GroupIndex group, uint32_t stage, const Standing& standing) {
  if (group.value() >= records_.size()) records_.resize(group.value() + 1);
  records_[group].emplace_back(stage, standing);
}

const Standing& StageHistory::At(GroupIndex group, uint32_t stage) const {
  return std::ranges::upper_bound(records_[group], stage, {},
                                  [](const auto& each) { return each.first; })[-1]
      .second;
}

absl::StatusOr<SlotAudit> AuditSlots(const Market& market, const Lottery& lottery,
                                     const Seating& seating, const Execution& execution,
                                     bool with_history) {
  if (seating.size() != market.agents().size())
    return absl::InternalError("a seating of the wrong size");
  return Auditor(market, lottery, seating, execution).Run(with_history);
}

}  // namespace slotmatch
