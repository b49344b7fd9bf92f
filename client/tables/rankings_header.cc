#include "client/tables/rankings_header.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "client/cells/cell_text.h"
#include "client/cells/wording.h"
#include "core/base/text.h"

namespace slotmatch::tables {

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
  if (header.Has("agent 2") || header.Has("rank")) return;
  NameOnlyNumberColumn(header, "rank", [](double least) { return least == 1; });
  for (Heading& heading : header.headings) {
    if (heading.name == "rank" && SoundsLikeRating(heading.wording())) heading.name.clear();
    heading.by_numbers = heading.name == "rank";
  }
  for (size_t c = 0; c < header.headings.size() && !header.Has("rank"); ++c) {
    const std::vector<absl::string_view> cells = header.Cells(c);
    if (!header.headings[c].free() || cells.empty() || !ParseNumber(cells[0], '.')) continue;
    header.faults.push_back(absl::StrCat(
        "the order could be that of the rows, or of column ", Quote(header.headings[c].text),
        "; pass --column rank=HEADER if the lowest is best, --ignore HEADER for the rows' order, "
        "or sort by the column in a rule"));
  }
}

std::pair<Header, RankingsForm> ProposeRankings(Source& source, const Draft& draft) {
  Header header = draft.Propose(
      source, {.required = {"agent"}, .optional = {"branch", "pool", "slot", "rank", "terms"}});
  const IdFinder agents(draft.agents), branches(draft.branches);
  std::vector<size_t> family;
  if (!header.Has("branch") && !header.Has("pool")) {
    for (std::vector<size_t>& each : branches.Families(header)) {
      if (each.size() > family.size()) family = std::move(each);
    }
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
  if (header.Has("agent")) return {std::move(header), RankingsForm::kMatrix};
  header.spec.required.clear();
  return {std::move(header), RankingsForm::kColumns};
}

}  // namespace slotmatch::tables
