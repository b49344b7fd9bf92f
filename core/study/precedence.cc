#include "core/study/precedence.h"

#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/study/grouping.h"

namespace slotmatch {
namespace {

// The group that `order` puts in each position.
std::vector<GroupIndex> Arrange(const Market& market, const SlotOrder& order) {
  absl::flat_hash_map<absl::string_view, size_t> rank;
  for (size_t i = 0; i < order.size(); ++i) rank[order[i]] = i;
  std::vector<GroupIndex> arrangement, places, named;
  for (const BranchIndex branch : market.branches()) {
    places.clear();
    for (const GroupIndex group : market.groups(branch)) {
      arrangement.push_back(group);
      if (rank.contains(market.id(group))) places.push_back(group);
    }
    named = places;
    std::ranges::sort(named, {}, [&](GroupIndex group) { return rank[market.id(group)]; });
    for (size_t i = 0; i < places.size(); ++i) arrangement[places[i].value()] = named[i];
  }
  return arrangement;
}

// Why a seat transfer forbids the arrangement, or "".
std::string Obstacle(const Market& market, const std::vector<GroupIndex>& arrangement) {
  std::vector<bool> filled(arrangement.size());
  for (const GroupIndex index : arrangement) {
    const SlotGroup& group = market.group(index);
    if (group.unfilled_to.exists() && filled[group.unfilled_to.value()]) {
      return absl::StrCat("at branch ", Quote(market.id(group.branch)), ", ", Quote(group.id),
                          " passes its unfilled seats to ", Quote(market.id(group.unfilled_to)),
                          ", and so must come before it");
    }
    filled[index.value()] = true;
  }
  return "";
}

struct Tally {
  std::vector<uint32_t> by_group, by_choice;
  bool tie, unstable;
  Seating seating;
};

absl::StatusOr<Tally> SolveUnder(const Market& original, const SlotOrder& order,
                                 const Grouping& grouping, absl::string_view seed,
                                 const Execution& execution) {
  const Market market = original.Reordered(Arrange(original, order));
  ASSIGN_OR_RETURN(Clearing clearing, Clear(Mechanism(market), seed, execution));
  Tally tally{std::vector<uint32_t>(grouping.labels().size()), CountChoices(clearing.seating),
              clearing.has_tie_at_a_cutoff(), clearing.unstable()};
  for (const AgentIndex agent : market.agents()) {
    const Seat& seat = clearing.seating[agent];
    if (seat.matched()) ++tally.by_group[grouping.GroupOf(0, market.contract(agent, seat))];
  }
  tally.seating = std::move(clearing.seating);
  return tally;
}

void WidenRanges(const Seating& seating, uint32_t order, PrecedenceStudy& study) {
  study.agents.resize(seating.size());
  for (AgentIndex agent(0); agent.value() < seating.size(); ++agent) {
    PrecedenceStudy::AgentRange& range = study.agents[agent];
    const Seat& seat = seating[agent];
    if (order == 0 || PlaceOf(seat) < PlaceOf(range.best))
      range = {seat, range.worst, order, range.worst_order};
    if (order == 0 || PlaceOf(seat) > PlaceOf(range.worst))
      range = {range.best, seat, range.best_order, order};
  }
}

}  // namespace

absl::StatusOr<PrecedenceStudy> StudyPrecedence(const Market& market,
                                                std::span<const SlotOrder> orders,
                                                const StudyPlan& plan, const Execution& execution) {
  RETURN_IF_ERROR(CheckOrders(market, orders));

  ASSIGN_OR_RETURN(const Grouping grouping, Grouping::Of(std::array{&market}, execution));
  PrecedenceStudy study{.groups = grouping.labels()};
  const std::vector<Estimate> zeros(study.groups.size());
  RETURN_IF_ERROR(execution.Reserve(market.agents().size() * sizeof(PrecedenceStudy::AgentRange) +
                                    orders.size() * zeros.size() * 2 * sizeof(Estimate)));
  for (const SlotOrder& order : orders) {
    RETURN_IF_ERROR(execution.Check());
    const std::vector<GroupIndex> arrangement = Arrange(market, order);
    if (std::string obstacle = Obstacle(market, arrangement); !obstacle.empty()) {
      study.skipped.push_back({order, std::move(obstacle)});
    } else {
      study.solved.push_back({order, std::ranges::is_sorted(arrangement), zeros, zeros});
    }
  }

  const size_t count = study.solved.size();
  std::vector<uint32_t> under_first;
  const auto solve = [&](size_t task, const Execution& inner) {
    return SolveUnder(market, study.solved[task % count].order, grouping,
                      plan.Seed(market, task / count), inner);
  };
  const auto fold = [&](size_t task, const Tally& tally) {
    study.lottery_mattered |= tally.tie;
    study.unstable += tally.unstable;
    if (task < count) WidenRanges(tally.seating, task, study);
    if (task % count == 0) under_first = tally.by_group;
    PrecedenceStudy::Solved& solved = study.solved[task % count];
    for (size_t group = 0; group < zeros.size(); ++group) {
      solved.seats[group].Add(tally.by_group[group]);
      solved.change[group].Add(static_cast<double>(tally.by_group[group]) - under_first[group]);
    }
    solved.matched.Add(std::accumulate(tally.by_group.begin(), tally.by_group.end(), 0.0));
    AddCounts(tally.by_choice, task / count, solved.matched_by_choice);
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(RunTasks(count * plan.lotteries(), Mechanism(market).working_bytes(), plan,
                           execution, solve, fold));
  return study;
}

}  // namespace slotmatch
