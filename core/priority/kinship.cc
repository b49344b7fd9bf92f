#include "core/priority/kinship.h"

namespace slotmatch {

Kinship::Kinship(const Market& market) : families_(&market.data().families) {
  if (!market.policies().kinship) return;
  seated_.resize(market.contract_count());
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

void Kinship::Open(const Market& market, Cohort cohort) {
  for (size_t i = 0; i < cohort.size() && !sites_.empty(); ++i) {
    const FamilyIndex family = FamilyOf(cohort[i]);
    if (!family.exists() || sites_[family].first == kNoSite) continue;
    for (uint32_t choice = 1; choice <= market.list_length(cohort[i]); ++choice) {
      const Contract contract = market.contract(cohort[i], choice);
      if (Has(family, families_->site[contract.branch])) seated_[contract.index.value()] = true;
    }
  }
}

void Kinship::Record(const Market& market, Cohort cohort, const Seating& seating) {
  for (size_t i = 0; i < cohort.size() && !sites_.empty(); ++i) {
    const FamilyIndex family = FamilyOf(cohort[i]);
    if (!family.exists()) continue;
    const Seat& seat = seating[cohort[i]];
    if (!seat.matched() || market.IsFallbackSeat(cohort[i], seat)) continue;
    const uint32_t site = families_->site[market.contract(cohort[i], seat).branch];
    Sites& sites = sites_[family];
    if (sites.first == kNoSite) {
      sites = {site, site};
    } else if (!Has(family, site)) {
      site_before_[{family, site}] = std::exchange(sites.last, site);
    }
  }
}

}  // namespace slotmatch
