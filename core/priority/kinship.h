#ifndef SLOTMATCH_CORE_PRIORITY_KINSHIP_H_
#define SLOTMATCH_CORE_PRIORITY_KINSHIP_H_

#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/market/market.h"

namespace slotmatch {

// The values of `family.seated`, which grow as the stages are cleared. It does nothing in a market
// that has no use for them.
class Kinship {
 public:
  // The market's data must outlive this.
  explicit Kinship(const Market& market);

  // Fixes the values for a stage's contracts, from the seats recorded so far.
  void Open(const Market& market, Cohort cohort);
  // Records a cleared stage's seats. The fallback's do not count.
  void Record(const Market& market, Cohort cohort, const Seating& seating);

  // For a listed contract. False until its stage is opened.
  bool Seated(ContractIndex contract) const {
    return !seated_.empty() && (seated_[contract.value() / 64] >> contract.value() % 64 & 1) != 0;
  }
  void Prefetch(ContractIndex contract) const {
    PrefetchLine(seated_.data() + contract.value() / 64);
  }
  // Whether any recorded seat of the agent's family is at the branch's site.
  bool SeatedAt(AgentIndex agent, BranchIndex branch) const;
  // The sites of those seats, each once.
  std::vector<uint32_t> SitesOf(AgentIndex agent) const;

 private:
  static constexpr uint32_t kNoSite = ~uint32_t{0};
  // A family's sites form a list. Most have one, which then needs no look-up.
  struct Sites {
    uint32_t first = kNoSite, last = kNoSite;
  };

  FamilyIndex FamilyOf(AgentIndex agent) const {
    return sites_.empty() ? FamilyIndex::None() : families_->of_agent[agent];
  }
  bool Has(FamilyIndex family, uint32_t site) const;
  // Calls `visit(agent, family)` for those of the cohort who have a family, in order.
  template <typename Visitor>
  void ForEachMember(const Market& market, Cohort cohort, const Seating* seating,
                     const Visitor& visit) const;

  const Families* families_;
  LargeVector<uint64_t> seated_;  // A bit for each contract.
  IndexedVector<FamilyIndex, Sites> sites_;
  absl::flat_hash_map<std::pair<FamilyIndex, uint32_t>, uint32_t> site_before_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_PRIORITY_KINSHIP_H_
