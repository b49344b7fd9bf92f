// Walks a market's agents in order, whether they are in rows or in blocks, without allocating.
//
//   ForEachAgent(market, [&](const AgentView& agent) {
//     if (agent.preference_count() > 0) Print(agent.id(), agent.branch(0), agent.terms(0));
//   });

#ifndef SLOTMATCH_CLIENT_FORMS_AGENT_VIEW_H_
#define SLOTMATCH_CLIENT_FORMS_AGENT_VIEW_H_

#include <cstddef>
#include <string>

#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

// One agent of a market, which must outlive the view. Preferences count from 0. All but id() need
// a market that the core has accepted.
class AgentView {
 public:
  explicit AgentView(const v1::Agent& row) : row_(&row) {}
  AgentView(const v1::Market& market, const v1::AgentBlock& block, int index, int first_contract)
      : market_(&market), block_(&block), index_(index), first_(first_contract) {}

  const std::string& id() const { return row_ != nullptr ? row_->id() : block_->ids(index_); }

  int preference_count() const {
    return row_ != nullptr ? row_->preferences_size()
                           : static_cast<int>(block_->preference_counts(index_));
  }

  // The id of the branch of preference `k`.
  const std::string& branch(int k) const {
    return row_ != nullptr ? row_->preferences(k).branch()
                           : market_->branches(block_->branches(first_ + k)).id();
  }

  // That branch's position in the market, or -1 if the agent is in row form.
  int branch_position(int k) const {
    return row_ != nullptr ? -1 : static_cast<int>(block_->branches(first_ + k));
  }

  const std::string& terms(int k) const {
    if (row_ != nullptr) return row_->preferences(k).terms();
    const v1::TextValues& terms = block_->terms();
    if (terms.codes().empty()) return v1::Preference::default_instance().terms();
    return terms.dictionary(terms.codes(first_ + k));
  }

 private:
  const v1::Agent* row_ = nullptr;
  const v1::Market* market_ = nullptr;
  const v1::AgentBlock* block_ = nullptr;
  int index_ = 0, first_ = 0;
};

// Calls `visit(const AgentView&)` for each agent of a block that refers to the market's branches.
template <typename Visitor>
void ForEachAgent(const v1::Market& market, const v1::AgentBlock& block, const Visitor& visit) {
  uint32_t first = 0;
  for (int i = 0; i < block.ids_size(); ++i) {
    visit(AgentView(market, block, i, static_cast<int>(first)));
    if (i < block.preference_counts_size()) first += block.preference_counts(i);
  }
}

// The same for each agent, in the market's order.
template <typename Visitor>
void ForEachAgent(const v1::Market& market, const Visitor& visit) {
  for (const v1::Agent& agent : market.agents()) visit(AgentView(agent));
  for (const v1::AgentBlock& block : market.agent_blocks()) ForEachAgent(market, block, visit);
}

inline size_t CountAgents(const v1::Market& market) {
  size_t count = market.agents_size();
  for (const v1::AgentBlock& block : market.agent_blocks()) count += block.ids_size();
  return count;
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_FORMS_AGENT_VIEW_H_
