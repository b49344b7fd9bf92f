// A whole list in one cell, best first:
//
//   agent,Please rank the schools
//   ana,south;east;north

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "client/cells/cell_text.h"
#include "client/cells/wording.h"
#include "client/tables/layouts/layout.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

constexpr absl::string_view kSeparators[] = {";", "\n", "|", ">", ",", "→", "/", " "};

// An item without what may be around it: quotes, or the "1." of a numbered list.
absl::string_view BareItem(absl::string_view item, const IdFinder& branches) {
  if (branches.Find(item) != kNone) return item;
  if (item.size() > 2 && item.front() == item.back() && (item[0] == '"' || item[0] == '\''))
    return item.substr(1, item.size() - 2);
  const size_t digits = item.find_first_not_of("0123456789");
  const bool numbered = digits != 0 && digits + 1 < item.size() &&
                        digits != absl::string_view::npos &&
                        absl::string_view(".):").find(item[digits]) != absl::string_view::npos &&
                        !absl::ascii_isdigit(item[digits + 1]);
  return numbered ? Trim(item.substr(digits + 1)) : item;
}

struct ListItem {
  absl::string_view text;
  uint32_t number = kNone;  // In a numbered list.
};

std::vector<ListItem> SplitList(absl::string_view cell, absl::string_view separator,
                                const IdFinder& branches) {
  if (branches.Find(cell) != kNone) return {{cell}};
  if (cell.size() >= 2 && cell.front() == '[' && cell.back() == ']')
    cell = cell.substr(1, cell.size() - 2);
  const std::vector<absl::string_view> parts = absl::StrSplit(cell, absl::ByString(separator));
  std::vector<ListItem> items;
  for (size_t i = 0; i < parts.size(); ++i) {
    const char* start = parts[i].data();
    absl::string_view item = BareItem(Trim(parts[i]), branches);
    // An id may have the separator in it, as "Arts, evening" does. The longest is meant.
    for (size_t last = std::min(parts.size() - 1, i + 4); last > i; --last) {
      const absl::string_view run = BareItem(
          Trim({parts[i].data(), static_cast<size_t>(parts[last].end() - parts[i].begin())}),
          branches);
      if (branches.Find(run) == kNone) continue;
      item = run;
      i = last;
      break;
    }
    if (item.empty()) continue;
    const std::vector<int> numbers =
        NumberingOf({start, static_cast<size_t>(item.data() - start)}).numbers;
    items.push_back({item, numbers.empty() ? kNone : static_cast<uint32_t>(numbers[0])});
  }
  return items;
}

struct Splitting {
  absl::string_view separator = kSeparators[0];
  size_t items = 0, ids = 0, lists = 0;  // `lists` have more than one id.
};

Splitting BestSplitting(const std::vector<absl::string_view>& cells, const IdFinder& branches) {
  Splitting best;
  for (const absl::string_view separator : kSeparators) {
    Splitting each{separator};
    for (size_t i = 0; i < std::min<size_t>(cells.size(), 300); ++i) {
      const std::vector<ListItem> items = SplitList(cells[i], separator, branches);
      const size_t ids = std::ranges::count_if(
          items, [&](const ListItem& item) { return branches.Find(item.text) != kNone; });
      each.items += items.size();
      each.ids += ids;
      each.lists += ids > 1;
    }
    if (each.ids > best.ids) best = each;
  }
  return best;
}

Recognition RecogniseList(Source& source, const Draft& draft, const IdFinder& branches) {
  Recognition found{Evidence::kNone, draft.Propose(source, AgentsSpec(draft))};
  std::vector<Heading>& headings = found.header.headings;
  std::vector<size_t> lists;
  for (size_t c = 0; c < headings.size(); ++c) {
    if (!headings[c].free()) continue;
    const Splitting splitting = BestSplitting(found.header.Cells(c), branches);
    if ((splitting.lists == 0 && draft.options.layout.empty()) ||
        3 * splitting.ids <= 2 * splitting.items)
      continue;
    if (headings[c].mapping = ChoiceMapping(headings[c], draft.options); headings[c].mapping >= 0) {
      lists = {c};
      break;
    }
    lists.push_back(c);
  }
  if (lists.empty()) return found;
  found.evidence = headings[lists[0]].mapping >= 0 ? Evidence::kWords : Evidence::kContent;
  headings[lists[0]].name = "list";
  if (HasWord(headings[lists[0]].wording(), "tick") ||
      absl::StrContains(NameKey(headings[lists[0]].wording()), "allthatapply"))
    found.warning = absl::StrCat("column ", Quote(headings[lists[0]].text),
                                 " is read as best first, but tick boxes are exported in the "
                                 "form's order; --layout list confirms the reading");
  if (lists.size() > 1) {
    found.header.faults.push_back(absl::StrCat(
        "columns ", Quote(headings[lists[0]].text), " and ", Quote(headings[lists[1]].text),
        " both have lists of branches; name the right one with --column choice=HEADER"));
  }
  return found;
}

void ReadList(Table& table, const RowValues& agents, Draft& draft) {
  const IdFinder finder(draft.branches);
  const Column& column = *table.Find("list");
  std::vector<absl::string_view> cells;
  for (uint32_t entry = 1; entry < column.entries(); ++entry) cells.push_back(column.text(entry));
  const absl::string_view separator = BestSplitting(cells, finder).separator;

  // The items become a column, so that they are resolved and reported as any branch's cell is.
  Table items{table.name};
  Column& item_column = items.columns.emplace_back(column.heading);
  std::vector<uint32_t> starts, row_of_item, ranks;
  size_t blanked = 0;
  for (size_t row = 0; row < table.size(); ++row) {
    starts.push_back(items.size());
    const std::vector<ListItem> list = SplitList(column.text(column.codes[row]), separator, finder);
    const bool numbered = std::ranges::count(list, kNone, &ListItem::number) == 0;
    for (const auto& [item, number] : list) {
      ranks.push_back(numbered ? number : items.size() - starts.back() + 1);
      const bool blank = IsBlanked(item, draft.options);
      blanked += blank;
      item_column.Add(blank ? "" : item, false);
      row_of_item.push_back(row);
    }
  }
  starts.push_back(items.size());
  if (blanked > 0)
    draft.findings.Change(table.Place(column), "--blank dropped ", Count(blanked, "item"));
  items.place_of = [&](size_t item) { return table.Place(row_of_item[item], column); };
  const RowValues branches =
      ResolveIds(items, item_column, {.noun = "branch", .may_be_blank = true, .is_answer = true},
                 draft.branches, draft.findings);
  ForEachList(agents, draft, [&](uint32_t row) {
    for (uint32_t item = starts[row]; item < starts[row + 1]; ++item) {
      if (branches[item] != kNone)
        AddContract(draft.contracts, row, &column - table.columns.data(), branches[item],
                    ranks[item]);
    }
  });
}

}  // namespace

const Layout kListLayout = {"list", "a whole list in one cell", true, RecogniseList, ReadList};

}  // namespace slotmatch::tables
