#include "absl/strings/str_cat.h"
#include "client/render/phrases.h"
#include "client/render/seats.h"
#include "client/render/text.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

void AppendSummary(const v1::Summary& summary, const TextStyle& style, std::string& out) {
  absl::StrAppend(&out, WithCommas(summary.matched()), " of ", Count(summary.agents(), "agent"),
                  " matched, to ", Count(summary.seats(), "seat"), " in ",
                  Count(summary.branches(), "branch"), ". Checked: stable.\n");
  Grid grid("Choices received", {"choice", ">agents", ">share", ""}, {});
  const auto add = [&](const std::string& label, uint32_t count) {
    if (count == 0) return;
    const double share = static_cast<double>(count) / summary.agents();
    grid.Add({label, WithCommas(count), Percent(share), std::string(std::lround(40 * share), '#')});
  };
  const int shown = std::min<size_t>(summary.matched_by_choice_size(), style.max_rows / 2);
  uint32_t later = summary.matched();
  for (int i = 0; i < shown; ++i) {
    add(Ordinal(i + 1), summary.matched_by_choice(i));
    later -= summary.matched_by_choice(i);
  }
  add("later", later);
  add("unmatched", summary.unmatched());
  grid.AppendTo(out);
}

void AppendSlotGroups(const v1::Outcome& outcome, const TextStyle& style, std::string& out) {
  Grid grid("Slot groups", {"branch", "slot", ">filled", ">capacity", "", "cutoff (last admitted)"},
            style);
  for (const v1::SlotGroupOutcome& group : outcome.slot_groups()) {
    const int64_t received = group.capacity() - group.count();
    grid.Add({group.branch(), group.slot(), WithCommas(group.filled()),
              WithCommas(group.capacity()),
              received == 0 ? "" : absl::StrCat("(", WithCommas(received), " passed on to it)"),
              group.filled() < group.capacity() ? "not full" : CutoffPhrase(group.cutoff())});
  }
  grid.AppendTo(out);
}

}  // namespace

absl::StatusOr<std::string> ToText(const v1::SolveResponse& response, const v1::Market& market,
                                   const TextStyle& style) {
  const v1::Outcome& outcome = response.outcome();
  std::string out;
  AppendSummary(outcome.summary(), style, out);
  AppendSlotGroups(outcome, style, out);
  Grid assignments("Assignments", {"agent", "branch", "terms", "slot", ">choice"}, style),
      unmatched("Unmatched", {"agent"}, style);
  RETURN_IF_ERROR(ForEachSeat(market, outcome, [&](const SeatView& seat) {
    if (seat.choice == 0) return unmatched.Add({std::string(seat.agent)});
    if (!assignments.has_room()) return assignments.Add({});
    assignments.Add({std::string(seat.agent), std::string(seat.branch), std::string(seat.terms),
                     std::string(seat.slot), absl::StrCat(seat.choice)});
  }));
  assignments.AppendTo(out);
  unmatched.AppendTo(out);
  Grid waitlists("Waitlists", {"branch", "slot", ">position", "agent", "terms", ">choice"}, style);
  for (const v1::WaitlistEntry& entry : outcome.waitlists()) {
    waitlists.Add({entry.branch(), entry.slot(), absl::StrCat(entry.position()), entry.agent(),
                   entry.terms(), absl::StrCat(entry.choice())});
  }
  waitlists.AppendTo(out);
  return out;
}

std::string ToText(const v1::ValidateResponse& response, const TextStyle&) {
  return absl::StrCat(
      "The market is valid: ", Count(response.agents(), "agent"), ", ",
      Count(response.contracts(), "contract"), ", ", Count(response.branches(), "branch"), ", ",
      Count(response.slot_groups(), "slot group"), ", ", Count(response.seats(), "seat"), ".\n");
}

}  // namespace slotmatch
