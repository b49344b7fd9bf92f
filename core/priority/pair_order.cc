#include "core/priority/pair_order.h"

#include <algorithm>

namespace slotmatch {

PairOrder::PairOrder(const Priorities& priorities, std::vector<BranchIndex> branches,
                     const Execution& execution)
    : priorities_(priorities),
      market_(priorities.market()),
      rule_(*market_.data().fallback),
      branches_(std::move(branches)) {
  if (rule_.eligible) eligible_.emplace(*rule_.eligible, columns_);
  for (const SortKey& key : rule_.order_by) keys_.emplace_back(key.expression, columns_);
  if (priorities.kinship() != nullptr) {
    for (const BranchIndex branch : branches_)
      by_site_[market_.data().families.site[branch]].push_back(branch);
  }
  if (!branches_.empty()) Build(0, branches_.size(), 0, 0, execution);
}

// The depth is the logarithm of the number of branches.
uint32_t PairOrder::Build(uint32_t begin, uint32_t end, uint32_t parent, size_t depth,
                          const Execution& execution) {
  constexpr uint32_t kLeafSize = 4;
  const uint32_t index = nodes_.size();
  const std::span<BranchIndex> part = std::span(branches_).subspan(begin, end - begin);
  const auto id = [&](BranchIndex branch) { return market_.id(branch); };
  nodes_.push_back(
      {.begin = begin, .end = end, .parent = parent, .first_id = std::ranges::min(part, {}, id)});
  const Column* axis = nullptr;
  boxes_.resize(boxes_.size() + columns_.size());
  for (size_t i = 0; i < columns_.size(); ++i) {
    const size_t column = (depth + i) % columns_.size();
    Bounds& box = boxes_[index * columns_.size() + column];
    for (const BranchIndex branch : part) box.Add(Bounds::Of(columns_[column]->At(branch.value())));
    if (axis == nullptr && (box.low < box.high || (box.has_values() && box.missing)))
      axis = columns_[column];
  }
  if (part.size() <= kLeafSize || execution.Cancelled()) return index;
  const auto middle = part.begin() + part.size() / 2;
  if (axis == nullptr) {
    std::ranges::nth_element(part, middle, {}, id);
  } else {
    std::ranges::nth_element(part, middle, {}, [&](BranchIndex branch) {
      const double value = axis->At(branch.value());
      return std::isnan(value) ? HUGE_VAL : value;
    });
  }
  const uint32_t left = Build(begin, begin + part.size() / 2, index, depth + 1, execution);
  const uint32_t right = Build(begin + part.size() / 2, end, index, depth + 1, execution);
  nodes_[index].left = left;
  nodes_[index].right = right;
  return index;
}

std::vector<BranchIndex> PairOrder::FamilyBranches(AgentIndex agent) const {
  std::vector<BranchIndex> branches;
  if (by_site_.empty()) return branches;
  for (const uint32_t site : priorities_.kinship()->SitesOf(agent)) {
    if (const auto found = by_site_.find(site); found != by_site_.end())
      branches.insert(branches.end(), found->second.begin(), found->second.end());
  }
  return branches;
}

bool PairOrder::Evaluate(AgentIndex agent, BranchIndex branch, Pair& pair) const {
  pair.contract = priorities_.unlisted(agent, branch);
  pair.values.resize(keys_.size());
  for (size_t i = 0; i < keys_.size(); ++i)
    pair.values[i] = rule_.order_by[i].expression.Evaluate(pair.contract);
  return !rule_.eligible || rule_.eligible->Holds(pair.contract);
}

bool PairOrder::Bound(AgentIndex agent, uint32_t node, Pair& pair) const {
  const auto box = std::span(boxes_).subspan(node * columns_.size(), columns_.size());
  pair.contract = market_.unlisted(agent, nodes_[node].first_id);
  if (eligible_ && eligible_->Over(pair.contract, box).high < 1) return false;
  pair.values.resize(keys_.size());
  for (size_t i = 0; i < keys_.size(); ++i) {
    const Bounds bounds = keys_[i].Over(pair.contract, box);
    pair.values[i] = !bounds.has_values()           ? kMissing
                     : rule_.order_by[i].descending ? bounds.high
                                                    : bounds.low;
  }
  pair.contract.index = ContractIndex::None();
  return true;
}

// A bound is no contract. Where numbers differ by branch, it could have the lowest.
uint64_t PairOrder::NumberOf(const Contract& contract) const {
  return !contract.exists() && market_.data().per_branch_lottery
             ? 0
             : priorities_.lottery().Number(contract);
}

bool PairOrder::Before(const Pair& a, const Pair& b) const {
  for (size_t i = 0; i < keys_.size(); ++i) {
    if (const int order = rule_.order_by[i].Compare(a.values[i], b.values[i]); order != 0)
      return order < 0;
  }
  const uint64_t number_a = NumberOf(a.contract), number_b = NumberOf(b.contract);
  if (number_a != number_b) return number_a < number_b;
  if (a.contract.agent != b.contract.agent)
    return market_.id(a.contract.agent) < market_.id(b.contract.agent);
  return market_.id(a.contract.branch) < market_.id(b.contract.branch);
}

}  // namespace slotmatch
