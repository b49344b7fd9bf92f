#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/render/phrases.h"
#include "client/render/seats.h"
#include "client/render/text.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

void AppendOrigins(const v1::OriginCounts& origins, std::string& out) {
  std::vector<std::string> parts;
  for (const auto& [count, words] : {std::pair{origins.kept(), "kept"},
                                     {origins.moved_up(), "moved up"},
                                     {origins.added(), "new"},
                                     {origins.tie(), "admitted on a tie"},
                                     {origins.fallback(), "placed by the fallback"}}) {
    if (count > 0) parts.push_back(absl::StrCat(WithCommas(count), " ", words));
  }
  if (!parts.empty()) absl::StrAppend(&out, "Of these: ", absl::StrJoin(parts, ", "), ".\n");
}

void AppendSummary(const v1::Outcome& outcome, const TextStyle& style, std::string& out) {
  const v1::Summary& summary = outcome.summary();
  absl::StrAppend(&out, WithCommas(summary.matched()), " of ", Count(summary.agents(), "agent"),
                  " matched, to ", Count(summary.seats(), "seat"), " in ",
                  Count(summary.branches(), "branch"),
                  outcome.unstable() ? ". Checked: feasible, but blocked; see the warning.\n"
                                     : ". Checked: stable.\n");
  AppendOrigins(summary.origins(), out);
  Grid grid("Choices received", {"choice", ">agents", ">share", ""}, {});
  const auto add = [&](const std::string& label, uint32_t count) {
    if (count == 0) return;
    const double share = static_cast<double>(count) / summary.agents();
    grid.Add({label, WithCommas(count), Percent(share), std::string(std::lround(40 * share), '#')});
  };
  const int shown = std::min<size_t>(summary.matched_by_choice_size(), style.max_rows / 2);
  uint32_t later = summary.matched() - summary.unlisted();
  for (int i = 0; i < shown; ++i) {
    add(Ordinal(i + 1), summary.matched_by_choice(i));
    later -= summary.matched_by_choice(i);
  }
  add("later", later);
  add(ChoicePhrase(0), summary.unlisted());
  add("unmatched", summary.unmatched());
  grid.AppendTo(out);
}

std::string GroupNote(const v1::SlotGroupOutcome& group) {
  std::vector<std::string> notes;
  const auto note = [&](int64_t count, const char* words) {
    if (count > 0) notes.push_back(absl::StrCat(WithCommas(count), " ", words));
  };
  note(group.capacity() - group.count(), "passed on to it");
  note(group.held(), "kept");
  note(group.held_over(), "over, as earlier seats stay");
  note(group.tied_over(), "over, on a tie");
  return notes.empty() ? "" : absl::StrCat("(", absl::StrJoin(notes, "; "), ")");
}

void AppendSlotGroups(const v1::Outcome& outcome, const TextStyle& style, std::string& out) {
  Grid groups("Slot groups",
              {"branch", "slot", ">filled", ">capacity", "", "cutoff (last admitted)"}, style);
  Grid minimums("Minimums",
                {"branch", "slot", "minimum", ">filled", ">count", "cutoff (last admitted)"},
                style);
  for (const v1::SlotGroupOutcome& group : outcome.slot_groups()) {
    groups.Add({group.branch(), group.slot(), WithCommas(group.filled()),
                WithCommas(group.capacity()), GroupNote(group),
                group.filled() < group.capacity() ? "not full" : CutoffPhrase(group.cutoff())});
    for (const v1::MinimumOutcome& each : group.minimums()) {
      minimums.Add(
          {group.branch(), group.slot(), each.id(), WithCommas(each.filled()),
           WithCommas(each.count()),
           std::cmp_less(each.filled(), each.count()) ? "not met" : CutoffPhrase(each.cutoff())});
    }
  }
  groups.AppendTo(out);
  minimums.AppendTo(out);
  Grid pools("Pools", {"pool", ">filled", ">count", "cutoff (last admitted)"}, style);
  for (const v1::PoolOutcome& pool : outcome.pools()) {
    pools.Add(
        {pool.id(), WithCommas(pool.filled()), WithCommas(pool.count()),
         std::cmp_less(pool.filled(), pool.count()) ? "not full" : CutoffPhrase(pool.cutoff())});
  }
  pools.AppendTo(out);
}

std::string ChoiceCell(uint32_t choice) { return choice == 0 ? "-" : absl::StrCat(choice); }

}  // namespace

std::string ChangesToText(const v1::SolveResponse& response, const TextStyle& style) {
  std::string out;
  AppendSummary(response.outcome(), style, out);
  Grid grid("Changes since the last round",
            {"agent", "branch", "terms", "slot", ">choice", "origin", "gives up"}, style);
  for (const v1::Change& change : response.outcome().changes()) {
    const v1::Assignment& seat = change.assignment();
    grid.Add({seat.agent(), seat.branch(), seat.terms(), seat.slot(), ChoiceCell(seat.choice()),
              OriginPhrase(seat.origin()),
              PlacePhrase(change.previous().branch(), change.previous().terms())});
  }
  grid.AppendTo(out);
  return response.outcome().changes().empty()
             ? out + "\nNo seat has changed since the last round.\n"
             : out;
}

absl::StatusOr<std::string> ToText(const v1::SolveResponse& response, const v1::Market& market,
                                   const TextStyle& style) {
  const v1::Outcome& outcome = response.outcome();
  std::string out;
  AppendSummary(outcome, style, out);
  AppendSlotGroups(outcome, style, out);
  Grid assignments("Assignments", {"agent", "branch", "terms", "slot", ">choice", "origin"}, style),
      unmatched("Unmatched", {"agent"}, style);
  RETURN_IF_ERROR(ForEachSeat(market, outcome, [&](const SeatView& seat) {
    if (!seat.matched()) return unmatched.Add({std::string(seat.agent)});
    if (!assignments.has_room()) return assignments.Add({});
    assignments.Add({std::string(seat.agent), std::string(seat.branch), std::string(seat.terms),
                     std::string(seat.slot), ChoiceCell(seat.choice),
                     outcome.summary().has_origins() ? OriginPhrase(seat.origin) : ""});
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
