// A row for each choice:
//
//   agent,choice,branch
//   ana,1,south
//   ana,2,east

#include <algorithm>
#include <numeric>
#include <span>

#include "absl/container/flat_hash_set.h"
#include "client/cells/cell_text.h"
#include "client/cells/wording.h"
#include "client/sheets/threads.h"
#include "client/tables/layouts/layout.h"
#include "core/base/prefetch.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

Recognition RecogniseRows(Source& source, const Draft& draft, const IdFinder& branches) {
  Header header = draft.Propose(source, {.required = {"agent", "choice", "branch"},
                                         .optional = {"terms"},
                                         .attributes = NamesOf(draft.usage.names())});
  const bool by_words = header.Fits(), nearly = header.Has("choice") && header.Has("branch");
  NameByIds(header, "branch", branches);
  if (!header.Has("choice")) {
    NameOnlyNumberColumn(header, "choice", [](double least) { return least == 1; });
    if (header.Has("choice")) header.headings[header.Find("choice")].by_numbers = true;
  }
  for (const Heading& heading : header.headings) {
    if (heading.name == "choice" && heading.mapping < 0 && SoundsLikeRating(heading.wording()))
      header.faults.push_back(absl::StrCat(
          "the highest may be best in column ", Quote(heading.text),
          "; number the choices from 1 for the best, or pass --column choice=HEADER if they are"));
  }
  NameOnlyIdColumn(header, "agent", /*unique=*/false);
  const std::vector<absl::string_view> agents =
      header.Has("agent") ? header.Cells(header.Find("agent")) : std::vector<absl::string_view>();
  const bool repeats =
      4 * absl::flat_hash_set<absl::string_view>(agents.begin(), agents.end()).size() <
      3 * agents.size();
  // A list of agents may have a class rank and a present school.
  const bool is_agents = source.match && source.match->kind == kAgents;
  if (by_words && !is_agents) return {Evidence::kWords, std::move(header)};
  if (!header.Has("branch") || !branches.Fills(header, header.Find("branch"))) return {};
  if (repeats || (nearly && !header.Has("agent"))) return {Evidence::kContent, std::move(header)};
  return {header.Fits() && !is_agents ? Evidence::kWeak : Evidence::kNone, std::move(header)};
}

// An agent's rows, in the file's order, may be several submissions: runs that each count up from
// the same choice. Returns the one to keep, or all the rows if they are anything else.
std::span<uint32_t> OneSubmission(std::span<uint32_t> rows, const RowValues& choices, bool last) {
  size_t first_end = 0, last_begin = 0;
  for (size_t i = 1; i < rows.size(); ++i) {
    const uint32_t choice = choices[rows[i]], before = choices[rows[i - 1]];
    if (choice > before || (choice == before && rows[i] == rows[i - 1] + 1)) continue;
    if (choice != choices[rows[0]]) return rows;
    if (first_end == 0) first_end = i;
    last_begin = i;
  }
  return first_end == 0 ? rows : last ? rows.subspan(last_begin) : rows.first(first_end);
}

void KeepOneSubmission(Table& table, const RowValues& choices, Draft& draft) {
  Contracts& contracts = draft.contracts;
  uint32_t kept = 0, example = kNone;
  size_t agents = 0;
  for (uint32_t agent = 0; agent < draft.agents.ids.size(); ++agent) {
    const std::span rows(contracts.rows.data() + contracts.starts[agent],
                         contracts.rows.data() + contracts.starts[agent + 1]);
    const std::span<uint32_t> one =
        OneSubmission(rows, choices, draft.options.repeated_agent == "keep-last");
    if (one.size() < rows.size() && agents++ == 0) example = agent;
    contracts.starts[agent] = kept;
    for (const uint32_t& row : rows) {
      if (&row < one.data() || &row >= one.data() + one.size()) {
        table.SetAside("--repeated-agent", row);
      } else {
        contracts.rows[kept++] = row;
      }
    }
  }
  contracts.rows.resize(contracts.starts.back() = kept);
  if (agents > 0) {
    draft.findings.Change(table.name, "--repeated-agent ", draft.options.repeated_agent,
                          " chose one list for ", Count(agents, "agent"), ", such as ",
                          Quote(draft.agents.ids[example]));
  }
}

void ReportIdleRows(Table& table, const RowValues& branches, const RowValues& choices,
                    Findings& findings) {
  int unranked = 0, unnamed = 0;
  for (size_t row = 0; row < table.size(); ++row) {
    if (branches[row] == kNone) {
      table.SetAside("no branch", row);
      if (choices[row] != kNone && unnamed++ == 0)
        findings.Warn(table.Place(row, *branches.column),
                      "no branch, so this row and any like it are not applications");
    } else if (choices[row] == kNone &&
               (choices.column->codes[row] == Column::kBlank ||
                MayMeanMissing(choices.column->Spell(row))) &&
               ++unranked <= Findings::kPerCheck) {
      findings.Fault(table.Place(row, *choices.column),
                     "the choice is missing; number it, or delete the row");
    }
  }
}

// A list that starts at 0 beside others that start at 1 may mean "not chosen" by it.
void CheckZeros(const Table& table, const Column& column, Draft& draft) {
  const Contracts& contracts = draft.contracts;
  if (std::ranges::find(contracts.ranks, 0) == contracts.ranks.end()) return;
  uint32_t row_with_zero = kNone;
  bool some_lack_zero = false;
  for (uint32_t agent = 0; agent < draft.agents.ids.size(); ++agent) {
    const auto begin = contracts.ranks.begin() + contracts.starts[agent],
               end = contracts.ranks.begin() + contracts.starts[agent + 1];
    const auto zero = std::find(begin, end, 0);
    if (zero != end)
      row_with_zero = std::min(row_with_zero, contracts.rows[zero - contracts.ranks.begin()]);
    some_lack_zero |= begin != end && zero == end;
  }
  if (!some_lack_zero) return;
  draft.findings.Fault(table.Place(row_with_zero, column),
                       "choice 0 could mean first or not chosen, as other lists start higher; "
                       "number it from 1, or delete the row");
}

// A counting sort of the rows that are applications. Each thread takes a range of agents, so that
// none shares a counter. Rows go in runs, whose short loops overlap the misses of shuffled rows.
void SortByAgent(const RowValues& agents, const RowValues& branches, const RowValues& choices,
                 size_t agent_count, Contracts& contracts) {
  const size_t size = agents.column->codes.size();
  const auto for_each_run = [&](const auto& visit) {
    InParts(agent_count, 1 << 15, [&](size_t begin, size_t end) {
      constexpr size_t kRun = 1024;
      uint32_t rows[kRun], owners[kRun];
      for (size_t first = 0; first < size; first += kRun) {
        size_t found = 0, kept = 0;  // Counted without a branch, which would be mispredicted.
        for (size_t row = first; row < std::min(size, first + kRun); ++row) {
          rows[found] = row;
          found += agents[row] - begin < end - begin;
        }
        for (const uint32_t row : std::span(rows, found)) {
          rows[kept] = row;
          owners[kept] = agents[row];
          kept += branches[row] != kNone && choices[row] != kNone;
        }
        visit(rows, std::span(owners, kept));
      }
    });
  };
  contracts.starts.assign(agent_count + 1, 0);
  for_each_run([&](const uint32_t*, std::span<uint32_t> owners) {
    for (const uint32_t agent : owners) ++contracts.starts[agent + 1];
  });
  std::partial_sum(contracts.starts.begin(), contracts.starts.end(), contracts.starts.begin());
  contracts.rows.resize(contracts.starts.back());
  LargeVector<uint32_t> next = contracts.starts;
  for_each_run([&](const uint32_t* rows, std::span<uint32_t> places) {
    for (uint32_t& place : places) {
      place = next[place]++;
      PrefetchLine(&contracts.rows[place]);
    }
    for (size_t i = 0; i < places.size(); ++i) contracts.rows[places[i]] = rows[i];
  });
}

void ReadRows(Table& table, const RowValues& agents, Draft& draft) {
  Column& choice = *table.Find("choice");
  const RowValues branches = ResolveIds(table, *table.Find("branch"),
                                        {.noun = "branch", .may_be_blank = true, .is_answer = true},
                                        draft.branches, draft.findings);
  const RowValues choices = ReadWholeNumbers(table, choice, draft.options, draft.findings);
  const RowValues terms =
      table.Find("terms") == nullptr ? RowValues{} : draft.ReadTerms(table, *table.Find("terms"));
  Contracts& contracts = draft.contracts;
  SortByAgent(agents, branches, choices, draft.agents.ids.size(), contracts);
  if (contracts.size() < table.size()) ReportIdleRows(table, branches, choices, draft.findings);
  if (!draft.options.repeated_agent.empty()) KeepOneSubmission(table, choices, draft);

  const auto gather = [&](const RowValues& from, LargeVector<uint32_t>& to) {
    to.resize(contracts.size());
    InParts(to.size(), 1 << 16, [&](size_t begin, size_t end) {
      for (size_t c = begin; c < end; ++c) {
        if (c + 32 < end) PrefetchLine(&from.column->codes[contracts.rows[c + 32]]);
        to[c] = from[contracts.rows[c]];
      }
    });
  };
  gather(branches, contracts.branches);
  gather(choices, contracts.ranks);
  if (terms.column != nullptr) gather(terms, contracts.terms);
  CheckZeros(table, choice, draft);
  if (choice.heading.by_numbers &&
      WordsAbout(choice, choice.heading.wording()) != Words::kOfRanks) {
    draft.findings.Warn(table.Place(choice),
                        "its numbers are read as ranks, with 1 the best, but could be points; if "
                        "they are ranks, pass --column choice=",
                        Quote(choice.heading.text),
                        ", and if not, number the choices from 1 for the best");
  }
}

}  // namespace

const Layout kRowsLayout = {"rows", "a row for each choice", false, RecogniseRows, ReadRows};

}  // namespace slotmatch::tables
