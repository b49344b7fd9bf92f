#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/render/phrases.h"
#include "client/render/text.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

std::string Decimal(double number, int places) {
  if (!(std::abs(number) < 1e15)) return FormatNumber(number);
  const std::string digits = absl::StrFormat("%.*f", places, std::abs(number));
  const size_t point = std::min(digits.find('.'), digits.size());
  const bool negative = number < 0 && digits.find_first_not_of("0.") != std::string::npos;
  return absl::StrCat(negative ? "-" : "", WithCommas(std::stoll(digits.substr(0, point))),
                      digits.substr(point));
}

// Writes estimates as plain numbers, or with their standard errors if there were draws.
class Figures {
 public:
  explicit Figures(uint32_t draws) : draws_(draws) {}

  std::string Of(const v1::Estimate& estimate) const {
    const bool whole = estimate.mean() == std::round(estimate.mean());
    if (draws_ < 2) return Decimal(estimate.mean(), whole ? 0 : 2);
    const int places = std::abs(estimate.mean()) < 10 && estimate.standard_error() > 0 &&
                               estimate.standard_error() < 0.095
                           ? 2
                           : 1;
    return absl::StrCat(Decimal(estimate.mean(), places), " ±",
                        Decimal(estimate.standard_error(), places));
  }
  std::string Signed(const v1::Estimate& estimate) const {
    return (estimate.mean() > 0 ? "+" : "") + Of(estimate);
  }

  std::string Basis() const {
    return draws_ == 0 ? "one lottery"
                       : absl::StrCat("means of ", Count(draws_, "draw"), ", ± one standard error");
  }

 private:
  uint32_t draws_;
};

void AppendSeats(const std::string& title, const std::vector<const v1::SeatContrast*>& rows,
                 const v1::CompareResponse& response, const TextStyle& style, std::string& out) {
  const Figures figures(response.draws());
  Grid grid(title,
            {"branch", response.group_by(), ">seats A", ">seats B", ">change", ">better", ">worse",
             ">sum A", ">sum B", ">change"},
            style);
  for (const v1::SeatContrast* row : rows) {
    const auto optional = [&](bool present, const v1::Estimate& estimate) {
      return present ? figures.Of(estimate) : "";
    };
    grid.Add({row->branch(), row->group(), figures.Of(row->seats().a()),
              figures.Of(row->seats().b()), figures.Signed(row->seats().difference()),
              optional(row->has_movement(), row->movement().better()),
              optional(row->has_movement(), row->movement().worse()),
              optional(row->has_sum(), row->sum().a()), optional(row->has_sum(), row->sum().b()),
              row->has_sum() ? figures.Signed(row->sum().difference()) : ""});
  }
  grid.AppendTo(out);
}

std::string SeatPhrase(const v1::Assignment& seat) {
  return seat.branch().empty() ? "unmatched"
                               : absl::StrCat(PlacePhrase(seat.branch(), seat.terms()), ", ",
                                              seat.slot(), " (", ChoicePhrase(seat.choice()), ")");
}

void AppendChanges(const v1::CompareResponse& response, const TextStyle& style, std::string& out) {
  Grid grid("Agents whose seat differs",
            response.draws() < 2
                ? std::vector<std::string>{"agent", "change", "under A", "under B"}
                : std::vector<std::string>{"agent", ">better", ">worse", ">other slot"},
            style);
  for (const v1::AgentChange& change : response.changes()) {
    if (response.draws() < 2) {
      grid.Add({change.agent(),
                change.better() > 0       ? "better"
                : change.worse() > 0      ? "worse"
                : change.other_slot() > 0 ? "other slot"
                                          : "incomparable",
                SeatPhrase(change.a()), SeatPhrase(change.b())});
    } else {
      grid.Add({change.agent(), Percent(change.better()), Percent(change.worse()),
                Percent(change.other_slot())});
    }
  }
  grid.AppendTo(out);
}

}  // namespace

std::string ToText(const v1::CompareResponse& response, const TextStyle& style) {
  const Figures figures(response.draws());
  std::string out = absl::StrCat(Count(response.agents(), "agent"), " under two policies (",
                                 figures.Basis(), ").\n");
  const v1::Movement& movement = response.movement();
  Grid fare("Under B, against A", {"", ">agents"}, {});
  fare.Add({"better off", figures.Of(movement.better())});
  fare.Add({"worse off", figures.Of(movement.worse())});
  fare.Add({"only in another slot", figures.Of(movement.other_slot())});
  fare.Add({"the same", figures.Of(movement.same())});
  if (movement.incomparable().mean() > 0)
    fare.Add({"not ordered by their lists", figures.Of(movement.incomparable())});
  fare.AppendTo(out);

  Grid totals("Totals", {"", ">A", ">B", ">change"}, {});
  const auto add = [&](const std::string& label, const v1::Contrast& each) {
    totals.Add(
        {label, figures.Of(each.a()), figures.Of(each.b()), figures.Signed(each.difference())});
  };
  add("seats filled", response.total().seats());
  for (int i = 0; i < std::min(response.matched_by_choice_size(), 3); ++i)
    add(Ordinal(i + 1) + " choices", response.matched_by_choice(i));
  if (response.total().has_sum()) add("sum of " + response.sum(), response.total().sum());
  totals.AppendTo(out);

  const auto all = [](const auto& rows) {
    return std::vector<const v1::SeatContrast*>(rows.pointer_begin(), rows.pointer_end());
  };
  AppendSeats("By group", all(response.by_group()), response, style, out);
  AppendSeats("By branch", all(response.by_branch()), response, style, out);
  AppendSeats("By branch and group", all(response.by_branch_and_group()), response, style, out);
  AppendChanges(response, style, out);
  return out;
}

std::string ToText(const v1::PrecedenceResponse& response, const TextStyle& style) {
  const Figures figures(response.draws());
  std::string out = absl::StrCat(Count(response.orders_size(), "order"), " of precedence (",
                                 figures.Basis(), ").\n");
  std::vector<std::string> headings = {"order", ""};
  for (const v1::GroupRange& range : response.ranges()) headings.push_back(">" + range.group());
  headings.emplace_back(">all");
  Grid seats("Seats by " + response.group_by(), headings, style),
      changes("Change from the first order, draw by draw", headings, style);
  for (const v1::OrderOutcome& order : response.orders()) {
    std::vector<std::string> row = {OrderPhrase(order.order()), order.current() ? "(current)" : ""},
                             change_row = row;
    for (const v1::GroupSeats& group : order.groups()) {
      row.push_back(figures.Of(group.seats()));
      change_row.push_back(figures.Signed(group.change()));
    }
    row.push_back(figures.Of(order.matched()));
    change_row.emplace_back();
    seats.Add(row);
    if (response.draws() >= 2 && &order != &response.orders(0)) changes.Add(change_row);
  }
  seats.AppendTo(out);
  changes.AppendTo(out);

  Grid ranges("Best and worst order for each group",
              {response.group_by(), ">most", "under", ">fewest", "under"}, style);
  for (const v1::GroupRange& range : response.ranges()) {
    const bool flat = range.most().mean() == range.fewest().mean();
    ranges.Add({range.group(), figures.Of(range.most()),
                flat ? "every order solved" : OrderPhrase(range.best()), figures.Of(range.fewest()),
                flat ? "every order solved" : OrderPhrase(range.worst())});
  }
  if (response.orders_size() > 1) ranges.AppendTo(out);
  Grid skipped("Skipped, because a seat transfer forbids them", {"order", "why"}, style);
  for (const v1::SkippedOrder& order : response.skipped())
    skipped.Add({OrderPhrase(order.order()), order.reason()});
  skipped.AppendTo(out);
  return out;
}

std::string ToText(const v1::SimulateResponse& response, const TextStyle& style) {
  const Figures figures(response.draws());
  std::string out = absl::StrCat("The market under many lotteries (", figures.Basis(), ").\n");
  Grid choices("Choices received", {"choice", ">agents"}, style);
  choices.Add({"unmatched", figures.Of(response.unmatched())});
  for (int i = 0; i < response.matched_by_choice_size(); ++i)
    choices.Add({Ordinal(i + 1), figures.Of(response.matched_by_choice(i))});
  double unlisted = 0;
  for (const v1::Chance& chance : response.chances())
    unlisted += chance.choice() == 0 && !chance.branch().empty() ? chance.probability() : 0;
  if (unlisted > 0) choices.Add({ChoicePhrase(0), FormatNumber(std::round(unlisted * 100) / 100)});
  choices.AppendTo(out);

  Grid cutoffs("Cutoffs, in the draws where the group is full",
               {"branch", "slot", ">filled", ">full", "strict (5%)", "median", "loose (95%)"},
               style);
  for (const v1::CutoffSpread& spread : response.cutoffs()) {
    cutoffs.Add({spread.branch(), spread.slot(), figures.Of(spread.filled()),
                 Percent(spread.full_share()), CutoffPhrase(spread.p05()),
                 CutoffPhrase(spread.median()), CutoffPhrase(spread.p95())});
  }
  cutoffs.AppendTo(out);

  Grid chances("Chances above zero", {"agent", "choice", "branch", "terms", ">chance", ">error"},
               style);
  for (const v1::Chance& chance : response.chances()) {
    if (chance.probability() == 0) continue;
    chances.Add({chance.agent(),
                 chance.branch().empty() ? "unmatched" : ChoicePhrase(chance.choice()),
                 chance.branch(), chance.terms(), Percent(chance.probability()),
                 "±" + Percent(chance.standard_error())});
  }
  chances.AppendTo(out);
  return out;
}

}  // namespace slotmatch
