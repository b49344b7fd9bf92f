#include "core/priority/kinship.h"

#include <algorithm>
#include <array>

namespace slotmatch {

Kinship::Kinship(const Market& market) : families_(&market.data().families) {
  if (!market.policies().kinship) return;
  seated_.resize((market.contract_count() + 63) / 64, 0);
  sites_.resize(families_->count);
}

bool Kinship::Has(FamilyIndex family, uint32_t site) const {
  const Sites& sites = sites_[family];
  return site == sites.first ||
         (sites.first != sites.last && site_before_.contains({family, site}));
}

bool Kinship::SeatedAt(AgentIndex agent, BranchIndex branch) const {
  const FamilyIndex family = FamilyOf(agent);
  return family.exists() && Has(family, families_->site[branch]);
}

std::vector<uint32_t> Kinship::SitesOf(AgentIndex agent) const {
  const FamilyIndex family = FamilyOf(agent);
  if (!family.exists() || sites_[family].first == kNoSite) return {};
  std::vector<uint32_t> sites = {sites_[family].last};
  while (sites.back() != sites_[family].first)
    sites.push_back(site_before_.at({family, sites.back()}));
  return sites;
}

// A stage's agents and their families lie far apart, so each one's memory is fetched ahead.
template <typename Visitor>
void Kinship::ForEachMember(const Market& market, Cohort cohort, const Seating* seating,
                            const Visitor& visit) const {
  const MarketData& data = market.data();
  std::array<AgentIndex, 256> members;
  for (size_t i = 0; i < cohort.size() && !sites_.empty();) {
    size_t count = 0;
    for (const size_t end = std::min(cohort.size(), i + members.size()); i < end; ++i)
      count += FamilyOf(members[count] = cohort[i]).exists();
    for (const AgentIndex agent : std::span(members).first(count)) {
      PrefetchLine(&sites_[FamilyOf(agent)]);
      PrefetchLine(&data.first_contract[agent]);
      if (seating != nullptr) PrefetchLine(&(*seating)[agent]);
    }
    for (const AgentIndex agent : std::span(members).first(count)) {
      PrefetchLine(data.contract_branch.data() + data.first_contract[agent].value());
      PrefetchLine(data.contract_branch.data() + data.first_contract[agent + 1].value());
    }
    for (const AgentIndex agent : std::span(members).first(count)) visit(agent, FamilyOf(agent));
  }
}

void Kinship::Open(const Market& market, Cohort cohort) {
  ForEachMember(market, cohort, nullptr, [&](AgentIndex agent, FamilyIndex family) {
    if (sites_[family].first == kNoSite) return;
    for (uint32_t choice = 1; choice <= market.list_length(agent); ++choice) {
      const Contract contract = market.contract(agent, choice);
      if (Has(family, families_->site[contract.branch]))
        seated_[contract.index.value() / 64] |= uint64_t{1} << contract.index.value() % 64;
    }
  });
}

void Kinship::Record(const Market& market, Cohort cohort, const Seating& seating) {
  ForEachMember(market, cohort, &seating, [&](AgentIndex agent, FamilyIndex family) {
    const Seat& seat = seating[agent];
    if (!seat.matched() || market.IsFallbackSeat(agent, seat)) return;
    const uint32_t site = families_->site[market.contract(agent, seat).branch];
    Sites& sites = sites_[family];
    if (sites.first == kNoSite) {
      sites = {site, site};
    } else if (!Has(family, site)) {
      site_before_[{family, site}] = std::exchange(sites.last, site);
    }
  });
}

}  // namespace slotmatch
