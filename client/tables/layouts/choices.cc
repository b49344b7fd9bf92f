// A column for each choice, under any wording:
//
//   agent,First choice,Second choice
//   ana,south,east

#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "client/cells/cell_text.h"
#include "client/cells/wording.h"
#include "client/tables/layouts/layout.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

// N for the role "PREFIX N", or -1.
int NumberOfRole(const Heading& heading, absl::string_view prefix) {
  absl::string_view name = heading.name;
  int number = 0;
  return !heading.is_attribute && absl::ConsumePrefix(&name, prefix) &&
                 absl::SimpleAtoi(name, &number)
             ? number
             : -1;
}

using ChoiceColumns = std::map<int, size_t>;  // By number.

// The largest set of columns that are worded alike but for a number, and of which one has branches.
ChoiceColumns NumberedFamily(const Header& header, const std::set<size_t>& filled) {
  std::map<std::string, std::map<std::vector<int>, size_t>> families;
  for (size_t c = 0; c < header.headings.size(); ++c) {
    const Numbering numbering = NumberingOf(header.headings[c].wording());
    if (!header.headings[c].free() || numbering.numbers.empty()) continue;
    families[numbering.letters].emplace(numbering.numbers, c);
    if (numbering.is_ordinal && filled.contains(c)) families["#"].emplace(numbering.numbers, c);
  }
  ChoiceColumns best;
  for (const auto& [letters, members] : families) {
    const std::vector<int>&first = members.begin()->first, &last = members.rbegin()->first;
    if (members.size() <= std::max<size_t>(best.size(), 1) ||
        !filled.contains(members.begin()->second))
      continue;
    // The number that varies, as the last does in Q2_1, Q2_2.
    const size_t place = std::ranges::mismatch(first, last).in1 - first.begin();
    ChoiceColumns family;
    for (const auto& [numbers, c] : members) {
      if (place < numbers.size() && (filled.contains(c) || !letters.starts_with('q') ||
                                     letters.size() > 1 || first.size() > 1))
        family.emplace(numbers[place], c);
    }
    if (family.size() > std::max<size_t>(best.size(), 1)) best = std::move(family);
  }
  return best;
}

// Adds the columns of branches that stand where a choice is lacking, whatever they are called.
void AddNeighbours(const Header& header, const std::set<size_t>& filled, ChoiceColumns& choices,
                   std::string& warning) {
  for (const size_t c : filled) {
    if (std::ranges::any_of(choices, [&](const auto& each) { return each.second == c; })) continue;
    const Numbering numbering = NumberingOf(header.headings[c].wording());
    const auto at = [&](int number, size_t column) {
      return choices.contains(number) && choices.at(number) == column;
    };
    if (numbering.numbers.size() == 1) {
      const int number = numbering.numbers[0];
      const bool says_so = absl::StrContains(numbering.letters, "choice") ||
                           absl::StrContains(numbering.letters, "preference");
      if (number > 0 && (says_so || at(number - 1, c - 1) || at(number + 1, c + 1)))
        choices.emplace(number, c);
    } else if (numbering.numbers.empty() && at(2, c + 1) && choices.emplace(1, c).second) {
      warning = absl::StrCat("column ", Quote(header.headings[c].text),
                             " is read as the first choice; --layout choices confirms that");
    }
  }
}

// Adds a "Preferred school" before the numbered choices, and a "Backup school" after them. It takes
// such a word, since a present school or an unwanted one has the same cells.
void AddEnds(const Header& header, const std::set<size_t>& filled, ChoiceColumns& choices,
             std::string& warning) {
  const auto says = [&](size_t c, absl::string_view words, const char* place) {
    if (!filled.contains(c) || !HasWord(header.headings[c].wording(), words) ||
        HasWord(header.headings[c].wording(), "not least current previous sibling") ||
        std::ranges::count(choices, c, &ChoiceColumns::value_type::second) > 0)
      return false;
    for (const std::vector<std::string>& row : header.sample) {
      for (const auto& [number, other] : choices) {
        if (!row[c].empty() && !MayMeanMissing(row[c]) && row[c] == row[other]) return false;
      }
    }
    absl::StrAppend(&warning, warning.empty() ? "" : "; ", "column ",
                    Quote(header.headings[c].text), " is read as the ", place,
                    " choice; --layout choices confirms that, and --ignore HEADER sets it aside");
    return true;
  };
  if (const auto [number, c] = *choices.rbegin();
      says(c + 1,
           "backup back reserve fallback alternative alternate safety resort ersatz ersatzwunsch",
           "last"))
    choices.emplace(number + 1, c + 1);
  const auto [first, column] = *choices.begin();
  if (std::ranges::any_of(header.headings,
                          [](const Heading& each) { return each.name.starts_with("terms "); }) ||
      !says(column - 1, "preferred top favourite favorite main wunschschule", "first"))
    return;
  ChoiceColumns shifted = {{first, column - 1}};
  for (const auto& [number, c] : choices) shifted.emplace(number + 1, c);
  choices = std::move(shifted);
}

// Whether the cells could as well be ranks, under headings whose numbers are branch ids.
bool MayBeRanks(const Header& header, const ChoiceColumns& choices, const IdFinder& branches) {
  for (const auto& [number, c] : choices) {
    const Heading& heading = header.headings[c];
    const Numbering numbering = NumberingOf(heading.wording());
    if (heading.mapping >= 0 || numbering.is_ordinal ||
        absl::EndsWith(numbering.letters, "choice") ||
        absl::StartsWith(numbering.letters, "choice") ||
        absl::StartsWith(numbering.letters, "pref") ||
        branches.FindIn(heading.wording()).id == kNone)
      return false;
    for (const absl::string_view cell : header.Cells(c)) {
      if (ParseRank(cell).value_or(1e9) > static_cast<double>(choices.size())) return false;
    }
  }
  return true;
}

bool HasGaps(const Header& header, const ChoiceColumns& choices) {
  return std::ranges::any_of(header.sample, [&](const std::vector<std::string>& row) {
    return !std::ranges::is_partitioned(
        choices, [&](const auto& each) { return !row[each.second].empty(); });
  });
}

bool HasRepeats(const Header& header, const std::set<size_t>& columns, const Draft& draft) {
  const size_t rows =
      std::ranges::count_if(header.sample, [&](const std::vector<std::string>& row) {
        std::set<absl::string_view> seen;
        return std::ranges::any_of(columns, [&](size_t c) {
          return draft.branches.ids.Find(row[c]) != kNone && !seen.insert(row[c]).second;
        });
      });
  return 4 * rows > header.sample.size();
}

Recognition RecogniseChoices(Source& source, const Draft& draft, const IdFinder& branches) {
  TableSpec spec = AgentsSpec(draft);
  spec.numbered_choices = true;
  Recognition found{Evidence::kWords, draft.Propose(source, spec)};
  Header& header = found.header;
  ChoiceColumns choices;
  std::set<size_t> filled;
  for (size_t c = 0; c < header.headings.size(); ++c) {
    if (const int number = NumberOfRole(header.headings[c], "choice "); number >= 0)
      choices[number] = c;
    if (header.headings[c].free() && !header.headings[c].text.empty() && branches.Fills(header, c))
      filled.insert(c);
  }
  const bool by_words = !choices.empty();
  if (!by_words) {
    found.evidence = Evidence::kContent;
    choices = NumberedFamily(header, filled);
  }
  if (!choices.empty()) {
    AddNeighbours(header, filled, choices, found.warning);
    AddEnds(header, filled, choices, found.warning);
    const auto some = [&](const auto& test) {
      return std::ranges::any_of(choices, test, &ChoiceColumns::value_type::second);
    };
    if (some([&](size_t c) { return !header.Cells(c).empty(); }) &&
        !some([&](size_t c) { return branches.Fills(header, c); })) {
      found.evidence = Evidence::kWeak;  // "Rank 21" may be the ranks of branch 21.
    } else if (MayBeRanks(header, choices, branches)) {
      const bool in_order = std::ranges::is_sorted(choices, {}, &ChoiceColumns::value_type::second);
      const std::string& first = header.headings[choices.begin()->second].text;
      found.evidence = HasGaps(header, choices) ? Evidence::kWeak
                       : by_words && in_order && !absl::StrContains(first, '[')
                           ? Evidence::kWords
                           : Evidence::kContent;
      found.warning = absl::StrCat(
          "column ", Quote(first),
          " is read as a choice, with a branch in each cell; --layout choices confirms that, and "
          "--layout ranks reads it as a branch, with a rank in each cell");
    }
  } else {
    std::vector<std::string> texts;
    for (const size_t c : filled) {
      choices.emplace(choices.size() + 1, c);
      texts.push_back(Quote(header.headings[c].text));
    }
    if (choices.empty()) return {};
    if (std::ranges::all_of(
            filled, [&](size_t c) { return branches.Find(header.headings[c].text) != kNone; }))
      header.faults.emplace_back(
          "this row has branches as the others do, so the header is missing; add one, such as "
          "agent, choice 1, choice 2");
    found.evidence = Evidence::kWeak;
    const std::string reading =
        absl::StrCat(absl::StrJoin(texts, ", "),
                     texts.size() == 1 ? " as the only choice" : " as the choices, best first");
    constexpr const char* kAdvice =
        "; --layout choices confirms that, and --column \"choice 1=HEADER\" and so on name others";
    found.warning = absl::StrCat("read ", reading, kAdvice);
    // A column that stands apart, or that repeats others, may be the agents' present schools.
    if (*filled.rbegin() - *filled.begin() >= filled.size() || HasRepeats(header, filled, draft))
      found.refusal = absl::StrCat("it is in doubt whether to read ", reading, kAdvice);
  }
  // Questions Q5 to Q7 are choices 1 to 3.
  const int shift = !by_words && choices.begin()->first > 2 ? choices.begin()->first - 1 : 0;
  for (const auto& [number, c] : choices)
    header.headings[c].name = absl::StrCat("choice ", number - shift);
  return found;
}

void ReadChoices(Table& table, const RowValues& agents, Draft& draft) {
  struct Choice {
    uint32_t column = 0;
    RowValues branches, terms;
  };
  std::map<int, Choice> choices;
  for (uint32_t c = 0; c < table.columns.size(); ++c) {
    if (const int number = NumberOfRole(table.columns[c].heading, "choice "); number >= 0)
      choices[number] = {c, ResolveIds(table, table.columns[c],
                                       {.noun = "branch", .may_be_blank = true, .is_answer = true},
                                       draft.branches, draft.findings)};
  }
  bool has_terms = false;
  for (Column& column : table.columns) {
    const int number = NumberOfRole(column.heading, "terms ");
    if (number < 0) continue;
    has_terms = true;
    if (choices.contains(number)) {
      choices[number].terms = draft.ReadTerms(table, column);
    } else {
      draft.findings.Fault(table.Place(column), "there is no choice ", number);
    }
  }
  if (const int last = choices.rbegin()->first; choices.size() < static_cast<size_t>(last)) {
    draft.findings.Warn(absl::StrCat(table.name, ", row ", table.header.row), "there is a choice ",
                        last, ", but only ", Count(choices.size(), "choice column"));
  }
  ForEachList(agents, draft, [&](uint32_t row) {
    for (const auto& [number, choice] : choices) {
      if (choice.branches[row] == kNone) continue;
      AddContract(draft.contracts, row, choice.column, choice.branches[row], number);
      if (has_terms)
        draft.contracts.terms.push_back(choice.terms.column == nullptr ? 0 : choice.terms[row]);
    }
  });
}

}  // namespace

const Layout kChoicesLayout = {"choices", "a column for each choice", true, RecogniseChoices,
                               ReadChoices};

}  // namespace slotmatch::tables
