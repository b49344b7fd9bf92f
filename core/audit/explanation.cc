#include "core/audit/explanation.h"

#include <bit>

#include "absl/strings/str_cat.h"
#include "core/audit/naming.h"
#include "core/base/text.h"
#include "core/priority/offer_list.h"

namespace slotmatch {
namespace {

// Keeps other agents' ids out of what one agent is shown. They could come from `agent.id`, from a
// text attribute such as a twin's id, or from a literal that a rule compares with either.
class Discretion {
 public:
  Discretion(const Market& market, AgentIndex reader) : market_(market), reader_(reader) {}

  // `whole` is the test or key that `expression` is part of.
  ShownValue Value(const Expression& expression, const Expression& whole,
                   const Contract& contract) const {
    const ValueView value = market_.Decode(expression, expression.Evaluate(contract));
    return MayNamePeople(expression) && IsOthersId(value, whole) ? ShownValue() : value;
  }

  std::string Text(const Expression& expression) const {
    if (!MayNamePeople(expression)) return std::string(expression.source);
    std::string text;
    const char* copied = expression.source.begin();
    expression.Walk([&](const Expression& node) {
      if (node.op != Op::kText || !IsOthersId(market_.Decode(node, node.constant), expression))
        return;
      text.append(copied, node.source.begin()).append("(withheld)");
      copied = node.source.end();
    });
    return text.append(copied, expression.source.end());
  }

 private:
  // Terms and branch ids are never people, even where they are spelt like an agent's id.
  static bool MayNamePeople(const Expression& expression) {
    bool may = false;
    expression.Walk([&](const Expression& node) {
      may |= IsName(node.op) && node.op != Op::kTerms && node.op != Op::kBranchId;
    });
    return may;
  }

  // In `home = branch.id`, a home of "2" is school 2, even if there is also a pupil 2.
  static bool ComparesBranches(const Expression& test) {
    return (test.op == Op::kEqual || test.op == Op::kNotEqual || test.op == Op::kIn ||
            test.op == Op::kNotIn) &&
           std::ranges::any_of(test.operands,
                               [](const Expression& side) { return side.op == Op::kBranchId; }) &&
           std::ranges::all_of(test.operands, [](const Expression& side) {
             return side.operands.empty() && side.op != Op::kAgentId;
           });
  }

  bool IsOthersId(const ValueView& value, const Expression& whole) const {
    const auto* text = std::get_if<absl::string_view>(&value);
    if (text == nullptr || (ComparesBranches(whole) && market_.FindBranch(*text).exists()))
      return false;
    const AgentIndex agent = market_.FindAgent(*text);
    return agent.exists() && agent != reader_;
  }

  const Market& market_;
  AgentIndex reader_;
};

const Expression* FirstFailure(const Expression& test, const Contract& contract) {
  if (test.op != Op::kAnd) return &test;
  for (const Expression& part : test.operands) {
    if (!part.Holds(contract)) return FirstFailure(part, contract);
  }
  return &test;
}

class Explainer {
 public:
  Explainer(const Market& market, const Clearing& clearing, AgentIndex agent)
      : market_(market),
        clearing_(clearing),
        priorities_(clearing.priorities(market)),
        discretion_(market, agent) {}

  const Priorities& priorities() const { return priorities_; }

  // A decision that needs no grounds.
  Decision State(const Contract& contract, Reason reason) const {
    Decision decision{.contract = contract, .reason = reason};
    decision.text = DecisionText(market_, decision);
    return decision;
  }

  Decision Decide(const Contract& contract, GroupIndex index, bool admitted) const {
    const SlotGroup& group = market_.group(index);
    const Standing& standing = contract.choice == 0
                                   ? clearing_.standings[index]
                                   : clearing_.StandingFor(market_, contract.agent, index);
    Decision decision{.contract = contract,
                      .group = index,
                      .capacity = standing.capacity,
                      .filled = standing.filled,
                      .kept = standing.kept};
    if (admitted && clearing_.seating[contract.agent] == market_.held_seat(contract.agent)) {
      decision.reason = Reason::kKept;
    } else if (contract.choice == 0) {
      decision.reason = Reason::kPlacedByFallback;
      for (const auto& [expression, descending] : market_.data().fallback->order_by)
        decision.keys.push_back({discretion_.Text(expression), descending,
                                 discretion_.Value(expression, expression, contract)});
    } else if (!Accepts(group, contract)) {
      decision.reason = Reason::kNotEligible;
      if (group.eligible() != nullptr && !group.eligible()->Holds(contract))
        AddFailedTest(*group.eligible(), decision);
    } else {
      const Ruling ruling = RuleOn(priorities_, group, standing, contract);
      decision.reason = admitted ? WhyAdmitted(group, standing, ruling, decision)
                                 : WhyRefused(group, standing, ruling, decision);
      decision.freed_later =
          ruling.kind == Ruling::kGroupFull && !clearing_.standings[index].full();
    }
    decision.text = DecisionText(market_, decision);
    return decision;
  }

 private:
  void UsePool(const SlotGroup& group, Decision& decision) const {
    decision.pool = &market_.pool(group.pool);
    decision.capacity = decision.pool->count;
    decision.filled = clearing_.pools[group.pool].filled;
    decision.kept = 0;
  }

  Reason WhyAdmitted(const SlotGroup& group, const Standing& standing, const Ruling& ruling,
                     Decision& decision) const {
    if (ruling.minimum >= 0) {
      if (std::has_single_bit(market_.MinimumsFor(decision.group, decision.contract)))
        decision.minimum = &group.minimums[ruling.minimum];
      return Reason::kAdmittedForMinimum;
    }
    if (!standing.full() && !(group.pool.exists() && standing.limited))
      return Reason::kAdmittedWithRoom;
    if (!standing.full()) UsePool(group, decision);
    const Contract& cutoff = standing.full() ? standing.cutoff : standing.limit_cutoff;
    AddComparison(group, cutoff, decision);
    const bool is_cutoff = cutoff.index == decision.contract.index;
    if (AreTied(group.ties, decision.comparison) && (!is_cutoff || standing.tied_over > 0))
      return Reason::kAdmittedOnTie;
    return is_cutoff ? Reason::kAdmittedAtCutoff : Reason::kAdmittedAboveCutoff;
  }

  Reason WhyRefused(const SlotGroup& group, const Standing& standing, const Ruling& ruling,
                    Decision& decision) const {
    const Cutoff& cutoff =
        ruling.kind == Ruling::kGroupFull ? standing.cutoff : standing.limit_cutoff;
    const bool comparable = cutoff.exists() && cutoff.for_minimum == (ruling.minimum >= 0);
    switch (ruling.kind) {
      case Ruling::kTaken: {
        const Seat& seat = clearing_.seating[decision.contract.agent];
        const bool seated_here = seat.matched() && market_.group(seat.group).branch == group.branch;
        return seated_here && (seat.group < decision.group || !clearing_.unstable())
                   ? Reason::kSeatedEarlier
                   : Reason::kUnstable;
      }
      case Ruling::kTooLarge:
        decision.seats_left = ruling.seats_left;
        return Reason::kPartyTooLarge;
      case Ruling::kLimitReached:
        if (comparable && !market_.policies().parties) AddComparison(group, cutoff, decision);
        if (group.pool.exists()) UsePool(group, decision);
        return group.pool.exists() ? Reason::kPoolFull : Reason::kBranchFull;
      case Ruling::kGroupFull:
        break;
    }
    if (standing.capacity == 0) return Reason::kNoSeats;
    if (!comparable) return cutoff.exists() ? Reason::kKeptForMinimums : Reason::kSeatsHeld;
    AddComparison(group, cutoff, decision);
    return Reason::kBeaten;
  }

  void AddFailedTest(const Expression& eligible, Decision& decision) const {
    const Expression& test = *FirstFailure(eligible, decision.contract);
    decision.failed_test = discretion_.Text(test);
    absl::flat_hash_map<absl::string_view, bool> seen;
    test.Walk([&](const Expression& node) {
      if (!IsName(node.op) || std::exchange(seen[node.source], true)) return;
      decision.tested_values.push_back(
          {std::string(node.source), discretion_.Value(node, test, decision.contract)});
    });
  }

  void AddComparison(const SlotGroup& group, const Contract& cutoff, Decision& decision) const {
    const Contract& contract = decision.contract;
    decision.comparison = priorities_.Compare(group, contract, cutoff);
    if (cutoff.agent == contract.agent && cutoff.index != contract.index)
      decision.own_cutoff = cutoff;
    if (group.rule == nullptr) {
      decision.rank = group.ranking->at(contract.index);
      decision.cutoff_rank = group.ranking->at(cutoff.index);
      return;
    }
    for (const auto& [expression, descending] : group.rule->order_by) {
      decision.keys.push_back({discretion_.Text(expression), descending,
                               discretion_.Value(expression, expression, contract),
                               discretion_.Value(expression, expression, cutoff)});
    }
    decision.lottery_number = LotteryText(clearing_.lottery.Number(contract));
    decision.cutoff_lottery_number = LotteryText(clearing_.lottery.Number(cutoff));
  }

  const Market& market_;
  const Clearing& clearing_;
  const Priorities priorities_;
  Discretion discretion_;
};

std::string Headline(const Market& market, AgentIndex agent, const Seat& seat) {
  const absl::string_view id = market.id(agent);
  if (seat.matched()) {
    const Contract contract = market.contract(agent, seat);
    const std::string place = PlaceName(market.id(contract.branch), market.terms(contract));
    const Hold hold = market.hold(agent);
    if (!seat.listed()) {
      return hold.exists() ? absl::StrCat(id, " kept their seat at ", place, ".")
                           : absl::StrCat(id, " got no seat that they listed, and was placed at ",
                                          place, ".");
    }
    const std::string choice =
        absl::StrCat("their ", Ordinal(seat.choice), " choice, ", place, ".");
    if (!hold.exists()) return absl::StrCat(id, " got ", choice);
    if (hold.Is(contract)) return absl::StrCat(id, " kept ", choice);
    const Contract held = market.contract(agent, market.held_seat(agent));
    return absl::StrCat(id, " moved up from ",
                        PlaceName(market.id(held.branch), market.terms(held)), " to ", choice);
  }
  const uint32_t listed = market.list_length(agent);
  if (listed == 0 && market.declined(agent))
    return absl::StrCat(
        id, " gave up their seat in an earlier round, and had listed nothing above it.");
  if (listed == 0) return absl::StrCat(id, " listed no choices, and so has no seat.");
  return absl::StrCat(id, " has no seat: ",
                      listed == 1 ? "their one choice had none"
                                  : absl::StrCat("none of their ", listed, " choices had one"),
                      " for them.");
}

size_t BytesOf(const Market& market, const Decision& decision) {
  size_t bytes = 400 + decision.text.size() + decision.failed_test.size() +
                 market.id(decision.contract.branch).size() +
                 market.terms(decision.contract).size() +
                 (decision.group.exists() ? market.id(decision.group).size() : 0);
  const auto size = [](const ShownValue& value) {
    const auto* text = value ? std::get_if<absl::string_view>(&*value) : nullptr;
    return text != nullptr ? text->size() : sizeof(double);
  };
  for (const auto& tested : decision.tested_values)
    bytes += 80 + tested.name.size() + size(tested.value);
  for (const auto& key : decision.keys)
    bytes += 120 + key.text.size() + size(key.value) + size(key.cutoff_value);
  return 3 * bytes;
}

}  // namespace

absl::StatusOr<Explanation> Explain(const Market& market, const Clearing& clearing,
                                    AgentIndex agent, MemoryMeter& memory) {
  const Explainer explainer(market, clearing, agent);
  const Seat& seat = clearing.seating[agent];
  Explanation explanation{.text = Headline(market, agent, seat)};
  if (!memory.Add((market.policies().fallback ? 2400 : 600) + 6 * explanation.text.size()))
    return memory.Check();
  const auto add = [&](Decision decision, bool admitted) {
    const bool granted = memory.Add(BytesOf(market, decision));
    (admitted ? explanation.admission.emplace() : explanation.refusals.emplace_back()) =
        std::move(decision);
    return granted;
  };
  const OfferList list(explainer.priorities(), agent);
  if (!list.hold().final && list.first().choice > 1)
    explanation.text += " As they asked, places where their family has a seat were tried first.";
  if (list.hold().final) {
    for (uint32_t choice = 1; choice <= market.preferred_count(agent, seat); ++choice) {
      if (!add(explainer.State(market.contract(agent, choice), Reason::kNotOffered), false))
        return memory.Check();
    }
  }
  for (Contract contract = list.first(); contract.choice != 0; contract = list.after(contract)) {
    IndexRange<GroupIndex> groups = market.groups(contract.branch);
    if (groups.empty() && !add(explainer.State(contract, Reason::kNoSeats), false))
      return memory.Check();
    const bool is_own = contract.choice == seat.choice;
    if (is_own) groups.last = seat.group + 1;
    for (const GroupIndex group : groups) {
      const bool admitted = is_own && group == seat.group;
      if (!add(explainer.Decide(contract, group, admitted), admitted)) return memory.Check();
    }
    if (is_own) return explanation;
  }
  if (seat.matched()) {
    if (!add(explainer.Decide(explainer.priorities().contract(agent, seat), seat.group, true),
             true))
      return memory.Check();
  } else if (market.policies().fallback) {
    explanation.fallback = explainer.State(
        {.agent = agent}, market.declined(agent) ? Reason::kDeclined : Reason::kNoFallbackSeat);
  }
  return explanation;
}

}  // namespace slotmatch
