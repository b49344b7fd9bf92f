#include "client/tables/rankings_table.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "client/cells/cell_text.h"
#include "client/cells/wording.h"
#include "client/tables/choose_table.h"
#include "client/tables/id_finder.h"
#include "client/tables/layouts/layout.h"
#include "client/tables/slots_table.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

enum class RankingsForm { kRows, kColumns, kMatrix };

struct RankedEntry {
  uint32_t owner;  // A branch, or a pool's number after the branches'.
  uint32_t slot;   // From 1; 0 for the branch as a whole.
  double rank;
  uint32_t row, column;
  uint32_t agent;  // kNone only says that the ranking exists.
  uint32_t terms;  // kNone for each of the agent's contracts there.
};

// The ids in a cell that has a whole ranking. The first of these separators that it has is the one.
std::vector<absl::string_view> RankedItems(absl::string_view cell) {
  const char* separator = ";\n|>,";
  while (separator[1] != '\0' && !absl::StrContains(cell, *separator)) ++separator;
  std::vector<absl::string_view> items = absl::StrSplit(cell, *separator, absl::SkipWhitespace());
  for (absl::string_view& item : items) item = Trim(item);
  return items;
}

// With a row for each entry, or for each branch.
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

// The branches' own table again, if columns such as "Rank 1" there give each row's ranking.
Table* LoadOwnRankings(Draft& draft) {
  const IdFinder agents(draft.agents);
  for (size_t t = 0; t < draft.tables.size(); ++t) {
    if (draft.tables[t].source == nullptr) continue;  // It was made from a matrix.
    Source& source = *draft.tables[t].source;
    const Header& known = draft.tables[t].table.header;
    if (!absl::StrContains(source.entry.role, kTableNames[kSlots]) &&
        source.entry.role != kTableNames[kBranches])
      continue;
    Header header = draft.Propose(source, known.spec);
    if (header.headings.size() > known.headings.size()) continue;
    header.faults.clear();
    header.spec.required = {"branch"};
    for (size_t c = 0; c < header.headings.size(); ++c) {
      Heading& heading = header.headings[c];
      const std::string& role = known.headings[c].name;
      const Numbering numbering = NumberingOf(heading.wording());
      const bool says_so = numbering.letters.empty()
                               ? numbering.is_ordinal
                               : HasWord(numbering.letters,
                                         "rank ranking ranked choice preference preferences pref "
                                         "rang rangliste classement");
      heading.name = role == "branch" || role == "slot" ? role : "";
      if (!role.empty() || !says_so) heading.ignored = "read before";
    }
    NameRankingRows(header, agents);
    if (!header.Has("agent 2") && !header.Has("list")) continue;
    Table* table = draft.Load(source, std::move(header));
    if (table == nullptr) return nullptr;
    // Totals are no branches, and a row without agents leaves the order to its rule.
    Findings reported;
    const RowValues branches =
        ResolveIds(*table, *table->Find("branch"), {.noun = "branch"}, draft.branches, reported);
    std::vector<bool> idle(table->size(), true);
    for (const Column& column : table->columns) {
      if (column.heading.name == "branch" || column.heading.name == "slot") continue;
      for (size_t row = 0; row < table->size(); ++row) {
        if (branches[row] != kNone && column.codes[row] != Column::kBlank) idle[row] = false;
      }
      std::erase_if(draft.attributes, [&](const Attribute& each) {
        const Heading& kept = each.values.column->heading;
        return each.owner == Attribute::kBranch && kept.unused && kept.text == column.heading.text;
      });
    }
    table->DropRows(idle, "no ranking");
    return table;
  }
  return nullptr;
}

class RankingsReader {
 public:
  RankingsReader(Table& table, Draft& draft)
      : table_(table), draft_(draft), findings_(draft.findings) {}

  void Read(RankingsForm form) {
    if (Column* ranks = table_.Find("rank"); ranks != nullptr && form != RankingsForm::kMatrix)
      ranks_ = RanksOf(*ranks);
    if (form == RankingsForm::kRows) ReadRows();
    for (uint32_t c = 0; c < table_.columns.size() && form != RankingsForm::kRows; ++c) {
      if (table_.columns[c].heading.subject != kNone) ReadColumn(c, form == RankingsForm::kMatrix);
    }
    // A group's own ranking comes before its branch's, which then passes it by.
    std::ranges::sort(entries_, {}, [](const RankedEntry& each) {
      return std::tuple(each.owner, ~each.slot, each.rank, each.row, each.column);
    });
    for (auto begin = entries_.begin(), end = begin; begin != entries_.end(); begin = end) {
      while (end != entries_.end() && end->owner == begin->owner && end->slot == begin->slot) ++end;
      Assign(*begin, Collect({begin, end}));
    }
    WarnOfScores(form);
    if (table_.Find("slot") == nullptr && table_.Find("pool") == nullptr) WarnOfUnranked();
  }

 private:
  RowValues AgentsOf(const Column& column) {
    return ResolveIds(table_, column, {.noun = "agent", .may_be_blank = true}, draft_.agents,
                      findings_);
  }

  // Each row's number, or NaN.
  std::vector<double> RanksOf(Column& column) {
    column.SpellIntegers();
    std::vector<double> of_entry(column.entries(), NAN), ranks;
    std::vector<bool> bad(column.entries());
    for (uint32_t entry = 1; entry < column.entries(); ++entry) {
      const absl::string_view text = column.text(entry);
      of_entry[entry] = ParseRank(text).value_or(NAN);
      bad[entry] = of_entry[entry] <= 0
                       ? column.heading.subject != kNone
                       : std::isnan(of_entry[entry]) && (!MayMeanMissing(text) || text[0] == '#');
    }
    ReportCells({&table_, &column}, bad,
                "is not a rank from 1; if it means not ranked, pass it to --blank", findings_);
    ranks.reserve(table_.size());
    for (const uint32_t code : column.codes) ranks.push_back(of_entry[code]);
    return ranks;
  }

  void Add(uint32_t owner, uint32_t slot, uint32_t row, uint32_t column, uint32_t agent,
           uint32_t terms) {
    if (agent != kNone && !ranks_.empty() && std::isnan(ranks_[row])) {
      return findings_.Fault(table_.Place(row, *table_.Find("rank")),
                             "the rank is missing; number it, or delete the row");
    }
    entries_.push_back({owner, slot,
                        agent == kNone   ? -INFINITY
                        : ranks_.empty() ? row * 1e5 + column
                                         : ranks_[row],
                        row, column, agent, terms});
  }

  void ReadRows() {
    IdIndex pool_ids;
    pool_ids.source = "the pools table";
    for (const v1::Pool& pool : draft_.market.pools()) pool_ids.ids.Intern(pool.id());
    const auto owners = [&](const char* role, IdIndex& ids) {
      return table_.Find(role) == nullptr
                 ? RowValues{}
                 : ResolveIds(table_, *table_.Find(role), {.noun = role, .may_be_blank = true}, ids,
                              findings_);
    };
    const RowValues branches = owners("branch", draft_.branches), pools = owners("pool", pool_ids);
    const RowValues terms = table_.Find("terms") == nullptr
                                ? RowValues{}
                                : draft_.ReadTerms(table_, *table_.Find("terms"));
    SlotFinder slots(table_, draft_);
    for (uint32_t c = 0; c < table_.columns.size(); ++c) {
      const Column& column = table_.columns[c];
      const bool has_lists = column.heading.name == "list";
      if (!has_lists && !absl::StartsWith(column.heading.name, "agent")) continue;
      const double place = ParseRank(column.heading.name).value_or(1);
      // Each id gets a row of its own, to be resolved and reported as any cell is.
      Table items{table_.name};
      Column& ids = items.columns.emplace_back(column.heading);
      std::vector<uint32_t> row_of_item;
      for (uint32_t row = 0; row < table_.size() && has_lists; ++row) {
        std::vector<absl::string_view> list = RankedItems(column.text(column.codes[row]));
        if (list.empty()) list.emplace_back();
        for (const absl::string_view id : list) ids.Add(id, false);
        row_of_item.resize(items.size(), row);
      }
      items.place_of = [&](size_t item) { return table_.Place(row_of_item[item], column); };
      const RowValues agents = has_lists
                                   ? ResolveIds(items, ids, {.noun = "agent", .may_be_blank = true},
                                                draft_.agents, findings_)
                                   : AgentsOf(column);
      for (uint32_t item = 0; item < agents.column->codes.size(); ++item) {
        const uint32_t row = has_lists ? row_of_item[item] : item;
        const uint32_t branch = branches.column == nullptr ? kNone : branches[row],
                       pool = pools.column == nullptr ? kNone : pools[row];
        if ((branch == kNone) == (pool == kNone)) {
          if (findings_.ok())
            findings_.Fault(table_.Place(row), "a row names either a branch or a pool");
          continue;
        }
        Add(pool == kNone ? branch : draft_.branches.ids.size() + pool,
            pool == kNone ? slots(row, branch) : 0, row, c, agents[item],
            terms.column == nullptr ? kNone : terms[row]);
        if (agents[item] != kNone && (has_lists || ranks_.empty()))
          entries_.back().rank = has_lists ? item : row * 1e5 + place;
      }
    }
  }

  void ReadColumn(uint32_t c, bool has_ranks) {
    Column& column = table_.columns[c];
    const uint32_t branch = column.heading.subject;
    const RowValues agents = AgentsOf(has_ranks ? *table_.Find("agent") : column);
    if (has_ranks) ranks_ = RanksOf(column);
    Add(branch, 0, 0, c, kNone, kNone);
    const size_t before = entries_.size();
    for (uint32_t row = 0; row < table_.size(); ++row) {
      if (agents[row] != kNone && !(has_ranks && std::isnan(ranks_[row])))
        Add(branch, 0, row, c, agents[row], kNone);
    }
    if (entries_.size() == before)
      findings_.Warn(table_.Place(column), "it ranks nobody, so the branch admits nobody");
  }

  v1::Ranking Collect(std::span<const RankedEntry> entries) {
    v1::Ranking ranking;
    absl::flat_hash_map<std::pair<uint32_t, uint32_t>, uint32_t> row_of;
    const RankedEntry* last = nullptr;
    for (const RankedEntry& entry : entries) {
      if (entry.agent == kNone) continue;
      const absl::string_view id = draft_.agents.ids[entry.agent];
      const auto place = [&] { return table_.Place(entry.row, table_.columns[entry.column]); };
      if (const auto [first, added] = row_of.try_emplace({entry.agent, entry.terms}, entry.row);
          !added) {
        findings_.Fault(place(), "agent ", Quote(id), " is ranked twice, here and in row ",
                        table_.RowNumber(first->second));
      } else if (last != nullptr && last->rank == entry.rank) {
        findings_.Fault(place(), "agent ", Quote(id), " has the rank of row ",
                        table_.RowNumber(last->row),
                        "; a ranking cannot have a tie. To let the lottery break ties, give the "
                        "slots the order_by \"rank\"");
      }
      last = &entry;
      for (const uint32_t terms : TermsOf(entry)) {
        v1::RankedContract& contract = *ranking.add_contracts();
        contract.set_agent(std::string(id));
        contract.set_terms(std::string(draft_.terms[terms]));
      }
    }
    return ranking;
  }

  std::vector<uint32_t> TermsOf(const RankedEntry& entry) const {
    if (entry.terms != kNone) return {entry.terms};
    const Contracts& contracts = draft_.contracts;
    std::vector<uint32_t> terms;
    for (uint32_t c = contracts.starts[entry.agent];
         c < contracts.starts[entry.agent + 1] && !contracts.terms.empty(); ++c) {
      const bool here =
          contracts.branches[c] == entry.owner || entry.owner >= draft_.branches.ids.size();
      if (here && std::ranges::count(terms, contracts.terms[c]) == 0)
        terms.push_back(contracts.terms[c]);
    }
    return terms.empty() ? std::vector<uint32_t>{0} : terms;
  }

  void Assign(const RankedEntry& first, const v1::Ranking& ranking) {
    if (const uint32_t branches = draft_.branches.ids.size(); first.owner >= branches) {
      *draft_.market.mutable_pools(first.owner - branches)->mutable_ranking() = ranking;
      return;
    }
    v1::Branch& branch = *draft_.market.mutable_branches(first.owner);
    bool used = false, by_lottery = false;
    for (uint32_t slot = 1; std::cmp_less_equal(slot, branch.slots_size()); ++slot) {
      v1::SlotGroup& group = *branch.mutable_slots(slot - 1);
      if ((first.slot != 0 && first.slot != slot) || group.has_ranking()) continue;
      by_lottery |= !group.eligible().empty() && group.order_by().empty();
      if (!group.eligible().empty() || !group.order_by().empty()) continue;
      *group.mutable_ranking() = ranking;
      used = true;
    }
    if (by_lottery || (!used && first.slot != 0)) {
      findings_.Fault(table_.name, "branch ", Quote(branch.id()),
                      " has a ranking for a group with a rule, and a group cannot have both; give "
                      "such groups the order_by \"rank\" instead");
    } else if (!used && ++idle_ <= Findings::kPerCheck) {
      findings_.Warn(table_.name, "the ranking of branch ", Quote(branch.id()),
                     " is not used, since each of its groups has an order_by");
    }
  }

  void WarnOfScores(RankingsForm form) {
    const Column* named = table_.Find("rank");
    if (ranks_.empty() || (named != nullptr && named->heading.mapping >= 0)) return;
    double least = INFINITY;
    for (const RankedEntry& entry : entries_) {
      if (entry.agent != kNone) least = std::min(least, entry.rank);
    }
    if (least != INFINITY && least != 0 && least != 1) {
      findings_.Warn(table_.name, "the lowest number is read as the best, but it is ", least,
                     " and not 1; if these are scores, sort by them in an order_by");
    } else if (form == RankingsForm::kMatrix && MatrixMayHavePoints(table_, draft_)) {
      findings_.Warn(table_.name,
                     "its numbers are read as ranks, with 1 the best, but could be points; if they "
                     "are ranks, say Rank in a header, and if not, sort by them in an order_by");
    } else if (named != nullptr && named->heading.by_numbers &&
               WordsAbout(*named, named->heading.wording()) != Words::kOfRanks) {
      findings_.Warn(table_.Place(*named),
                     "its numbers are read as ranks, with 1 the best, but could be points; if they "
                     "are ranks, pass --column rank=",
                     Quote(named->heading.text), ", and if not, sort by them in an order_by");
    }
  }

  void WarnOfUnranked() {
    std::vector<std::string> ids;
    for (const v1::Branch& branch : draft_.market.branches()) {
      if (std::ranges::any_of(branch.slots(), [](const v1::SlotGroup& group) {
            return !group.has_ranking() && group.order_by().empty();
          }))
        ids.push_back(branch.id());
    }
    if (!ids.empty())
      findings_.Warn(table_.name, "no ranking for ", Count(ids.size(), "branch"), ", such as ",
                     Quote(ids[0]), ", so the lottery decides there");
  }

  Table& table_;
  Draft& draft_;
  Findings& findings_;
  std::vector<double> ranks_;  // For each row; empty if the rows are in order.
  std::vector<RankedEntry> entries_;
  int idle_ = 0;
};

}  // namespace

void ReadRankings(Draft& draft) {
  const bool has_order = std::ranges::any_of(draft.market.branches(), [](const v1::Branch& branch) {
    return std::ranges::any_of(
        branch.slots(), [](const v1::SlotGroup& group) { return !group.order_by().empty(); });
  });
  const auto fits = [&](Source& each) {
    const Header header = ProposeRankings(each, draft).first;
    return header.Fits() && (header.faults.empty() || header.Has("agent") || header.Has("list") ||
                             !header.Has("branch"));
  };
  // Where every group has an order, a file of that name which is no such table is only a stray.
  const bool has_use = std::ranges::any_of(draft.market.branches(), [](const v1::Branch& branch) {
    return std::ranges::any_of(branch.slots(),
                               [](const v1::SlotGroup& group) { return group.order_by().empty(); });
  });
  if (!has_use && std::ranges::none_of(draft.set.sources, [&](Source& each) {
        return each.match && each.match->kind == kRankings && IsSpare(each) && fits(each);
      })) {
    return;
  }
  Source* source =
      TakeTable(draft, kRankings, has_order ? Search::kByName : Search::kAnyName, fits);
  if (source == nullptr) {
    if (Table* table = has_use ? LoadOwnRankings(draft) : nullptr)
      RankingsReader(*table, draft).Read(RankingsForm::kRows);
    return;
  }
  auto [header, form] = ProposeRankings(*source, draft);
  source->entry.layout = form == RankingsForm::kMatrix    ? "a column of ranks for each branch"
                         : form == RankingsForm::kColumns ? "a column for each branch"
                         : header.Has("agent 2") || header.Has("list") ? "a row for each branch"
                         : header.Has("rank")                          ? "a row for each entry"
                                              : "a row for each entry, best first";
  if (Table* table = draft.Load(*source, std::move(header)))
    RankingsReader(*table, draft).Read(form);
}

}  // namespace slotmatch::tables
