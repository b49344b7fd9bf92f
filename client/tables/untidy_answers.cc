#include "client/tables/untidy_answers.h"

#include <openssl/sha.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "client/sheets/threads.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

// One contract of the list in hand.
struct Wish {
  uint32_t rank, row, column, branch, terms;
};

void GetList(const Contracts& contracts, size_t agent, std::vector<Wish>& list) {
  list.clear();
  for (uint32_t c = contracts.starts[agent]; c < contracts.starts[agent + 1]; ++c) {
    list.push_back({contracts.ranks[c], contracts.rows[c],
                    contracts.columns.empty() ? 0 : contracts.columns[c], contracts.branches[c],
                    contracts.terms.empty() ? 0 : contracts.terms[c]});
  }
}

void PutList(const std::vector<Wish>& list, uint32_t c, Contracts& contracts) {
  for (const Wish& wish : list) {
    contracts.ranks[c] = wish.rank;
    contracts.rows[c] = wish.row;
    contracts.branches[c] = wish.branch;
    if (!contracts.columns.empty()) contracts.columns[c] = wish.column;
    if (!contracts.terms.empty()) contracts.terms[c] = wish.terms;
    ++c;
  }
}

// Sorts each list by rank, and returns the agents who have a tie or list a branch twice, in order.
std::vector<uint32_t> SortLists(Contracts& contracts, size_t branch_count) {
  std::vector<uint32_t> untidy;
  std::mutex mutex;
  InParts(contracts.starts.size() - 1, 1 << 14, [&](size_t first, size_t last) {
    std::vector<uint32_t> last_applicant(branch_count, kNone), found;
    std::vector<Wish> list, placed;
    for (uint32_t agent = first; agent < last; ++agent) {
      const uint32_t begin = contracts.starts[agent], end = contracts.starts[agent + 1];
      const uint32_t* ranks = contracts.ranks.data();
      if (!std::is_sorted(ranks + begin, ranks + end)) {
        GetList(contracts, agent, list);
        placed = list;
        // Ranks are nearly always 1 to n, and then each says where it goes.
        for (const Wish& wish : list) {
          if (wish.rank - 1 < placed.size()) placed[wish.rank - 1] = wish;
        }
        uint32_t rank = 0;
        if (!std::ranges::all_of(placed, [&](const Wish& wish) { return wish.rank == ++rank; })) {
          placed = list;
          std::ranges::sort(placed, {},
                            [](const Wish& wish) { return std::pair(wish.rank, wish.row); });
        }
        PutList(placed, begin, contracts);
      }
      bool odd = false;
      for (uint32_t c = begin; c < end; ++c) {
        odd |= std::exchange(last_applicant[contracts.branches[c]], agent) == agent;
        odd |= c > begin && ranks[c] == ranks[c - 1];
      }
      if (odd) found.push_back(agent);
    }
    const std::lock_guard lock(mutex);
    untidy.insert(untidy.end(), found.begin(), found.end());
  });
  std::ranges::sort(untidy);
  return untidy;
}

class Tidier {
 public:
  Tidier(Table& table, Draft& draft)
      : table_(table), draft_(draft), in_rows_(draft.contracts.columns.empty()) {}

  void Tidy(uint32_t agent, std::vector<Wish>& list) {
    agent_ = draft_.agents.ids[agent];
    DropRepeats(list);
    bool tied = false;
    for (auto begin = list.begin(), end = begin; begin != list.end(); begin = end) {
      while (end != list.end() && end->rank == begin->rank) ++end;
      if (end - begin < 2) continue;
      if (draft_.options.tied_choices.empty()) {
        if (!tied) ReportTie(begin[0], begin[1]);
      } else {
        std::vector<std::pair<Digest, Wish>> drawn;
        for (auto wish = begin; wish != end; ++wish) drawn.emplace_back(Draw(*wish), *wish);
        std::ranges::sort(drawn, {}, &std::pair<Digest, Wish>::first);
        std::ranges::transform(drawn, begin, &std::pair<Digest, Wish>::second);
      }
      tied = true;
    }
    if (tied && ties_++ == 0) first_tied_ = Quote(agent_);
  }

  void Report() const {
    Findings& findings = draft_.findings;
    if (repeats_ > 0 && draft_.options.repeated_choice.empty()) {
      findings.Total(table_.name, "in all, ", Count(repeats_, "repeated choice"),
                     "; --repeated-choice keep-first keeps the better of each");
    } else if (repeats_ > 0) {
      findings.Change(table_.name, "--repeated-choice keep-first dropped ",
                      Count(repeats_, "choice"), "; the first is where ", first_repeat_);
    }
    if (ties_ > 0 && draft_.options.tied_choices.empty()) {
      findings.Total(table_.name, "in all, ", Count(ties_, "list"),
                     " with a tie; --tied-choices lottery orders tied choices by a draw",
                     in_rows_ ? ", and --repeated-agent keep-last reads only the last of the lists "
                                "that an agent sent"
                              : "");
    } else if (ties_ > 0) {
      findings.Change(table_.name, "--tied-choices lottery ordered the ties in ",
                      Count(ties_, "list"), ", such as that of ", first_tied_);
      if (Seed().empty())
        findings.Warn(table_.name, "tied choices were drawn without a seed; pass --seed");
    }
  }

 private:
  using Digest = std::array<unsigned char, SHA256_DIGEST_LENGTH>;

  const std::string& Seed() const {
    return draft_.options.seed ? *draft_.options.seed : draft_.market.lottery().seed();
  }

  // No id has a line break or is empty, so this is never the text of a number in the market's
  // lottery.
  Digest Draw(const Wish& wish) const {
    const std::string text =
        absl::StrCat(Seed(), "\n\n\n", agent_, "\n", draft_.branches.ids[wish.branch],
                     wish.terms == 0 ? "" : "\n", draft_.terms[wish.terms]);
    Digest digest;
    SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), digest.data());
    return digest;
  }

  std::string Place(const Wish& wish, absl::string_view role) const {
    return table_.Place(wish.row, in_rows_ ? *table_.Find(role) : table_.columns[wish.column]);
  }
  std::string Beside(const Wish& wish) const {
    return in_rows_ ? absl::StrCat("row ", table_.RowNumber(wish.row))
                    : "column " + Quote(table_.columns[wish.column].heading.text);
  }

  void DropRepeats(std::vector<Wish>& list) {
    absl::flat_hash_map<std::pair<uint32_t, uint32_t>, Wish> seen;
    std::erase_if(list, [&](const Wish& wish) {
      const auto [first, added] = seen.try_emplace({wish.branch, wish.terms}, wish);
      if (added) return false;
      if (in_rows_) table_.SetAside("--repeated-choice", wish.row);
      if (++repeats_ > Findings::kPerCheck) return true;
      const std::string what = absl::StrCat(
          "agent ", Quote(agent_), " lists branch ", Quote(draft_.branches.ids[wish.branch]),
          wish.terms == 0 ? "" : " with terms " + Quote(draft_.terms[wish.terms]), " twice");
      if (repeats_ == 1) first_repeat_ = what;
      if (draft_.options.repeated_choice.empty())
        draft_.findings.Fault(Place(wish, "branch"), what, ", here and in ", Beside(first->second));
      return true;
    });
  }

  void ReportTie(const Wish& one, const Wish& other) {
    if (ties_ >= Findings::kPerCheck) return;
    draft_.findings.Fault(
        Place(other, "choice"), "agent ", Quote(agent_),
        in_rows_ ? absl::StrCat(" has choice ", one.rank, " in rows ", table_.RowNumber(one.row),
                                " and ", table_.RowNumber(other.row))
                 : " has the same number in " + Beside(one),
        "; a list cannot have a tie");
  }

  Table& table_;
  Draft& draft_;
  const bool in_rows_;
  absl::string_view agent_;
  int64_t repeats_ = 0, ties_ = 0;
  std::string first_repeat_, first_tied_;
};

}  // namespace

void KeepOneRowEach(Table& table, Draft& draft) {
  const std::string& rule = draft.options.repeated_agent;
  if (rule.empty()) return;
  IdIndex ids;
  Findings reported_later;
  const RowValues agents =
      DefineIds(table, *table.Find("agent"), /*unique=*/false, ids, reported_later);
  std::vector<bool> seen(ids.ids.size()), dropped(table.size());
  size_t count = 0, first = table.size();
  for (size_t i = 0; i < table.size(); ++i) {
    const size_t row = rule == "keep-last" ? table.size() - 1 - i : i;
    if (agents[row] == kNone) continue;
    dropped[row] = seen[agents[row]];
    seen[agents[row]] = true;
    if (!dropped[row]) continue;
    ++count;
    first = std::min(first, row);
  }
  if (count == 0) return;
  draft.findings.Change(table.name, "--repeated-agent ", rule, " dropped ", Count(count, "row"),
                        "; the first is row ", table.RowNumber(first), ", of ",
                        Quote(ids.ids[agents[first]]));
  table.DropRows(dropped, "--repeated-agent");
}

void TidyLists(Table& table, Draft& draft) {
  Contracts& contracts = draft.contracts;
  const std::vector<uint32_t> untidy = SortLists(contracts, draft.branches.ids.size());
  if (!untidy.empty()) {
    Tidier tidier(table, draft);
    std::vector<Wish> list;
    uint32_t kept = contracts.starts[untidy[0]];
    for (uint32_t agent = untidy[0]; agent + 1 < contracts.starts.size(); ++agent) {
      GetList(contracts, agent, list);
      if (std::ranges::binary_search(untidy, agent)) tidier.Tidy(agent, list);
      PutList(list, contracts.starts[agent] = kept, contracts);
      kept += list.size();
    }
    contracts.starts.back() = kept;
    contracts.rows.resize(kept);
    contracts.branches.resize(kept);
    if (!contracts.terms.empty()) contracts.terms.resize(kept);
    tidier.Report();
  }
  contracts.ranks = LargeVector<uint32_t>();
  contracts.columns = LargeVector<uint32_t>();
}

}  // namespace slotmatch::tables
