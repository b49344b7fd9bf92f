// The RPCs that solve a market many times: Compare, Precedence and Simulate.

#include <cmath>

#include "core/base/limit.h"
#include "core/study/comparison.h"
#include "core/study/grouping.h"
#include "core/study/precedence.h"
#include "core/study/simulation.h"
#include "server/service/encoder.h"
#include "server/service/handlers.h"
#include "server/service/market_decoder.h"

namespace slotmatch {
namespace {

constexpr absl::string_view kOneLottery =
    "the result comes from one lottery, so a small difference may be luck; ask for draws to "
    "average over many";

void WarnOfUnstable(uint32_t solves, Repeated<std::string>* warnings) {
  if (solves == 0) return;
  *warnings->Add() =
      absl::StrCat("no stable way to seat the parties was found in ", Count(solves, "solve"),
                   "; the results count the unstable outcomes given in their place");
}

absl::StatusOr<StudyPlan> PlanOf(uint32_t draws, const Call& call) {
  if (draws > call.limits.max_draws) return LimitError("max-draws", call.limits.max_draws, "draws");
  return StudyPlan{draws, call.progress};
}

void Write(const Estimate& estimate, v1::Estimate* out) {
  out->set_mean(estimate.mean());
  out->set_standard_error(estimate.standard_error());
}

void Write(const std::vector<Estimate>& estimates, Repeated<v1::Estimate>* out) {
  for (const Estimate& estimate : estimates) Write(estimate, out->Add());
}

void Write(const Contrast& contrast, v1::Contrast* out) {
  Write(contrast.a, out->mutable_a());
  Write(contrast.b, out->mutable_b());
  Write(contrast.difference, out->mutable_difference());
}

void Write(const Movement& movement, v1::Movement* out) {
  Write(movement[kBetter], out->mutable_better());
  Write(movement[kWorse], out->mutable_worse());
  Write(movement[kOtherSlot], out->mutable_other_slot());
  Write(movement[kSame], out->mutable_same());
  Write(movement[kIncomparable], out->mutable_incomparable());
}

void Write(const SlotOrder& order, Encoder& encoder, v1::SlotOrder* out) {
  for (const absl::string_view slot : order) encoder.Text(slot, out->add_slots());
}

void WriteSeats(const PolicyComparison& comparison, bool with_sum, Encoder& encoder,
                v1::CompareResponse& response) {
  const auto write = [&](const SeatContrast& row, absl::string_view branch, absl::string_view group,
                         v1::SeatContrast* out) {
    if (!encoder.memory().Add(600)) return;
    encoder.Text(branch, out->mutable_branch());
    encoder.Text(group, out->mutable_group());
    Write(row.seats, out->mutable_seats());
    if (with_sum) Write(row.sum, out->mutable_sum());
  };
  write(comparison.total, "", "", response.mutable_total());
  for (size_t i = 0; i < comparison.by_branch.size(); ++i)
    write(comparison.by_branch[i], comparison.branches[i], "", response.add_by_branch());
  for (size_t i = 0; i < comparison.by_group.size(); ++i) {
    v1::SeatContrast* out = response.add_by_group();
    write(comparison.by_group[i], "", comparison.groups[i], out);
    if (!comparison.movement_by_group.empty())
      Write(comparison.movement_by_group[i], out->mutable_movement());
  }
  for (const auto& [key, row] : comparison.by_branch_and_group) {
    if (encoder.ok())
      write(row, comparison.branches[key.first], comparison.groups[key.second],
            response.add_by_branch_and_group());
  }
  for (const Contrast& choice : comparison.matched_by_choice)
    Write(choice, response.add_matched_by_choice());
}

absl::Status WriteChanges(const Market& a, const Market& b, const PolicyComparison& comparison,
                          const v1::CompareRequest& request, const Execution& execution,
                          v1::CompareResponse& response) {
  const double draws = std::max(request.draws(), 1U);
  Encoder of_a(a, execution), of_b(b, execution);
  for (const AgentIndex index : a.agents()) {
    const PolicyComparison::Agent& agent = comparison.agents[index];
    if (agent.times[kSame] == draws && !request.include_unchanged()) continue;
    if (!of_a.memory().Add(150) || !of_b.ok()) break;
    v1::AgentChange& out = *response.add_changes();
    of_a.Text(a.id(index), out.mutable_agent());
    const auto& [seat_a, seat_b] = agent.first_seats;
    if (seat_a.matched()) of_a.Write(a.contract(index, seat_a), seat_a.group, out.mutable_a());
    if (seat_b.matched()) of_b.Write(b.contract(agent.in_b, seat_b), seat_b.group, out.mutable_b());
    out.set_better(agent.times[kBetter] / draws);
    out.set_worse(agent.times[kWorse] / draws);
    out.set_other_slot(agent.times[kOtherSlot] / draws);
    out.set_incomparable(agent.times[kIncomparable] / draws);
  }
  RETURN_IF_ERROR(of_a.status());
  return of_b.status();
}

absl::StatusOr<std::vector<SlotOrder>> OrdersOf(const v1::PrecedenceRequest& request,
                                                const Market& market, const Limits& limits) {
  if (request.orders().empty())
    return AllOrders(market, {request.slots().begin(), request.slots().end()}, limits.max_orders);
  if (!request.slots().empty()) return FieldError("orders", "is set as well as slots; use one");
  if (static_cast<size_t>(request.orders_size()) > limits.max_orders)
    return LimitError("max-orders", limits.max_orders, "orders");
  std::vector<SlotOrder> orders;
  for (const v1::SlotOrder& order : request.orders())
    orders.emplace_back(order.slots().begin(), order.slots().end());
  return orders;
}

void WriteRanges(const PrecedenceStudy& study, Encoder& encoder, v1::PrecedenceResponse& response) {
  for (size_t group = 0; group < study.groups.size() && !study.solved.empty() && encoder.ok();
       ++group) {
    const auto seats = [&](const PrecedenceStudy::Solved& solved) {
      return solved.seats[group].mean();
    };
    const PrecedenceStudy::Solved& best = *std::ranges::max_element(study.solved, {}, seats);
    const PrecedenceStudy::Solved& worst = *std::ranges::min_element(study.solved, {}, seats);
    v1::GroupRange& range = *response.add_ranges();
    encoder.Text(study.groups[group], range.mutable_group());
    Write(best.order, encoder, range.mutable_best());
    Write(best.seats[group], range.mutable_most());
    Write(worst.order, encoder, range.mutable_worst());
    Write(worst.seats[group], range.mutable_fewest());
  }
}

void WriteAgentRanges(const Market& market, const PrecedenceStudy& study, Encoder& encoder,
                      v1::PrecedenceResponse& response) {
  for (AgentIndex agent(0); agent.value() < study.agents.size() && encoder.memory().Add(100);
       ++agent) {
    const PrecedenceStudy::AgentRange& range = study.agents[agent];
    v1::AgentRange& out = *response.add_agents();
    encoder.Text(market.id(agent), out.mutable_agent());
    if (range.best.matched())
      encoder.Write(market.contract(agent, range.best), GroupIndex::None(), out.mutable_best());
    if (range.worst.matched())
      encoder.Write(market.contract(agent, range.worst), GroupIndex::None(), out.mutable_worst());
    out.set_best_order(range.best_order);
    out.set_worst_order(range.worst_order);
  }
}

void WriteChances(const Market& market, const Simulation& simulation, uint32_t draws,
                  Encoder& encoder, v1::SimulateResponse& response) {
  const auto add = [&](AgentIndex agent, uint32_t times) -> v1::Chance& {
    v1::Chance& chance = *response.add_chances();
    const double share = static_cast<double>(times) / draws;
    encoder.Text(market.id(agent), chance.mutable_agent());
    chance.set_probability(share);
    chance.set_standard_error(std::sqrt(share * (1 - share) / draws));
    return chance;
  };
  auto unlisted = simulation.unlisted_wins.begin();
  for (const AgentIndex agent : market.agents()) {
    if (!encoder.memory().Add(size_t{100} * (market.list_length(agent) + 1))) return;
    uint32_t unmatched = draws;
    for (uint32_t choice = 1; choice <= market.list_length(agent); ++choice) {
      const Contract contract = market.contract(agent, choice);
      unmatched -= simulation.wins[contract.index];
      v1::Chance& chance = add(agent, simulation.wins[contract.index]);
      encoder.Text(market.id(contract.branch), chance.mutable_branch());
      if (const absl::string_view terms = market.terms(contract); !terms.empty())
        encoder.Text(terms, chance.mutable_terms());
      chance.set_choice(choice);
    }
    for (; unlisted != simulation.unlisted_wins.end() && unlisted->first.first == agent &&
           encoder.memory().Add(100);
         ++unlisted) {
      const Contract contract = market.unlisted(agent, unlisted->first.second);
      unmatched -= unlisted->second;
      v1::Chance& chance = add(agent, unlisted->second);
      encoder.Text(market.id(contract.branch), chance.mutable_branch());
      encoder.Text(market.terms(contract), chance.mutable_terms());
    }
    add(agent, unmatched);
  }
}

void WriteSpread(GroupIndex group, const CutoffSpread& spread, double draws, Encoder& encoder,
                 v1::CutoffSpread& out) {
  Write(spread.capacity, out.mutable_capacity());
  Write(spread.filled, out.mutable_filled());
  out.set_full_share(spread.times_full / draws);
  out.set_lottery_share(spread.times_tied / draws);
  if (!spread.quantiles) return;
  const std::array fields = {out.mutable_strictest(), out.mutable_p05(), out.mutable_median(),
                             out.mutable_p95(), out.mutable_loosest()};
  for (size_t i = 0; i < fields.size(); ++i) {
    const DrawnCutoff& cutoff = (*spread.quantiles)[i];
    encoder.WriteCutoff(group, cutoff.contract, cutoff.lottery_number, cutoff.tie, fields[i]);
  }
}

}  // namespace

absl::Status Handle(const v1::CompareRequest& request, Call& call, v1::CompareResponse& response) {
  ASSIGN_OR_RETURN(const StudyPlan plan, PlanOf(request.draws(), call));
  const std::vector<BuildOptions::Extra> extras = {{"group_by", request.group_by()},
                                                   {"sum", request.sum()}};
  ASSIGN_OR_RETURN(const Market a, DecodeMarket(request.market_a(), call, {"market_a", extras}));
  ASSIGN_OR_RETURN(const Market b, DecodeMarket(request.market_b(), call, {"market_b", extras}));
  ASSIGN_OR_RETURN(const PolicyComparison comparison, ComparePolicies(a, b, plan, call.execution));

  response.set_draws(request.draws());
  response.set_group_by(request.group_by());
  response.set_sum(request.sum());
  response.set_agents(a.agents().size());
  for (const std::string& warning : a.data().warnings)
    response.add_warnings("market A: " + warning);
  for (const std::string& warning : b.data().warnings)
    response.add_warnings("market B: " + warning);
  if (a.data().seed != b.data().seed)
    response.add_warnings(
        "the markets have different lottery seeds, so luck differs as well as policy");
  if (comparison.lottery_mattered && plan.draws == 0)
    response.add_warnings(std::string(kOneLottery));
  WarnOfUnstable(comparison.unstable, response.mutable_warnings());
  Write(comparison.movement, response.mutable_movement());
  Encoder encoder(a, call.execution);
  WriteSeats(comparison, a.data().extras[kSumExtra].has_value(), encoder, response);
  RETURN_IF_ERROR(encoder.status());
  return WriteChanges(a, b, comparison, request, call.execution, response);
}

absl::Status Handle(const v1::PrecedenceRequest& request, Call& call,
                    v1::PrecedenceResponse& response) {
  ASSIGN_OR_RETURN(const StudyPlan plan, PlanOf(request.draws(), call));
  ASSIGN_OR_RETURN(
      const Market market,
      DecodeMarket(request.market(), call, {.extras = {{"group_by", request.group_by()}}}));
  if (!market.data().extras[kGroupByExtra]) return FieldError("group_by", "is required");
  ASSIGN_OR_RETURN(const std::vector<SlotOrder> orders, OrdersOf(request, market, call.limits));
  ASSIGN_OR_RETURN(const PrecedenceStudy study,
                   StudyPrecedence(market, orders, plan, call.execution));

  response.set_draws(request.draws());
  response.set_group_by(request.group_by());
  WriteWarnings(market.data().warnings, response.mutable_warnings());
  if (study.lottery_mattered && plan.draws == 0) response.add_warnings(std::string(kOneLottery));
  WarnOfUnstable(study.unstable, response.mutable_warnings());
  if (study.solved.size() == 1)
    response.add_warnings("only one order was solved, which cannot show whether the order matters");
  Encoder encoder(market, call.execution);
  for (const PrecedenceStudy::Solved& solved : study.solved) {
    if (!encoder.memory().Add(study.groups.size() * 200)) break;
    v1::OrderOutcome& out = *response.add_orders();
    Write(solved.order, encoder, out.mutable_order());
    out.set_current(solved.current);
    Write(solved.matched, out.mutable_matched());
    Write(solved.matched_by_choice, out.mutable_matched_by_choice());
    for (size_t group = 0; group < study.groups.size(); ++group) {
      v1::GroupSeats& seats = *out.add_groups();
      encoder.Text(study.groups[group], seats.mutable_group());
      Write(solved.seats[group], seats.mutable_seats());
      Write(solved.change[group], seats.mutable_change());
    }
  }
  for (const PrecedenceStudy::Skipped& skipped : study.skipped) {
    if (!encoder.ok()) break;
    v1::SkippedOrder& out = *response.add_skipped();
    Write(skipped.order, encoder, out.mutable_order());
    out.set_reason(skipped.reason);
  }
  WriteRanges(study, encoder, response);
  if (request.include_agents()) WriteAgentRanges(market, study, encoder, response);
  return encoder.status();
}

absl::Status Handle(const v1::SimulateRequest& request, Call& call,
                    v1::SimulateResponse& response) {
  if (request.draws() == 0) return FieldError("draws", "must be at least 1");
  ASSIGN_OR_RETURN(const StudyPlan plan, PlanOf(request.draws(), call));
  ASSIGN_OR_RETURN(const Market market, DecodeMarket(request.market(), call));
  ASSIGN_OR_RETURN(const Simulation simulation, Simulate(market, plan, call.execution));

  response.set_draws(request.draws());
  WriteWarnings(market.data().warnings, response.mutable_warnings());
  WarnOfUnstable(simulation.unstable, response.mutable_warnings());
  Write(simulation.matched_by_choice, response.mutable_matched_by_choice());
  Write(simulation.unmatched, response.mutable_unmatched());
  Encoder encoder(market, call.execution);
  WriteChances(market, simulation, plan.draws, encoder, response);
  for (const GroupIndex group : market.groups()) {
    if (!encoder.memory().Add(600)) break;
    v1::CutoffSpread& out = *response.add_cutoffs();
    encoder.Text(market.id(market.group(group).branch), out.mutable_branch());
    encoder.Text(market.id(group), out.mutable_slot());
    WriteSpread(group, simulation.cutoffs[group], plan.draws, encoder, out);
  }
  return encoder.status();
}

}  // namespace slotmatch
