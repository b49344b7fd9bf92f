#include "core/market/rankings.h"

#include <algorithm>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

// The contracts at branches that have a ranking, by agent and terms.
class RankedContracts {
 public:
  RankedContracts(const std::vector<ListedRanking>& rankings, Draft& draft)
      : scope_(draft.size.branches, kUnranked) {
    const MarketData& data = *draft.data;
    // A pool's branches go by the first of them, so that one look-up finds them all.
    for (const ListedRanking& ranking : rankings) {
      for (const GroupIndex group : ranking.groups)
        scope_[draft.groups[group].branch] = draft.groups[ranking.groups[0]].branch.value();
    }
    const auto is_ranked = [&](BranchIndex branch) {
      return branch.exists() && scope_[branch] != kUnranked;
    };
    const size_t size = std::ranges::count_if(data.contract_branch, is_ranked);
    if (!draft.Reserve(size * 40)) return;
    first_.reserve(size);
    for (AgentIndex agent(0); agent.value() < draft.size.agents && !draft.stopped(); ++agent) {
      for (const ContractIndex contract :
           IndexRange<ContractIndex>{data.first_contract[agent], data.first_contract[agent + 1]}) {
        const BranchIndex branch = data.contract_branch[contract];
        if (!is_ranked(branch)) continue;
        const uint32_t terms = data.contract_terms.empty() ? 0 : data.contract_terms[contract];
        const auto [entry, is_new] = first_.try_emplace({agent, scope_[branch], terms}, contract);
        if (!is_new) next_[contract] = std::exchange(entry->second, contract);
      }
    }
  }

  // Gives `place` to the agent's contracts on these terms at the branch, or in its pool.
  void Rank(AgentIndex agent, BranchIndex branch, uint32_t terms, uint32_t place,
            Ranking& ranking) const {
    const auto found = first_.find({agent, scope_[branch], terms});
    if (found == first_.end()) return;
    for (ContractIndex contract = found->second;;) {
      ranking[contract] = place;
      const auto more = next_.find(contract);
      if (more == next_.end()) return;
      contract = more->second;
    }
  }

 private:
  static constexpr uint32_t kUnranked = ~uint32_t{0};

  IndexedVector<BranchIndex, uint32_t> scope_;
  absl::flat_hash_map<std::tuple<AgentIndex, uint32_t, uint32_t>, ContractIndex> first_;
  absl::flat_hash_map<ContractIndex, ContractIndex> next_;
};

void Resolve(const ListedRanking& ranking, const RankedContracts& contracts, Draft& draft) {
  const MarketData& data = *draft.data;
  const auto path = [&](size_t i) {
    return absl::StrCat(ranking.place.path, ".ranking.contracts[", i, "]");
  };
  absl::flat_hash_map<std::pair<uint32_t, absl::string_view>, uint32_t> seen;
  seen.reserve(ranking.entries.size());
  ranking.resolved->reserve(ranking.entries.size());
  for (uint32_t i = 0; i < ranking.entries.size() && !draft.stopped(); ++i) {
    const ListedRanking::Entry& entry = ranking.entries[i];
    const auto agent = data.agent_ids.Find(entry.agent);
    if (!agent) {
      draft.Reject(path(i) + ".agent", absl::StrCat("unknown agent ", Quote(entry.agent),
                                                    " in the ranking of ", ranking.place.owner));
      continue;
    }
    if (const auto [first, is_new] = seen.try_emplace({*agent, entry.terms}, i); !is_new) {
      draft.Reject(
          path(i),
          absl::StrCat("the ranking of ", ranking.place.owner, " lists agent ", Quote(entry.agent),
                       " with the same terms twice; first at contracts[", first->second, "]"));
      continue;
    }
    if (data.policies.fallback && entry.terms.empty())
      ranking.resolved->try_emplace(ContractIndex(draft.size.contracts + *agent), i + 1);
    const auto terms = data.terms.Find(entry.terms);
    if (!terms || ranking.groups.empty()) continue;
    contracts.Rank(AgentIndex(*agent), draft.groups[ranking.groups[0]].branch, *terms, i + 1,
                   *ranking.resolved);
  }
}

}  // namespace

void ResolveRankings(const std::vector<ListedRanking>& rankings, Draft& draft) {
  if (rankings.empty()) return;
  const RankedContracts contracts(rankings, draft);
  for (const ListedRanking& ranking : rankings) {
    if (draft.Reserve(256 + ranking.entries.size() * (draft.data->policies.fallback ? 96 : 64)) &&
        !draft.stopped())
      Resolve(ranking, contracts, draft);
  }
}

}  // namespace slotmatch
