#include "client/tables/rankings_header.h"

#include <algorithm>
#include <functional>
#include <tuple>

#include "absl/functional/function_ref.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/cells/cell_text.h"
#include "client/cells/wording.h"
#include "client/tables/layouts/layout.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

bool SaysRanking(const Heading& heading) {
  return HasWord(absl::StrJoin(WordsOf(heading.wording()), " "),
                 "rank ranks ranking ranked position rang rangliste classement");
}

// A column of numbers that is left unread may be the true order. A `Choice` may be the agent's own,
// and a `No.` may only count the rows.
void RefuseRivalOrders(Header& header, absl::FunctionRef<bool(size_t column)> is_harmless) {
  const Heading* rank = header.Has("rank") ? &header.headings[header.Find("rank")] : nullptr;
  if (rank != nullptr && (rank->mapping >= 0 || NameKey(rank->text) == "rank")) return;
  const bool is_sure =
      rank != nullptr && (SaysRanking(*rank) || HasWord(rank->wording(), "priority order place"));
  for (size_t c = 0; c < header.headings.size(); ++c) {
    const Heading& other = header.headings[c];
    const std::vector<absl::string_view> cells = header.Cells(c);
    if (!other.free() || cells.empty() || (is_sure && !SaysRanking(other))) continue;
    if (!ParseNumber(cells[0], '.') && !(SoundsLikeRank(other.wording()) && ParseRank(cells[0])))
      continue;
    if (is_harmless(c)) continue;
    header.faults.push_back(
        absl::StrCat("the order could be that of ",
                     rank == nullptr ? "the rows" : absl::StrCat("column ", Quote(rank->text)),
                     ", or of column ", Quote(other.text),
                     SoundsLikeRating(other.wording()) ? ", whose highest seems best" : "",
                     "; pass --column rank=HEADER if the lowest is best, --ignore HEADER for ",
                     rank == nullptr ? "the rows' order" : "the one that is not the order",
                     ", or sort by the column in a rule"));
  }
}

void RefusePoints(Header& header, const std::vector<size_t>& columns, const Draft& draft) {
  if (!SaysPoints(header, columns, draft)) return;
  header.faults.push_back(absl::StrCat(
      "the highest may be best in ", columns.size() == 1 ? "column " : "the columns like ",
      Quote(header.headings[columns[0]].text),
      "; give ranks from 1 for the best, or sort by these numbers in an order_by"));
}

// The columns that each have a branch's ranking. Of several such sets, only one may say so.
std::vector<size_t> ChooseFamily(Header& header, const IdFinder& branches, const IdFinder& agents) {
  std::vector<std::vector<size_t>> families = branches.Families(header);
  if (families.empty()) return {};
  const auto weight = [&](const std::vector<size_t>& family) {
    const bool could_rank = std::ranges::any_of(family, [&](size_t c) {
      const std::vector<absl::string_view> cells = header.Cells(c);
      return agents.Fills(header, c) || (!cells.empty() && ParseRank(cells[0]));
    });
    return std::tuple(family.size() > 1, could_rank, SaysRanking(header.headings[family[0]]));
  };
  std::ranges::sort(families, std::greater(), [&](const std::vector<size_t>& family) {
    return std::pair(weight(family), ~family[0]);
  });
  if (families.size() > 1 && families[1].size() > 1 && weight(families[0]) == weight(families[1])) {
    header.faults.push_back(absl::StrCat(
        "the rankings could be in the columns like ", Quote(header.headings[families[0][0]].text),
        " or in those like ", Quote(header.headings[families[1][0]].text),
        "; say Rank in the headers of the right ones alone, or delete the others"));
  }
  return families[0];
}

}  // namespace

std::vector<absl::string_view> RankedItems(absl::string_view cell) {
  const char* separator = ";\n|>,";
  while (separator[1] != '\0' && !absl::StrContains(cell, *separator)) ++separator;
  std::vector<absl::string_view> items = absl::StrSplit(cell, *separator, absl::SkipWhitespace());
  for (absl::string_view& item : items) item = Trim(item);
  return items;
}

void NameRankingRows(Header& header, const IdFinder& agents) {
  if (!header.Has("agent")) {
    std::vector<std::pair<std::vector<int>, size_t>>
        places;  // A heading's numbers, and its column.
    for (size_t c = 0; c < header.headings.size(); ++c) {
      const Numbering numbering = NumberingOf(header.headings[c].wording());
      // A column that is worded like the last belongs, even if its cells are misspelt or few.
      const bool alike =
          !places.empty() && !numbering.numbers.empty() && !places.back().first.empty() &&
          numbering.letters == NumberingOf(header.headings[places.back().second].wording()).letters;
      if (header.headings[c].free() && (alike || agents.Fills(header, c)))
        places.emplace_back(numbering.numbers, c);
    }
    if (std::ranges::none_of(places, [](const auto& each) { return each.first.empty(); }))
      std::ranges::sort(places);
    for (size_t i = 0; i < places.size(); ++i)
      header.headings[places[i].second].name = i == 0 ? "agent" : absl::StrCat("agent ", i + 1);
  }
  for (size_t c = 0; c < header.headings.size() && !header.Has("agent"); ++c) {
    const bool has_lists = std::ranges::any_of(header.Cells(c), [&](absl::string_view cell) {
      const std::vector<absl::string_view> items = RankedItems(cell);
      return items.size() > 1 && agents.Find(items[0]) != kNone && agents.Find(items[1]) != kNone;
    });
    if (!has_lists || !(header.headings[c].free() || header.headings[c].name == "rank")) continue;
    header.headings[c].name = "list";
    header.spec.required.clear();
    return;
  }
  if (header.Has("agent 2")) return;
  if (!header.Has("rank")) {
    NameOnlyNumberColumn(header, "rank", [](double least) { return least == 1; });
    for (Heading& heading : header.headings) {
      if (heading.name == "rank" && SoundsLikeRating(heading.wording())) heading.name.clear();
      heading.by_numbers = heading.name == "rank";
    }
  }
  RefuseRivalOrders(header, [](size_t) { return false; });
}

std::pair<Header, RankingsForm> ProposeRankings(Source& source, const Draft& draft) {
  Header header = draft.Propose(
      source, {.required = {"agent"}, .optional = {"branch", "pool", "slot", "rank", "terms"}});
  if (header.Has("rank") && header.headings[header.Find("rank")].mapping < 0)
    RefusePoints(header, {static_cast<size_t>(header.Find("rank"))}, draft);
  const IdFinder agents(draft.agents), branches(draft.branches);
  std::vector<size_t> family;
  if (!header.Has("branch") && !header.Has("pool")) {
    family = ChooseFamily(header, branches, agents);
    if (family.size() < 2) NameByIds(header, "branch", branches);
  }
  if (header.Has("branch") || header.Has("pool") || family.empty()) {
    for (Heading& heading : header.headings) heading.subject = kNone;
    NameRankingRows(header, agents);
    if (!header.Has("agent") && !header.Has("list") &&
        std::ranges::count_if(header.headings, [&](const Heading& each) {
          return agents.Find(each.text) != kNone;
        }) > 1) {
      header.spec.required.clear();
      header.faults = {
          "the agents are across the top, but each needs a row; transpose the table, as a "
          "spreadsheet's Paste Special does"};
    }
    if (!header.Has("pool")) header.spec.required.emplace_back("branch");
    return {std::move(header), RankingsForm::kRows};
  }
  const bool has_agents =
      std::ranges::any_of(family, [&](size_t c) { return agents.Fills(header, c); });
  for (size_t c = 0; c < header.headings.size(); ++c) {
    Heading& heading = header.headings[c];
    if (std::ranges::count(family, c) == 0) heading.subject = kNone;
    if (heading.subject != kNone)
      heading.name = absl::StrCat("ranking of ", draft.branches.ids[heading.subject]);
    if (has_agents && heading.free() && agents.Fills(header, c) &&
        !std::ranges::all_of(header.Cells(c), AllDigits))
      header.faults.push_back(
          absl::StrCat("column ", Quote(heading.text), " has agents, but names no branch of ",
                       draft.branches.source, "; mend it, or pass --ignore ", Quote(heading.text)));
  }
  if (!has_agents) NameByIds(header, "agent", agents);
  if (header.Has("agent")) RefusePoints(header, family, draft);
  if (header.Has("agent")) return {std::move(header), RankingsForm::kMatrix};
  header.spec.required.clear();
  // Numbers that rise with the rows agree with them, and unread ids draw a warning of their own.
  RefuseRivalOrders(header, [&](size_t c) {
    return agents.Fills(header, c) || (!header.Has("rank") && !SaysPoints(header, {c}, draft) &&
                                       std::ranges::is_sorted(header.Cells(c), {}, ParseRank));
  });
  return {std::move(header), RankingsForm::kColumns};
}

}  // namespace slotmatch::tables
