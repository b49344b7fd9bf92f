#include "client/tables/layouts/layout.h"

#include <utility>

#include "absl/strings/str_join.h"
#include "client/cells/cell_text.h"
#include "client/cells/wording.h"
#include "client/tables/roles.h"
#include "core/base/text.h"

namespace slotmatch::tables {

ChosenLayout ChooseLayout(Source& source, const Draft& draft) {
  const IdFinder branches(draft.branches);
  const std::string& flag = draft.options.layout;
  ChosenLayout best;
  const Layout* rival = nullptr;
  for (const Layout* layout :
       {&kRowsLayout, &kChoicesLayout, &kRanksLayout, &kRatingsLayout, &kListLayout}) {
    if (!flag.empty() && flag != layout->flag) continue;
    Recognition found = layout->recognise(source, draft, branches);
    if (found.evidence == Evidence::kNone || found.evidence < best.recognition.evidence) continue;
    if (found.evidence == best.recognition.evidence) {
      rival = layout;
      continue;
    }
    best = {layout, std::move(found)};
    rival = nullptr;
    if (best.recognition.evidence == Evidence::kWords) break;
  }
  Recognition& found = best.recognition;
  if (!flag.empty()) found.warning = found.refusal = "";
  if (rival != nullptr) {
    std::string example;
    for (const Heading& heading : found.header.headings) {
      if (example.empty() && !heading.name.empty() && !heading.is_attribute &&
          heading.name != "agent")
        example = heading.text;
    }
    found.refusal =
        absl::StrCat("with columns such as ", Quote(example), ", the table could have ",
                     best.layout->description, ", or ", rival->description,
                     "; say which with --layout ", best.layout->flag, " or --layout ", rival->flag);
  }
  if (best.layout != nullptr)
    NameOnlyIdColumn(found.header, "agent", best.layout->row_for_each_agent);
  return best;
}

TableSpec AgentsSpec(const Draft& draft) {
  return {.required = {"agent"}, .attributes = NamesOf(draft.usage.names())};
}

int ChoiceMapping(const Heading& heading, const ReadOptions& options) {
  for (size_t m = 0; m < options.columns.size(); ++m) {
    const std::string key = NameKey(options.columns[m].second);
    if (NameKey(options.columns[m].first) == "choice" &&
        (key == NameKey(heading.text) || key == NameKey(heading.wording())))
      return static_cast<int>(m);
  }
  return -1;
}

void ForEachList(const RowValues& agents, Draft& draft, absl::FunctionRef<void(uint32_t row)> add) {
  Contracts& contracts = draft.contracts;
  for (const uint32_t row : FirstRows(agents, draft.agents.ids.size())) {
    contracts.starts.push_back(contracts.size());
    if (row != kNone) add(row);
  }
  contracts.starts.push_back(contracts.size());
}

void AddContract(Contracts& contracts, uint32_t row, uint32_t column, uint32_t branch,
                 uint32_t rank) {
  contracts.rows.push_back(row);
  contracts.columns.push_back(column);
  contracts.branches.push_back(branch);
  contracts.ranks.push_back(rank);
}

bool SaysPoints(const Header& header, const std::vector<size_t>& columns, const Draft& draft) {
  const auto in_heading = [&](size_t c) {
    const Heading& heading = header.headings[c];
    const absl::string_view id =
        heading.subject == kNone ? "" : draft.branches.ids[heading.subject];
    return SoundsLikeRating(WithoutPhrase(heading.wording(), id)) ||
           SoundsLikeRating(WithoutPhrase(absl::StrJoin(WordsOf(heading.wording()), " "), id));
  };
  const auto in_cells = [&](size_t c) {
    return std::ranges::any_of(header.Cells(c), [](absl::string_view cell) {
      return !AllDigits(cell) && SoundsLikeRating(cell);
    });
  };
  return std::ranges::all_of(columns, in_heading) || std::ranges::any_of(columns, in_cells);
}

Words WordsAbout(const Column& column, absl::string_view wording) {
  if (LeavesOrderInDoubt(wording)) return Words::kUnknown;
  if (SoundsLikeRank(wording)) return Words::kOfRanks;
  bool unknown = !NameKey(wording).empty() && !IsWordFor("branch", wording);
  for (uint32_t entry = 1; entry < std::min<size_t>(column.entries(), 100); ++entry) {
    const absl::string_view cell = column.text(entry);
    if (SoundsLikeRank(cell) && !LeavesOrderInDoubt(cell)) return Words::kOfRanks;
    unknown |= ParseRank(cell) && !NumberingOf(cell).letters.empty();
  }
  return unknown ? Words::kUnknown : Words::kNone;
}

bool MatrixMayHavePoints(const Table& table, const Draft& draft) {
  Words words = Words::kNone;
  for (const Column& column : table.columns) {
    const Heading& heading = column.heading;
    if (heading.subject == kNone) continue;
    if (heading.mapping >= 0) return false;
    words = std::max(words, WordsAbout(column, WithoutPhrase(heading.wording(),
                                                             draft.branches.ids[heading.subject])));
  }
  return words == Words::kUnknown;
}

}  // namespace slotmatch::tables
