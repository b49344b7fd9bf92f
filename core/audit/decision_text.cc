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
  if (IsPlainText(rule)) return Printable(rule);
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

// "the only seat", "both seats", "all 30 seats".
std::string AllSeats(int64_t seats) {
  return seats == 1   ? "the only seat"
         : seats == 2 ? "both seats"
                      : absl::StrCat("all ", Count(seats, "seat"));
}

// Who has the seats that were not open to contest.
const char* Keepers(const Market& market) {
  return !market.policies().stages ? "held from an earlier round"
         : market.policies().held  ? "held from an earlier round or given in an earlier stage"
                                   : "given in an earlier stage";
}

std::string Beaten(const Market& market, const Decision& decision, const std::string& who) {
  if (decision.own_cutoff.exists()) return OutrankedThenAdmitted(market, decision, who);
  const int64_t open = decision.capacity - decision.kept;
  std::string text =
      decision.kept == 0
          ? AllSeats(open)
          : absl::StrCat(Count(decision.kept, "seat"), decision.kept == 1 ? " was " : " were ",
                         Keepers(market), ", and the ",
                         open == 1 ? "other one" : absl::StrCat("other ", open));
  absl::StrAppend(&text, " went to ", open == 1 ? "an application" : "applications",
                  " with higher priority");
  if (!market.group(decision.group).minimums.empty()) text += " or needed for a minimum";
  return absl::StrCat(text, ". ", Grounds(decision, who));
}

std::string AtCutoff(const Decision& decision, const std::string& who, const std::string& of_pool) {
  return absl::StrCat(
      who, " got ",
      decision.capacity == 1 ? AllSeats(1) : "the last of " + Count(decision.capacity, "seat"),
      of_pool, ", with ",
      decision.rank != 0 ? absl::StrCat("number ", decision.rank, " on their priority list")
                         : absl::StrCat(Values(decision, decision.keys.size()),
                                        decision.keys.empty() ? "" : " and ", "lottery number ",
                                        decision.lottery_number),
      ".");
}

std::string OnTie(const Market& market, const Decision& decision, const std::string& who) {
  const bool twins = market.group(decision.group).ties == TieRule::kTwins;
  return absl::StrCat(
      who, " tied for the last seat", decision.keys.empty() ? "" : " on ",
      Values(decision, decision.keys.size()),
      twins ? " with a member of their family, who shares their lottery number" : "",
      ". All who tie", twins ? " in that way" : "", " are admitted",
      decision.filled > decision.capacity ? absl::StrCat(", which made ", decision.filled, " for ",
                                                         Count(decision.capacity, "seat"))
                                          : "",
      ".");
}

// What follows "At north, ".
std::string Answer(const Market& market, const Decision& decision, const std::string& who) {
  const std::string of_pool = decision.pool == nullptr
                                  ? ""
                                  : absl::StrCat(" shared in the pool ", Quote(decision.pool->id));
  const auto grounds = [&] {
    return decision.comparison.decider == Decider::kNone ? "" : " " + Grounds(decision, who);
  };
  switch (decision.reason) {
    case Reason::kNotEligible:
      return absl::StrCat(who, " was not eligible: ", Ineligibility(decision, who));
    case Reason::kBeaten:
      return Beaten(market, decision, who);
    case Reason::kAdmittedWithRoom:
      return absl::StrCat(who, " was eligible and there was room: ", decision.filled, " of ",
                          Count(decision.capacity, "seat"), " filled.");
    case Reason::kAdmittedAboveCutoff:
      return absl::StrCat(
          who, " had high enough priority for ",
          decision.capacity == 1 ? AllSeats(1) : "one of " + Count(decision.capacity, "seat"),
          of_pool, ".", grounds());
    case Reason::kAdmittedAtCutoff:
      // A larger party, an agent of another stage, or one whom a full branch refused may be waiting
      // with higher priority.
      return AtCutoff(decision, who, of_pool) + (market.policies().parties ||
                                                         market.policies().stages ||
                                                         market.policies().held || !of_pool.empty()
                                                     ? ""
                                                     : " Nobody left waiting has higher priority.");
    case Reason::kKept:
      return absl::StrCat(who, " already held this seat, and a held seat is never taken away.");
    case Reason::kAdmittedOnTie:
      return OnTie(market, decision, who);
    case Reason::kAdmittedForMinimum:
      if (decision.minimum == nullptr)
        return absl::StrCat(
            who, " counts for several minimums, and was needed to meet them when their turn came.");
      return absl::StrCat(who, " counts for the minimum ", Quote(decision.minimum->id), " of ",
                          Count(decision.minimum->count, "seat"),
                          ", and was needed to meet the minimums when their turn came.");
    case Reason::kPlacedByFallback:
      return absl::StrCat(
          "a seat was left after every list had been tried. It was the first open to ", who,
          " in the order in which such seats are given", decision.keys.empty() ? "" : ", with ",
          Values(decision, decision.keys.size()), ".");
    case Reason::kSeatsHeld:
      return absl::StrCat(AllSeats(decision.capacity), decision.capacity == 1 ? " was " : " were ",
                          Keepers(market), ".");
    case Reason::kBranchFull:
      return absl::StrCat("no seat could be given to ", who, ": with those ", Keepers(market),
                          ", all of the branch's were in use.", grounds());
    case Reason::kPartyTooLarge:
      return absl::StrCat(who, "'s party needs ",
                          Count(market.size(decision.contract.agent), "seat"), ", and ",
                          decision.seats_left, decision.seats_left == 1 ? " was" : " were",
                          " left when its turn came.");
    case Reason::kPoolFull:
      if (decision.capacity == 0) return absl::StrCat("there were no seats", of_pool, ".");
      return absl::StrCat(AllSeats(decision.capacity), of_pool,
                          decision.capacity == 1 ? " was" : " were", " taken before ", who,
                          "'s turn came.", grounds());
    case Reason::kKeptForMinimums:
      return absl::StrCat("every seat that was left went to meet a minimum, and ", who,
                          " counted for none that was still unmet.");
    case Reason::kUnstable:
      return absl::StrCat(who,
                          " has the priority for a seat, but no way was found to give it and keep "
                          "every party together.");
    case Reason::kSeatedEarlier:
      return absl::StrCat(
          who, " was not considered on these terms, having a seat there that is filled first.");
    default:
      return "there were no seats to give.";
  }
}

}  // namespace

std::string DecisionText(const Market& market, const Decision& decision) {
  const Contract& contract = decision.contract;
  const std::string who = PlaceName(market.id(contract.agent), "");
  if (decision.reason == Reason::kDeclined)
    return absl::StrCat(who,
                        " gave up a seat in an earlier round, and so was not placed anywhere that "
                        "they did not list.");
  if (decision.reason == Reason::kNoFallbackSeat)
    return absl::StrCat(
        "Among the places that ", who, " did not list, none that is open to them had ",
        market.size(contract.agent) == 1 ? "a seat"
                                         : Count(market.size(contract.agent), "seat") + " together",
        " left when their turn came.");
  const std::string place = PlaceName(market.id(contract.branch), market.terms(contract));
  if (decision.reason == Reason::kNotOffered)
    return absl::StrCat(who, " accepted their seat as final, and so no longer waits for ", place,
                        ".");
  if (!decision.group.exists()) return absl::StrCat(place, " has no seats.");
  const std::string among =
      market.groups(contract.branch).size() == 1
          ? ""
          : absl::StrCat(", among the ", Quote(market.id(decision.group)), " seats");
  return absl::StrCat("At ", place, among, ", ", Answer(market, decision, who),
                      decision.freed_later ? " A holder in a later stage has since left a seat "
                                             "there, which is open in the next round."
                                           : "");
}

}  // namespace slotmatch
