#include "client/tables/rankings_table.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "client/cells/wording.h"
#include "client/tables/choose_table.h"
#include "client/tables/id_finder.h"
#include "client/tables/layouts/layout.h"
#include "client/tables/rankings_header.h"
#include "client/tables/slots_table.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

struct RankedEntry {
  uint32_t owner;  // A branch, or a pool's number after the branches'.
  uint32_t slot;   // From 1; 0 for the branch as a whole.
  double rank;
  uint32_t row, column;
  uint32_t agent;  // kNone only says that the ranking exists.
  uint32_t terms;  // kNone for each of the agent's contracts there.
};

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
    double least = INFINITY, most = 0;
    for (const RankedEntry& entry : entries_) {
      if (entry.agent == kNone) continue;
      least = std::min(least, entry.rank);
      most = std::max(most, entry.rank);
    }
    if (least != INFINITY && least != 0 && least != 1) {
      findings_.Warn(table_.name, "the lowest number is read as the best, but it is ", least,
                     " and not 1; if these are scores, sort by them in an order_by");
    } else if (most > 2.0 * entries_.size() + 10 &&
               (named == nullptr || NameKey(named->heading.text) != "rank")) {
      findings_.Warn(table_.name, "the lowest number is read as the best, but the numbers run to ",
                     most, "; if these are scores, sort by them in an order_by");
    } else if (form == RankingsForm::kMatrix && MatrixMayHavePoints(table_, draft_)) {
      findings_.Warn(
          table_.name,
          "its numbers are read as ranks, with 1 the best, but could be points; if they "
          "are ranks, say (1 = best) in the headers, and if not, sort by them in an order_by");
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
