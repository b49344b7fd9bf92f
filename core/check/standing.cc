#include "core/check/standing.h"

#include <algorithm>

namespace slotmatch {
namespace {

Ruling RuleOnParty(const Priorities& priorities, const SlotGroup& group, const Standing& standing,
                   const Contract& contract, bool held) {
  const std::vector<StandingDetail::Party>& parties = standing.detail->parties;
  const auto is_ahead = [&](const StandingDetail::Party& party) {
    return priorities.Prefers(group, party.contract, contract);
  };
  const auto turn = parties.empty() || is_ahead(parties.back())
                        ? parties.end()
                        : std::ranges::partition_point(parties, is_ahead);
  const StandingDetail::Party used = turn == parties.begin() ? StandingDetail::Party{} : turn[-1];
  const int64_t room = standing.capacity - standing.kept - used.seats;
  const int64_t left = held ? room : std::min(room, standing.detail->spare - used.new_seats);
  return {.kind = left >= priorities.market().size(contract.agent) ? Ruling::kTaken
                  : left > 0                                       ? Ruling::kTooLarge
                  : room > 0                                       ? Ruling::kLimitReached
                                                                   : Ruling::kGroupFull,
          .seats_left = std::max<int64_t>(left, 0)};
}

}  // namespace

Ruling RuleOn(const Priorities& priorities, const SlotGroup& group, const Standing& standing,
              const Contract& contract) {
  const bool held = priorities.market().hold(contract.agent).Is(contract);
  if (priorities.market().policies().parties)
    return RuleOnParty(priorities, group, standing, contract, held);

  const auto reaches = [&](const Contract& cutoff) {
    if (!cutoff.exists()) return false;
    const Comparison comparison = priorities.Compare(group, contract, cutoff);
    return comparison.first_wins || comparison.decider == Decider::kNone ||
           AreTied(group.ties, comparison);
  };
  Ruling ruling;
  for (size_t i = 0; i < group.minimums.size() && ruling.minimum < 0; ++i) {
    const MinimumStanding& minimum = standing.detail->minimums[i];
    if (group.minimums[i].Counts(contract) && (!minimum.closed || reaches(minimum.cutoff)))
      ruling.minimum = static_cast<int>(i);
  }
  const auto passes = [&](const Cutoff& cutoff) {
    return cutoff.exists() && cutoff.for_minimum != (ruling.minimum >= 0) ? ruling.minimum >= 0
                                                                          : reaches(cutoff);
  };
  if (standing.full() && !passes(standing.cutoff)) {
    ruling.kind = Ruling::kGroupFull;
  } else if (standing.limited && !held && !passes(standing.limit_cutoff)) {
    ruling.kind = Ruling::kLimitReached;
  }
  return ruling;
}

}  // namespace slotmatch
