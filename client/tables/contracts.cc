#include "client/tables/contracts.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/cells/cell_text.h"

#include "client/cells/unicode.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

std::vector<uint32_t> ReadBranches(const Table& table, const Column& column,
                                   const ContractContext& context) {
  return ResolveIds(table, column, {"branch", context.branches_source, /*may_be_blank=*/true},
                    context.branches, context.findings);
}

// The number in `texts` of each entry's terms.
std::vector<uint32_t> ReadTerms(const Table& table, Column& column, const ContractContext& context,
                                TextIndex& texts) {
  IdSpelling spelling(column);
  std::map<std::string, std::string> literals;
  for (const std::string& text : context.usage.texts()) literals[SpellingKey(text)] = text;
  std::vector<uint32_t> numbers(column.entries());
  std::vector<bool> bad(column.entries());
  for (uint32_t entry = 0; entry < column.entries(); ++entry) {
    absl::string_view text = column.text(entry);
    if (!context.usage.texts().contains(std::string(text))) {
      text = (IsMissingMark(text) && text[0] != '#') || IsPlaceholder(text) ? "" : spelling(entry);
      bad[entry] = !text.empty() && IdFault(text) != nullptr;
      const auto literal = literals.find(SpellingKey(text));
      if (literal != literals.end() && literal->second != text) {
        context.findings.Warn(table.Place(column), Quote(text), " does not match a rule's ",
                              Quote(literal->second), ", since terms are exact");
      }
    }
    numbers[entry] = texts.Intern(text);
  }
  ReportCells({&table, &column}, bad, "cannot be a contract's terms", context.findings);
  return numbers;
}

// Calls `report(agent, first, second)` for the first few contracts that are listed twice.
void FindRepeats(const Contracts& contracts, uint32_t branch_count,
                 absl::FunctionRef<void(uint32_t, uint32_t, uint32_t)> report) {
  std::vector<uint32_t> last_applicant(branch_count, kNone);
  std::vector<std::tuple<uint32_t, uint32_t, uint32_t>> sorted;
  int faults = 0;
  for (uint32_t agent = 0; agent + 1 < contracts.starts.size(); ++agent) {
    const uint32_t begin = contracts.starts[agent], end = contracts.starts[agent + 1];
    bool branch_repeats = false;
    for (uint32_t c = begin; c < end; ++c) {
      branch_repeats |= std::exchange(last_applicant[contracts.branches[c]], agent) == agent;
    }
    if (!branch_repeats) continue;
    sorted.clear();
    for (uint32_t c = begin; c < end; ++c) {
      sorted.emplace_back(contracts.branches[c], contracts.terms.empty() ? 0 : contracts.terms[c],
                          c);
    }
    std::sort(sorted.begin(), sorted.end());
    for (size_t i = 1; i < sorted.size(); ++i) {
      const auto [branch, terms, first] = sorted[i - 1];
      if (branch != std::get<0>(sorted[i]) || terms != std::get<1>(sorted[i])) continue;
      report(agent, first, std::get<2>(sorted[i]));
      if (++faults == Findings::kPerCheck) return;
    }
  }
}

std::string Repeat(const Contracts& contracts, uint32_t agent, uint32_t c,
                   const ContractContext& context) {
  const absl::string_view terms =
      contracts.terms.empty() ? "" : contracts.terms_texts[contracts.terms[c]];
  return absl::StrCat("agent ", Quote(context.agents.ids[agent]), " lists branch ",
                      Quote(context.branches.ids[contracts.branches[c]]),
                      terms.empty() ? "" : " with terms " + Quote(terms), " twice");
}

// Sorts each agent's rows by choice, and reports ties.
void OrderByChoice(const Table& table, const Column& column, const std::vector<uint32_t>& choices,
                   const ContractContext& context, Contracts& contracts) {
  const auto before = [&](uint32_t a, uint32_t b) {
    return std::tie(choices[a], a) < std::tie(choices[b], b);
  };
  uint32_t row_with_zero = kNone;
  bool some_lack_zero = false;
  int ties = 0;
  for (uint32_t agent = 0; agent + 1 < contracts.starts.size(); ++agent) {
    const auto begin = contracts.rows.begin() + contracts.starts[agent];
    const auto end = contracts.rows.begin() + contracts.starts[agent + 1];
    if (begin == end) continue;
    if (!std::is_sorted(begin, end, before)) std::sort(begin, end, before);
    if (choices[*begin] == 0) row_with_zero = std::min(row_with_zero, *begin);
    some_lack_zero |= choices[*begin] != 0;
    for (auto row = begin + 1; row != end; ++row) {
      if (choices[row[-1]] != choices[*row] || ++ties > Findings::kPerCheck) continue;
      context.findings.Fault(table.Place(*row, column), "agent ", Quote(context.agents.ids[agent]),
                             " has choice ", choices[*row], " in rows ", table.RowNumber(row[-1]),
                             " and ", table.RowNumber(*row), "; a list cannot have a tie");
    }
  }
  if (row_with_zero != kNone && some_lack_zero) {
    context.findings.Fault(table.Place(row_with_zero, column),
                           "choice 0 could mean first or not chosen, as other lists start higher; "
                           "number it from 1, or delete the row");
  }
}

// The columns called "ROLE 1", "ROLE 2" and so on, by number.
template <typename AnyTable>
auto NumberedColumns(AnyTable& table, absl::string_view role) {
  std::map<int, decltype(&table.columns[0])> columns;
  for (auto& column : table.columns) {
    absl::string_view name = column.heading.name;
    int number = 0;
    if (!column.heading.is_attribute && absl::ConsumePrefix(&name, role) &&
        absl::SimpleAtoi(name, &number)) {
      columns[number] = &column;
    }
  }
  return columns;
}

// The number in a heading such as "Your second choice" or "Choice 2 (day school)", or 0.
int NumberIn(absl::string_view heading) {
  for (const absl::string_view word : absl::StrSplit(heading, absl::ByAnyChar(" _-#:()[]?*"))) {
    if (const std::optional<int> ordinal = ParseOrdinal(word)) return *ordinal;
  }
  heading.remove_prefix(std::min(heading.size(), heading.find_first_of("0123456789")));
  const absl::string_view digits = heading.substr(0, heading.find_first_not_of("0123456789"));
  int number = 0;
  return digits.size() <= 2 && absl::SimpleAtoi(digits, &number) ? number : 0;
}

// A choice lost to a slip in its header would go unnoticed.
void CheckUnreadChoices(const Table& agents, const std::map<int, Column*>& choices,
                        Findings& findings) {
  const auto letters = [](const std::string& text) {
    std::string key = NameKey(text);
    std::erase_if(key, absl::ascii_isdigit);
    return key;
  };
  const std::string place = absl::StrCat(agents.name, ", row ", agents.header.row);
  const std::vector<std::string> stems = {letters(choices.begin()->second->heading.text), "choice"};
  for (const Heading& heading : agents.header.headings) {
    const std::string key = letters(heading.text);
    if (!heading.name.empty() && !heading.is_attribute) continue;
    const int number = NumberIn(heading.text);
    const bool lost = heading.name.empty() && number > 0 && !choices.contains(number) &&
                      (absl::StrContains(key, stems[0]) || absl::StrContains(key, "choice") ||
                       absl::StrContains(key, "preference"));
    if (lost || !NearestWord(key, stems).empty()) {
      findings.Fault(place, "column ", Quote(heading.text),
                     " looks like a choice, but is not read as one; ",
                     "rename it, or name it with --column \"choice N=HEADER\"");
    } else if (heading.name.empty() && absl::StrContains(key, "choice")) {
      findings.Warn(place, "column ", Quote(heading.text), " is not read as a choice");
    }
  }
  const int last = choices.rbegin()->first;
  if (choices.size() < static_cast<size_t>(last)) {
    findings.Warn(place, "there is a choice ", last, ", but only ",
                  Count(choices.size(), "choice column"));
  }
}

}  // namespace

Contracts ReadApplications(Table& applications, const std::vector<uint32_t>& agent_of_row,
                           const ContractContext& context) {
  Findings& findings = context.findings;
  Column &choice = *applications.Find("choice"), &branch = *applications.Find("branch");
  std::vector<uint32_t> branches = ReadBranches(applications, branch, context);
  const std::vector<uint32_t> choices =
      ReadWholeNumbers(applications, choice, context.options, findings);

  Contracts contracts;
  contracts.starts.assign(context.agents.ids.size() + 1, 0);
  int unranked = 0, unnamed = 0;
  for (size_t row = 0; row < applications.size(); ++row) {
    if (branches[row] != kNone && choices[row] != kNone && agent_of_row[row] != kNone) {
      ++contracts.starts[agent_of_row[row] + 1];
      continue;
    }
    if (branches[row] != kNone && choices[row] == kNone &&
        (choice.codes[row] == Column::kBlank || MayMeanMissing(choice.Spell(row))) &&
        ++unranked <= Findings::kPerCheck) {
      findings.Fault(applications.Place(row, choice),
                     "the choice is missing; number it, or delete the row");
    }
    if (branches[row] == kNone && choices[row] != kNone && unnamed++ == 0) {
      findings.Warn(applications.Place(row, branch),
                    "no branch, so this row and any like it are not applications");
    }
    branches[row] = kNone;
  }
  std::partial_sum(contracts.starts.begin(), contracts.starts.end(), contracts.starts.begin());
  contracts.rows.resize(contracts.starts.back());
  std::vector<uint32_t> next = contracts.starts;
  for (size_t row = 0; row < applications.size(); ++row) {
    if (branches[row] != kNone) contracts.rows[next[agent_of_row[row]]++] = row;
  }
  OrderByChoice(applications, choice, choices, context, contracts);

  contracts.branches.reserve(contracts.rows.size());
  for (const uint32_t row : contracts.rows) contracts.branches.push_back(branches[row]);
  if (Column* terms = applications.Find("terms")) {
    const std::vector<uint32_t> numbers =
        ReadTerms(applications, *terms, context, contracts.terms_texts);
    contracts.terms.reserve(contracts.rows.size());
    for (const uint32_t row : contracts.rows) contracts.terms.push_back(numbers[terms->codes[row]]);
  }
  FindRepeats(contracts, context.branches.ids.size(),
              [&](uint32_t agent, uint32_t first, uint32_t second) {
                findings.Fault(applications.Place(contracts.rows[second], branch),
                               Repeat(contracts, agent, second, context), ", here and in row ",
                               applications.RowNumber(contracts.rows[first]));
              });
  return contracts;
}

Contracts ReadNumberedChoices(Table& agents, const ContractContext& context) {
  const std::map<int, Column*> choices = NumberedColumns(agents, "choice "),
                               terms = NumberedColumns(agents, "terms ");
  CheckUnreadChoices(agents, choices, context.findings);
  for (const auto& [number, column] : terms) {
    if (!choices.contains(number))
      context.findings.Fault(agents.Place(*column), "there is no choice ", number);
  }
  struct Choice {
    const Column* column;
    std::vector<uint32_t> branches;
    const Column* terms = nullptr;
    std::vector<uint32_t> terms_of_entry;
  };
  Contracts contracts;
  const uint32_t no_terms = contracts.terms_texts.Intern("");
  std::vector<Choice> list;
  for (const auto& [number, column] : choices) {
    Choice& choice = list.emplace_back(Choice{column, ReadBranches(agents, *column, context)});
    if (const auto found = terms.find(number); found != terms.end()) {
      choice.terms = found->second;
      choice.terms_of_entry = ReadTerms(agents, *found->second, context, contracts.terms_texts);
    }
  }
  std::vector<uint16_t> sources;  // Each contract's place in `list`.
  for (size_t row = 0; row < agents.size(); ++row) {
    contracts.starts.push_back(contracts.rows.size());
    for (const Choice& choice : list) {
      if (choice.branches[row] == kNone) continue;
      sources.push_back(&choice - list.data());
      contracts.rows.push_back(row);
      contracts.branches.push_back(choice.branches[row]);
      if (terms.empty()) continue;
      contracts.terms.push_back(
          choice.terms == nullptr ? no_terms : choice.terms_of_entry[choice.terms->codes[row]]);
    }
  }
  contracts.starts.push_back(contracts.rows.size());
  if (context.agents.ids.size() != agents.size())
    return contracts;  // Rows and agents are out of step.
  FindRepeats(
      contracts, context.branches.ids.size(), [&](uint32_t agent, uint32_t first, uint32_t second) {
        context.findings.Fault(agents.Place(agent, *list[sources[second]].column),
                               Repeat(contracts, agent, second, context), ", here and in column ",
                               Quote(list[sources[first]].column->heading.text));
      });
  return contracts;
}

bool HasNumberedChoices(const Header& header) {
  return std::ranges::any_of(header.headings, [](const Heading& heading) {
    return !heading.is_attribute && absl::StartsWith(heading.name, "choice ");
  });
}

void WarnOfFirstRowsOnly(const Values& values, const Contracts& contracts, Findings& findings) {
  // A flag or a bid may well belong to just one contract.
  if (values.type == ValueType::kFlag || !contracts.terms.empty()) return;
  uint32_t blank = kNone;
  for (size_t agent = 0; agent + 1 < contracts.starts.size(); ++agent) {
    const auto begin = contracts.rows.begin() + contracts.starts[agent];
    const auto end = contracts.rows.begin() + contracts.starts[agent + 1];
    const auto first = std::min_element(begin, end);
    for (auto row = begin; row != end; ++row) {
      if (row == first) continue;
      if (values.Has(*row)) return;
      if (values.Has(*first)) blank = std::min(blank, *row);
    }
  }
  if (blank == kNone) return;
  findings.Warn(values.Place(blank),
                "only each agent's first row has a value, so it is missing at their other choices; "
                "if it is the agent's, fill it down or move it to the agents table");
}

}  // namespace slotmatch::tables
