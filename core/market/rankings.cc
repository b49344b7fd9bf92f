#include "core/market/rankings.h"

#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

// From (agent, branch, terms) to the contract, for the branches that have a ranking.
using ContractTable =
    absl::flat_hash_map<std::tuple<AgentIndex, BranchIndex, uint32_t>, ContractIndex>;

ContractTable IndexContracts(const std::vector<ListedRanking>& rankings, Draft& draft) {
  const MarketData& data = *draft.data;
  std::vector<bool> ranked(draft.size.branches);
  for (const ListedRanking& ranking : rankings)
    ranked[draft.groups[ranking.group].branch.value()] = true;
  const auto is_ranked = [&](BranchIndex branch) {
    return branch.exists() && ranked[branch.value()];
  };
  const size_t size = std::ranges::count_if(data.contract_branch, is_ranked);
  ContractTable table;
  if (!draft.Reserve(size * 40)) return table;
  table.reserve(size);
  for (AgentIndex agent(0); agent.value() < draft.size.agents && !draft.stopped(); ++agent) {
    for (const ContractIndex contract :
         IndexRange<ContractIndex>{data.first_contract[agent], data.first_contract[agent + 1]}) {
      const BranchIndex branch = data.contract_branch[contract];
      const uint32_t terms = data.contract_terms.empty() ? 0 : data.contract_terms[contract];
      if (is_ranked(branch)) table[{agent, branch, terms}] = contract;
    }
  }
  return table;
}

void Resolve(const ListedRanking& ranking, const ContractTable& contracts, Draft& draft) {
  const MarketData& data = *draft.data;
  const auto path = [&](size_t i) {
    return absl::StrCat(draft.GroupPath(ranking.group), ".ranking.contracts[", i, "]");
  };
  absl::flat_hash_map<std::pair<uint32_t, absl::string_view>, uint32_t> seen;
  seen.reserve(ranking.entries.size());
  ranking.resolved->reserve(ranking.entries.size());
  for (uint32_t i = 0; i < ranking.entries.size() && !draft.stopped(); ++i) {
    const ListedRanking::Entry& entry = ranking.entries[i];
    const auto agent = data.agent_ids.Find(entry.agent);
    if (!agent) {
      draft.Reject(path(i) + ".agent",
                   absl::StrCat("unknown agent ", Quote(entry.agent), " in the ranking of ",
                                draft.GroupName(ranking.group)));
      continue;
    }
    if (const auto [first, is_new] = seen.try_emplace({*agent, entry.terms}, i); !is_new) {
      draft.Reject(path(i), absl::StrCat("the ranking of ", draft.GroupName(ranking.group),
                                         " lists agent ", Quote(entry.agent),
                                         " with the same terms twice; first at contracts[",
                                         first->second, "]"));
      continue;
    }
    const auto terms = data.terms.Find(entry.terms);
    if (!terms) continue;
    const auto found =
        contracts.find({AgentIndex(*agent), draft.groups[ranking.group].branch, *terms});
    if (found != contracts.end()) (*ranking.resolved)[found->second] = i + 1;
  }
}

}  // namespace

void ResolveRankings(const std::vector<ListedRanking>& rankings, Draft& draft) {
  if (rankings.empty()) return;
  const ContractTable contracts = IndexContracts(rankings, draft);
  for (const ListedRanking& ranking : rankings) {
    if (draft.Reserve(ranking.entries.size() * 64) && !draft.stopped())
      Resolve(ranking, contracts, draft);
  }
}

}  // namespace slotmatch
