#include "core/priority/pair_tree.h"

#include <algorithm>

namespace slotmatch {

PairTree::PairTree(const PairOrder& order, Side side, std::vector<uint32_t> items,
                   const Execution& execution)
    : order_(order), market_(order.priorities().market()), side_(side), items_(std::move(items)) {
  if (order.rule().eligible) eligible_.emplace(*order.rule().eligible, side == kBranches, columns_);
  for (const SortKey& key : order.rule().order_by)
    keys_.emplace_back(key.expression, side == kBranches, columns_);
  const Kinship* kinship = order.priorities().kinship();
  for (size_t i = 0; i < items_.size() && kinship != nullptr && !execution.Cancelled(); ++i) {
    if (side == kBranches) {
      by_site_[market_.data().families.site[BranchIndex(items_[i])]].push_back(items_[i]);
    } else {
      for (const uint32_t site : kinship->SitesOf(AgentIndex(items_[i])))
        by_site_[site].push_back(items_[i]);
    }
  }
  if (!items_.empty()) Build(0, items_.size(), 0, 0, execution);
}

bool PairTree::WinsTie(uint32_t a, uint32_t b) const {
  if (side_ == kBranches) return market_.id(BranchIndex(a)) < market_.id(BranchIndex(b));
  const auto key = [&](AgentIndex agent) {
    return std::pair(market_.data().per_branch_lottery
                         ? 0
                         : order_.priorities().lottery().Number({.agent = agent}),
                     market_.id(agent));
  };
  return key(AgentIndex(a)) < key(AgentIndex(b));
}

// The depth is the logarithm of the number of items.
uint32_t PairTree::Build(uint32_t begin, uint32_t end, uint32_t parent, size_t depth,
                         const Execution& execution) {
  constexpr uint32_t kLeafSize = 4;
  const uint32_t index = nodes_.size();
  const std::span<uint32_t> part = std::span(items_).subspan(begin, end - begin);
  const auto wins_tie = [&](uint32_t a, uint32_t b) { return WinsTie(a, b); };
  nodes_.push_back({.begin = begin, .end = end, .parent = parent});
  const Column* axis = nullptr;
  boxes_.resize(boxes_.size() + columns_.size());
  for (size_t i = 0; i < columns_.size(); ++i) {
    const size_t column = (depth + i) % columns_.size();
    Bounds& box = boxes_[index * columns_.size() + column];
    for (const uint32_t item : part) box.Add(Bounds::Of(columns_[column]->For(Unlisted(0, item))));
    if (axis == nullptr && (box.low < box.high || (box.has_values() && box.missing)))
      axis = columns_[column];
  }
  if (part.size() <= kLeafSize || execution.Cancelled()) {
    nodes_[index].first = std::ranges::min(part, wins_tie);
    return index;
  }
  const auto middle = part.begin() + part.size() / 2;
  if (axis == nullptr) {
    std::ranges::nth_element(part, middle, wins_tie);
  } else {
    std::ranges::nth_element(part, middle, {}, [&](uint32_t item) {
      const double value = axis->For(Unlisted(0, item));
      return std::isnan(value) ? HUGE_VAL : value;
    });
  }
  const uint32_t left = Build(begin, begin + part.size() / 2, index, depth + 1, execution);
  const uint32_t right = Build(begin + part.size() / 2, end, index, depth + 1, execution);
  nodes_[index].left = left;
  nodes_[index].right = right;
  nodes_[index].first = std::min(nodes_[left].first, nodes_[right].first, wins_tie);
  return index;
}

std::vector<uint32_t> PairTree::Kin(uint32_t partner) const {
  std::vector<uint32_t> kin;
  if (by_site_.empty()) return kin;
  for (const uint32_t site :
       side_ == kBranches ? order_.priorities().kinship()->SitesOf(AgentIndex(partner))
                          : std::vector{market_.data().families.site[BranchIndex(partner)]}) {
    if (const auto found = by_site_.find(site); found != by_site_.end())
      kin.insert(kin.end(), found->second.begin(), found->second.end());
  }
  return kin;
}

bool PairTree::Bound(uint32_t partner, uint32_t node, Pair& pair) const {
  const auto box = std::span(boxes_).subspan(node * columns_.size(), columns_.size());
  pair.contract = Unlisted(partner, nodes_[node].first);
  if (eligible_ && eligible_->Over(pair.contract, box).high < 1) return false;
  pair.values.resize(keys_.size());
  for (size_t i = 0; i < keys_.size(); ++i) {
    const Bounds bounds = keys_[i].Over(pair.contract, box);
    pair.values[i] = !bounds.has_values()                   ? kMissing
                     : order_.rule().order_by[i].descending ? bounds.high
                                                            : bounds.low;
  }
  pair.contract.index = ContractIndex::None();
  return true;
}

}  // namespace slotmatch
