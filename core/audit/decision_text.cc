// Puts a decision into words that a parent could read.

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "core/audit/explanation.h"
#include "core/audit/naming.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

std::string Say(const ShownValue& value) {
  if (!value) return "withheld";
  if (std::holds_alternative<std::monostate>(*value)) return "missing";
  if (const auto* flag = std::get_if<bool>(&*value)) return *flag ? "yes" : "no";
  return std::holds_alternative<double>(*value) ? ValueText(*value) : Quote(ValueText(*value));
}

std::string OneLine(absl::string_view rule) {
  return Printable(absl::StrReplaceAll(rule, {{"\n", " "}, {"\r", ""}, {"\t", " "}}));
}

// Whether it starts as 2024-01-31 or 09:05 does.
bool IsMoment(const ShownValue& value) {
  const auto* text = value ? std::get_if<absl::string_view>(&*value) : nullptr;
  if (text == nullptr) return false;
  std::string shape(text->substr(0, 10));
  std::ranges::replace_if(shape, absl::ascii_isdigit, '0');
  return shape == "0000-00-00" || shape.starts_with("00:00");
}

std::string Direction(const Decision::Key& key) {
  const auto has = [&]<typename T>(T) {
    return (key.value && std::holds_alternative<T>(*key.value)) ||
           (key.cutoff_value && std::holds_alternative<T>(*key.cutoff_value));
  };
  if (has(std::monostate())) return "a missing value comes last";
  if (has(true)) return key.descending ? "yes comes first" : "no comes first";
  if (has(0.0)) return key.descending ? "higher comes first" : "lower comes first";
  if (IsMoment(key.value) && IsMoment(key.cutoff_value))
    return key.descending ? "later comes first" : "earlier comes first";
  return key.descending ? "later in the alphabet comes first"
                        : "earlier in the alphabet comes first";
}

// `score (712) and sibling (no)`, for the first `count` keys.
std::string Values(const Decision& decision, size_t count) {
  return absl::StrJoin(decision.keys.begin(), decision.keys.begin() + count, " and ",
                       [](std::string* out, const Decision::Key& key) {
                         absl::StrAppend(out, OneLine(key.text), " (", Say(key.value), ")");
                       });
}

std::string Grounds(const Decision& decision, const std::string& who) {
  const Comparison& comparison = decision.comparison;
  if (comparison.decider == Decider::kRanking) {
    return absl::StrCat("On their priority list ", who, " is number ", decision.rank,
                        ", and the last one admitted was number ", decision.cutoff_rank, ".");
  }
  const size_t tied =
      comparison.decider == Decider::kSortKey ? comparison.key : decision.keys.size();
  const std::string tie = tied == 0 ? ""
                                    : absl::StrCat("There was a tie with the last one admitted on ",
                                                   Values(decision, tied), ". ");
  if (comparison.decider == Decider::kSortKey) {
    const Decision::Key& key = decision.keys[comparison.key];
    return absl::StrCat(tie, "What decided was ", OneLine(key.text), ": ", Say(key.value), " for ",
                        who, " and ", Say(key.cutoff_value), " for the last one admitted, and ",
                        Direction(key), ".");
  }
  if (comparison.decider == Decider::kLottery) {
    return absl::StrCat(tie, "The lottery decided: ", who, " drew ", decision.lottery_number,
                        " and the last one admitted drew ", decision.cutoff_lottery_number,
                        ", and the lower number wins.");
  }
  return absl::StrCat(tie, "The lottery numbers were equal too, so the order of ids decided.");
}

// The agent was outranked on these terms, and then won the group's last seat on others.
std::string OutrankedThenAdmitted(const Market& market, const Decision& decision,
                                  const std::string& who) {
  const Contract& held = decision.own_cutoff;
  std::string text = absl::StrCat("others had higher priority than ", who, " on these terms. ", who,
                                  " then won a seat there as ",
                                  PlaceName(market.id(held.branch), market.terms(held)));
  if (decision.comparison.decider == Decider::kSortKey) {
    const Decision::Key& key = decision.keys[decision.comparison.key];
    absl::StrAppend(&text, ", where ", OneLine(key.text), " is ", Say(key.cutoff_value),
                    " and not ", Say(key.value));
  }
  return text + ".";
}

std::string Ineligibility(const Decision& decision, const std::string& who) {
  if (decision.failed_test.empty())
    return absl::StrCat("their priority list does not include this application by ", who, ".");
  std::string text = absl::StrCat("they require ", OneLine(decision.failed_test));
  for (size_t i = 0; i < decision.tested_values.size(); ++i) {
    const Decision::Tested& tested = decision.tested_values[i];
    absl::StrAppend(&text, i == 0 ? absl::StrCat(", but for ", who, " ") : " and ",
                    OneLine(tested.name), " is ", Say(tested.value));
  }
  return text + ".";
}

}  // namespace

std::string DecisionText(const Market& market, const Decision& decision) {
  const Contract& contract = decision.contract;
  const std::string who = PlaceName(market.id(contract.agent), "");
  const std::string place = PlaceName(market.id(contract.branch), market.terms(contract));
  if (!decision.group.exists()) return absl::StrCat(place, " has no seats.");
  const std::string seats =
      market.groups(contract.branch).size() == 1
          ? absl::StrCat("At ", place)
          : absl::StrCat("At ", place, ", among the ", Quote(market.id(decision.group)), " seats");
  const std::string all = decision.capacity == 1 ? "the only seat"
                          : decision.capacity == 2
                              ? "both seats"
                              : absl::StrCat("all ", Count(decision.capacity, "seat"));
  const std::string one_of =
      decision.capacity == 1 ? all : absl::StrCat("one of ", Count(decision.capacity, "seat"));
  switch (decision.reason) {
    case Reason::kNotEligible:
      return absl::StrCat(seats, ", ", who, " was not eligible: ", Ineligibility(decision, who));
    case Reason::kNoSeats:
      return absl::StrCat(seats, ", there were no seats to give.");
    case Reason::kBeaten:
      if (decision.own_cutoff.exists())
        return absl::StrCat(seats, ", ", OutrankedThenAdmitted(market, decision, who));
      return absl::StrCat(seats, ", ", all, " went to ",
                          decision.capacity == 1 ? "an application" : "applications",
                          " with higher priority. ", Grounds(decision, who));
    case Reason::kAdmittedWithRoom:
      return absl::StrCat(seats, ", ", who, " was eligible and there was room: ", decision.filled,
                          " of ", Count(decision.capacity, "seat"), " filled.");
    case Reason::kAdmittedAboveCutoff:
      return absl::StrCat(seats, ", ", who, " had high enough priority for ", one_of, ". ",
                          Grounds(decision, who));
    case Reason::kAdmittedAtCutoff:
      return absl::StrCat(
          seats, ", ", who, " got ",
          decision.capacity == 1 ? all : "the last of " + Count(decision.capacity, "seat"),
          ", with ",
          decision.rank != 0 ? absl::StrCat("number ", decision.rank, " on their priority list")
                             : absl::StrCat(Values(decision, decision.keys.size()),
                                            decision.keys.empty() ? "" : " and ", "lottery number ",
                                            decision.lottery_number),
          ". Nobody left waiting has higher priority.");
  }
  return "";
}

}  // namespace slotmatch
