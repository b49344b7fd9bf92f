// A column for each branch, as a matrix or a form's grid has it. Its cells are ranks, or ratings:
//
//   agent,Rank [north],Rank [south]
//   ana,2nd,1st

#include <algorithm>
#include <cmath>

#include "client/cells/cell_text.h"
#include "client/cells/wording.h"
#include "client/tables/layouts/layout.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

using Family = std::vector<size_t>;

// Whether sorted numbers count up from 1, with ties numbered in any usual way: 1 1 2, 1 1
// 3, 1.5 1.5 3.
bool CountsUp(const std::vector<double>& ranks) {
  for (size_t i = 0, end = 0, distinct = 1; i < ranks.size(); i = end, ++distinct) {
    while (end < ranks.size() && ranks[end] == ranks[i]) ++end;
    const double rank = ranks[i];
    if (rank != static_cast<double>(distinct) && rank != static_cast<double>(i + 1) &&
        2 * rank != static_cast<double>(i + 1 + end))
      return false;
  }
  return true;
}

struct MatrixCensus {
  size_t cells = 0, numbers = 0, lists = 0, rankings = 0;
};

MatrixCensus TakeMatrixCensus(const Header& header, const Family& family) {
  MatrixCensus census;
  for (const std::vector<std::string>& row : header.sample) {
    std::vector<double> ranks;
    for (const size_t c : family) {
      if (row[c].empty() || MayMeanMissing(row[c])) continue;
      ++census.cells;
      if (const std::optional<double> rank = ParseRank(row[c])) ranks.push_back(*rank);
    }
    std::ranges::sort(ranks);
    census.numbers += ranks.size();
    census.lists += !ranks.empty();
    census.rankings += !ranks.empty() && CountsUp(ranks);
  }
  return census;
}

// Takes in the columns beside the family that have the ranks which its rows lack: their headings
// are misspelt, or their branches are not listed.
void AddStrangers(const Header& header, Family& family) {
  for (size_t c = std::max<size_t>(family.front(), 1) - 1;
       c < header.headings.size() && c <= std::ranges::max(family) + 1; ++c) {
    if (!header.headings[c].free() || header.headings[c].subject != kNone ||
        header.Cells(c).empty())
      continue;
    Family wider = family;
    wider.push_back(c);
    const MatrixCensus without = TakeMatrixCensus(header, family),
                       with = TakeMatrixCensus(header, wider);
    if (with.rankings > without.rankings && 5 * with.rankings >= 4 * with.lists)
      family = std::move(wider);
  }
}

Recognition RecogniseMatrix(Source& source, const Draft& draft, const IdFinder& branches) {
  Recognition best{Evidence::kNone, draft.Propose(source, AgentsSpec(draft))};
  Header& header = best.header;
  Family chosen;
  for (Family& family : branches.Families(header)) {
    AddStrangers(header, family);
    const MatrixCensus census = TakeMatrixCensus(header, family);
    if (family.size() < std::min<size_t>(2, branches.size()) ||
        (census.numbers == 0 && !header.sample.empty()) || 2 * census.numbers < census.cells)
      continue;
    const std::string& first = header.headings[family[0]].wording();
    const bool says_points = SaysPoints(header, family, draft);
    Evidence evidence = 5 * census.rankings >= 4 * census.lists && !says_points ? Evidence::kContent
                                                                                : Evidence::kWeak;
    for (const size_t c : family) {
      header.headings[c].mapping = ChoiceMapping(header.headings[c], draft.options);
      if (header.headings[c].mapping >= 0) evidence = Evidence::kWords;
    }
    if (evidence == best.evidence) {
      header.faults = {absl::StrCat("the lists could be in the columns like ",
                                    Quote(header.headings[chosen[0]].wording()),
                                    " or in those like ", Quote(first),
                                    "; name one of the right ones with --column choice=HEADER")};
    } else if (evidence > best.evidence) {
      header.faults.clear();
      best.evidence = evidence;
      best.refusal =
          5 * census.rankings >= 4 * census.lists && !says_points
              ? ""
              : absl::StrCat("the columns like ", Quote(first),
                             " could hold ranks, with the lowest best, or ratings, with the "
                             "highest best; say which with --layout ranks or --layout ratings, and "
                             "add --blank 0 if 0 means not chosen");
      chosen = family;
    }
  }
  for (size_t c = 0; c < header.headings.size(); ++c) {
    Heading& heading = header.headings[c];
    if (std::ranges::find(chosen, c) == chosen.end()) {
      heading.subject = kNone;
    } else if (heading.subject == kNone) {
      header.faults.push_back(
          absl::StrCat("column ", Quote(heading.text), " has ranks, but names no branch of ",
                       draft.branches.source, "; mend it, or pass --ignore ", Quote(heading.text)));
    } else {
      heading.name = absl::StrCat("rank of ", draft.branches.ids[heading.subject]);
    }
  }
  return best;
}

Recognition RecogniseRatings(Source& source, const Draft& draft, const IdFinder& branches) {
  return draft.options.layout.empty() ? Recognition{} : RecogniseMatrix(source, draft, branches);
}

// Each entry's number, or NaN.
std::vector<double> ReadMatrixColumn(Table& table, Column& column, bool ratings, Draft& draft) {
  std::vector<double> numbers(column.entries(), NAN);
  std::vector<bool> bad(column.entries()), zero(column.entries());
  for (uint32_t entry = 1; entry < column.entries(); ++entry) {
    const absl::string_view text = column.text(entry);
    numbers[entry] = ParseRank(text).value_or(NAN);
    bad[entry] = std::isnan(numbers[entry]) && (!MayMeanMissing(text) || text[0] == '#');
    zero[entry] = numbers[entry] == 0;
  }
  const Values values{&table, &column};
  ReportCells(values, bad, "is not a number", draft.findings);
  if (const size_t first = values.FindRow([&](uint32_t code) { return bad[code]; });
      first < table.size()) {
    const size_t cells =
        std::ranges::count_if(column.codes, [&](uint32_t code) { return bad[code]; });
    draft.findings.Total(table.Place(column), "in all, ", Count(cells, "cell"),
                         " without a number; if a text means not chosen, pass it as in --blank ",
                         Quote(column.Spell(first)));
  }
  if (!ratings)
    ReportCells(values, zero, "could mean first or not chosen; number from 1, or pass --blank 0",
                draft.findings);
  if (ratings && std::ranges::find(zero, true) != zero.end())
    draft.findings.Warn(
        table.name,
        "a rating of 0 is read as a last choice; if it means not chosen, pass --blank 0");
  return numbers;
}

template <bool kRatings>
void ReadMatrix(Table& table, const RowValues& agents, Draft& draft) {
  std::vector<std::pair<uint32_t, std::vector<double>>> columns;
  for (uint32_t c = 0; c < table.columns.size(); ++c) {
    if (table.columns[c].heading.subject != kNone)
      columns.emplace_back(c, ReadMatrixColumn(table, table.columns[c], kRatings, draft));
  }
  if (draft.options.layout.empty() && MatrixMayHavePoints(table, draft)) {
    draft.findings.Warn(
        table.name,
        "its numbers are read as ranks, with 1 the best, but could be points; pass "
        "--layout ranks if they are ranks, or --layout ratings if the highest is best");
  }
  std::vector<std::pair<double, uint32_t>> list;
  ForEachList(agents, draft, [&](uint32_t row) {
    list.clear();
    for (const auto& [c, numbers] : columns) {
      const double number = numbers[table.columns[c].codes[row]];
      if (!std::isnan(number)) list.emplace_back(kRatings ? -number : number, c);
    }
    std::ranges::sort(list);
    for (uint32_t i = 0, rank = 0; i < list.size(); ++i) {
      if (i == 0 || list[i].first != list[i - 1].first) rank = i + 1;
      AddContract(draft.contracts, row, list[i].second,
                  table.columns[list[i].second].heading.subject, rank);
    }
  });
}

}  // namespace

const Layout kRanksLayout = {"ranks", "a column of ranks for each branch", true, RecogniseMatrix,
                             ReadMatrix<false>};
const Layout kRatingsLayout = {"ratings", "a column of ratings for each branch", true,
                               RecogniseRatings, ReadMatrix<true>};

}  // namespace slotmatch::tables
