#include "client/tables/joined_attributes.h"

#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "client/tables/choose_table.h"
#include "client/tables/id_finder.h"
#include "client/tables/untidy_answers.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

class Joiner {
 public:
  explicit Joiner(Draft& draft) : draft_(draft), agents_(draft.agents), branches_(draft.branches) {}

  void Join(const std::string& name, bool of_branch) {
    struct Candidate {
      Source* source;
      Header header;
      bool is_matrix;
    };
    std::vector<Candidate> found;
    for (Source& source : draft_.set.sources) {
      const bool spare =
          IsSpare(source) && !SoundsStale(source.entry.name) &&
          (!source.match || source.match->standing == kAffixed || source.match->kind == kRankings);
      const bool lists_agents = source.entry.role == kTableNames[kAgents] ||
                                source.entry.role == kTableNames[kApplications];
      std::optional<Header> header = spare ? ProposeColumns(source, name, of_branch) : std::nullopt;
      const bool as_matrix =
          !header && !of_branch && (lists_agents || (spare && IsNamedAfter(source, name)));
      if (as_matrix) header = ProposeMatrix(source, name, lists_agents);
      if (header) found.push_back({&source, *std::move(header), as_matrix});
    }
    if (found.size() > 1) {
      return draft_.findings.Fault(draft_.set.name, "both ", Quote(found[0].source->entry.name),
                                   " and ", Quote(found[1].source->entry.name),
                                   " have the attribute ", Quote(name),
                                   "; set one aside with --ignore NAME");
    }
    if (found.empty()) return ExplainNamesakes(name);
    Source& source = *found[0].source;
    if (source.entry.role.empty()) {
      source.entry.role = "attributes";
      if (found[0].is_matrix) source.entry.layout = absl::StrCat("a matrix of ", name);
    }
    Table* table = draft_.Load(source, std::move(found[0].header));
    if (table != nullptr && found[0].is_matrix) JoinMatrix(*table, name);
    if (table != nullptr && !found[0].is_matrix) JoinColumns(*table);
  }

 private:
  // A file with the attribute's name was surely meant to give it.
  void ExplainNamesakes(const std::string& name) {
    for (Source& source : draft_.set.sources) {
      if (!IsSpare(source) || !IsNamedAfter(source, name) || draft_.contracts.size() == 0) continue;
      if (const absl::StatusOr<Sheet*> sheet = source.Open(); !sheet.ok()) {
        draft_.findings.Fault(sheet.status());
      } else {
        draft_.findings.Fault(
            (*sheet)->name, "to give the attribute ", Quote(name),
            ", it needs a column of ids, and a column of that name or one for each branch");
      }
    }
  }

  std::optional<Header> ProposeColumns(Source& source, const std::string& name, bool of_branch) {
    TableSpec spec{.required = {of_branch ? "branch" : "agent"}};
    if (!of_branch) spec.optional = {"branch", "terms"};
    for (const auto& [each, place] :
         of_branch ? draft_.usage.branch_names() : draft_.usage.names()) {
      if (!draft_.HasAttribute(each, of_branch)) spec.attributes.push_back(each);
    }
    Header header = draft_.Propose(source, spec);
    if (of_branch) NameByIds(header, "branch", branches_);
    if (!of_branch) NameByIds(header, "agent", agents_);
    if (!header.Fits()) return std::nullopt;
    if (!of_branch && branches_.Families(header).empty()) {
      // A table with the attribute's name may call its one column of values anything.
      const auto only = std::ranges::find_if(header.headings, &Heading::free);
      if (IsNamedAfter(source, name) &&
          std::ranges::count(header.headings, name, &Heading::name) == 0 &&
          std::ranges::count_if(header.headings, &Heading::free) == 1) {
        only->name = name;
        only->is_attribute = true;
      }
    }
    for (Heading& heading : header.headings) heading.subject = kNone;
    return std::ranges::count(header.headings, name, &Heading::name) > 0
               ? std::optional(std::move(header))
               : std::nullopt;
  }

  // With `framed`, the headings must have the attribute's name too, as "Distance to North" has.
  std::optional<Header> ProposeMatrix(Source& source, const std::string& name, bool framed) {
    for (const bool across_branches : {true, false}) {
      const char* down = across_branches ? "agent" : "branch";
      const IdFinder& across = across_branches ? branches_ : agents_;
      Header header = draft_.Propose(source, {.required = {down}});
      std::vector<size_t> family;
      for (std::vector<size_t>& each : across.Families(header)) {
        const bool named = absl::StrContains(
            across.FindIn(header.headings[each[0]].wording()).frame, NameKey(name));
        if ((named || !framed) && each.size() > family.size()) family = std::move(each);
      }
      for (size_t c = 0; c < header.headings.size(); ++c) {
        Heading& heading = header.headings[c];
        if (std::ranges::count(family, c) == 0) continue;
        heading.name = absl::StrCat(
            name, " of ", (across_branches ? draft_.branches : draft_.agents).ids[heading.subject]);
        heading.is_attribute = true;
      }
      NameByIds(header, down, across_branches ? agents_ : branches_);
      for (Heading& heading : header.headings) {
        if (framed && heading.free()) heading.ignored = "read before";
      }
      if (!family.empty() && header.Fits()) return header;
      if (framed) break;
    }
    return std::nullopt;
  }

  // A table of marks may well have more people than applied.
  RowValues Resolve(Table& table, const char* role) {
    Findings trial;
    IdIndex& index = absl::string_view(role) == "agent" ? draft_.agents : draft_.branches;
    RowValues ids = ResolveIds(table, *table.Find(role), {.noun = role}, index, trial);
    for (std::string& warning : trial.warnings())
      draft_.findings.warnings().push_back(std::move(warning));
    size_t unknown = 0, first = 0;
    for (size_t row = 0; row < table.size(); ++row) {
      if (ids[row] == kNone && unknown++ == 0) first = row;
    }
    if (unknown > 0)
      draft_.findings.Warn(table.Place(first, *ids.column), Quote(ids.column->Spell(first)),
                           " is not in ", index.source, "; skipped ", Count(unknown, "such row"));
    return ids;
  }

  void ReportRepeat(const Table& table, size_t row, size_t first) {
    draft_.findings.Fault(table.Place(row), "the same ids are in row ", table.RowNumber(first),
                          " already");
  }

  // The row of each agent, or of each branch.
  LargeVector<uint32_t> RowsOf(Table& table, const char* role) {
    const bool of_agents = absl::string_view(role) == "agent";
    if (of_agents) KeepOneRowEach(table, draft_);
    const RowValues ids = Resolve(table, role);
    const IdIndex& index = of_agents ? draft_.agents : draft_.branches;
    LargeVector<uint32_t> rows = FirstRows(ids, index.ids.size());
    for (size_t row = 0; row < table.size(); ++row) {
      if (ids[row] == kNone) table.SetAside("an unknown id", row);
      if (ids[row] != kNone && rows[ids[row]] != row) ReportRepeat(table, row, rows[ids[row]]);
    }
    WarnOfGaps(table, rows, "row", role, index);
    return rows;
  }

  void WarnOfGaps(const Table& table, const LargeVector<uint32_t>& places, const char* what,
                  const char* noun, const IdIndex& index) {
    const size_t first = std::ranges::find(places, kNone) - places.begin();
    if (first == places.size()) return;
    draft_.findings.Warn(table.name, "no ", what, " for ",
                         Count(std::ranges::count(places, kNone), noun), ", such as ",
                         Quote(index.ids[first]), ", whose values are therefore missing");
  }

  void JoinColumns(Table& table) {
    if (table.Find("agent") == nullptr)
      return draft_.AddAttributes(table, Attribute::kBranch,
                                  &draft_.row_maps.emplace_back(RowsOf(table, "branch")));
    if (table.Find("branch") == nullptr)
      return draft_.AddAttributes(table, Attribute::kAgent,
                                  &draft_.row_maps.emplace_back(RowsOf(table, "agent")));
    const RowValues agents = Resolve(table, "agent"), branches = Resolve(table, "branch");
    const RowValues terms = table.Find("terms") == nullptr
                                ? RowValues{}
                                : draft_.ReadTerms(table, *table.Find("terms"));
    absl::flat_hash_map<std::tuple<uint32_t, uint32_t, uint32_t>, uint32_t> row_of;
    for (uint32_t row = 0; row < table.size(); ++row) {
      if (agents[row] == kNone || branches[row] == kNone) {
        table.SetAside("an unknown id", row);
      } else if (const auto [first, added] = row_of.try_emplace(
                     {agents[row], branches[row], terms.column == nullptr ? 0 : terms[row]}, row);
                 !added) {
        ReportRepeat(table, row, first->second);
      }
    }
    const Contracts& contracts = draft_.contracts;
    LargeVector<uint32_t>& rows = draft_.row_maps.emplace_back();
    for (uint32_t agent = 0; agent < draft_.agents.ids.size(); ++agent) {
      for (uint32_t c = contracts.starts[agent]; c < contracts.starts[agent + 1]; ++c) {
        const auto found = row_of.find(std::tuple(
            agent, contracts.branches[c],
            terms.column == nullptr || contracts.terms.empty() ? 0U : contracts.terms[c]));
        rows.push_back(found == row_of.end() ? kNone : found->second);
      }
    }
    if (const size_t gaps = std::ranges::count(rows, kNone); gaps > 0)
      draft_.findings.Warn(table.name, "no row for ", Count(gaps, "contract"),
                           ", whose values are therefore missing");
    draft_.AddAttributes(table, Attribute::kContract, &rows);
  }

  // Copies each contract's cell into a column, which is then typed as any other is.
  void JoinMatrix(Table& matrix, const std::string& name) {
    const bool agents_down = matrix.Find("agent") != nullptr;
    const IdIndex& across = agents_down ? draft_.branches : draft_.agents;
    const LargeVector<uint32_t> rows = RowsOf(matrix, agents_down ? "agent" : "branch");
    LargeVector<uint32_t> columns(across.ids.size(), kNone);
    for (uint32_t c = 0; c < matrix.columns.size(); ++c) {
      const uint32_t subject = matrix.columns[c].heading.subject;
      if (subject != kNone && std::exchange(columns[subject], c) != kNone)
        draft_.findings.Fault(matrix.Place(matrix.columns[c]), "a second column for ",
                              Quote(across.ids[subject]));
    }
    WarnOfGaps(matrix, columns, "column", agents_down ? "branch" : "agent", across);

    Table& table =
        draft_.tables.emplace_back(Draft::LoadedTable{nullptr, {matrix.name, matrix.delimiter}})
            .table;
    Column& values = table.columns.emplace_back(Heading{name, name, true});
    std::vector<std::pair<uint32_t, uint32_t>> cells;
    const Contracts& contracts = draft_.contracts;
    for (uint32_t agent = 0; agent < draft_.agents.ids.size(); ++agent) {
      for (uint32_t c = contracts.starts[agent]; c < contracts.starts[agent + 1]; ++c) {
        const auto [row, column] =
            cells.emplace_back(rows[agents_down ? agent : contracts.branches[c]],
                               columns[agents_down ? contracts.branches[c] : agent]);
        const bool absent = row == kNone || column == kNone;
        values.Add(absent ? "" : matrix.columns[column].Spell(row),
                   !absent && matrix.columns[column].IsNumberAt(row));
      }
    }
    table.place_of = [&matrix, cells = std::move(cells)](size_t c) {
      const auto [row, column] = cells[c];
      return row == kNone || column == kNone ? matrix.name
                                             : matrix.Place(row, matrix.columns[column]);
    };
    draft_.AddAttributes(table, Attribute::kContract, nullptr);
  }

  Draft& draft_;
  const IdFinder agents_, branches_;
};

}  // namespace

void JoinAttributes(Draft& draft) {
  std::optional<Joiner> joiner;
  for (const bool of_branch : {false, true}) {
    for (const auto& [name, place] : of_branch ? draft.usage.branch_names() : draft.usage.names()) {
      if (draft.HasAttribute(name, of_branch) || draft.IsOptional(name)) continue;
      if (!joiner) joiner.emplace(draft);
      joiner->Join(name, of_branch);
    }
  }
}

}  // namespace slotmatch::tables
