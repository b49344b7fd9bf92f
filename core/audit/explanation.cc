#include "core/audit/explanation.h"

#include "absl/strings/str_cat.h"
#include "core/audit/naming.h"
#include "core/base/text.h"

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
      : market_(market), clearing_(clearing), discretion_(market, agent) {}

  Decision Decide(const Contract& contract, GroupIndex index, bool admitted) const {
    Decision decision{.contract = contract, .group = index};
    if (index.exists()) {
      const SlotGroup& group = market_.group(index);
      const Standing& standing = clearing_.standings[index];
      decision.capacity = standing.capacity;
      decision.filled = standing.filled;
      if (!Accepts(group, contract)) {
        decision.reason = Reason::kNotEligible;
        if (group.rule != nullptr) AddFailedTest(*group.rule->eligible, decision);
      } else if (!standing.full()) {
        decision.reason = Reason::kAdmittedWithRoom;
      } else if (standing.capacity > 0) {
        decision.reason = !admitted                                 ? Reason::kBeaten
                          : standing.cutoff.index == contract.index ? Reason::kAdmittedAtCutoff
                                                                    : Reason::kAdmittedAboveCutoff;
        AddComparison(group, standing.cutoff, decision);
      }
    }
    decision.text = DecisionText(market_, decision);
    return decision;
  }

 private:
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
    decision.comparison = Priorities(market_, clearing_.lottery).Compare(group, contract, cutoff);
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
  Discretion discretion_;
};

std::string Headline(const Market& market, AgentIndex agent, const Seat& seat) {
  const absl::string_view id = market.id(agent);
  if (seat.matched()) {
    const Contract contract = market.contract(agent, seat.choice);
    return absl::StrCat(id, " got their ", Ordinal(seat.choice), " choice, ",
                        PlaceName(market.id(contract.branch), market.terms(contract)), ".");
  }
  const uint32_t listed = market.list_length(agent);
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
  const auto size = [](const ShownValue& value) { return value ? ValueText(*value).size() : 0; };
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
  if (!memory.Add(600 + 6 * explanation.text.size())) return memory.Check();
  const uint32_t last = market.preferred_count(agent, seat) + seat.matched();
  for (uint32_t choice = 1; choice <= last; ++choice) {
    const Contract contract = market.contract(agent, choice);
    IndexRange<GroupIndex> groups = market.groups(contract.branch);
    if (groups.empty())
      explanation.refusals.push_back(explainer.Decide(contract, GroupIndex::None(), false));
    if (choice == seat.choice) groups.last = seat.group + 1;
    for (const GroupIndex group : groups) {
      const bool admitted = choice == seat.choice && group == seat.group;
      Decision decision = explainer.Decide(contract, group, admitted);
      if (!memory.Add(BytesOf(market, decision))) return memory.Check();
      (admitted ? explanation.admission.emplace() : explanation.refusals.emplace_back()) =
          std::move(decision);
    }
  }
  return explanation;
}

}  // namespace slotmatch
