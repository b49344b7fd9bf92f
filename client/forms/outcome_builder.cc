#include "client/forms/outcome_builder.h"

#include <algorithm>
#include <numeric>
#include <string>
#include <utility>

namespace slotmatch {
namespace {

// Whether an AgentView may be used on the block.
bool IsWalkable(const v1::AgentBlock& block, size_t branches) {
  const auto all_below = [](const auto& values, size_t end) {
    return std::ranges::all_of(values, [end](uint32_t value) { return value < end; });
  };
  const auto& counts = block.preference_counts();
  const auto& codes = block.terms().codes();
  return counts.size() == block.ids_size() &&
         std::accumulate(counts.begin(), counts.end(), int64_t{0}) == block.branches_size() &&
         all_below(block.branches(), branches) &&
         (codes.empty() || codes.size() == block.branches_size()) &&
         all_below(codes, block.terms().dictionary_size());
}

}  // namespace

std::optional<AgentView> OutcomeBuilder::Cursor::Next() {
  if (row_ < market_.agents_size()) return AgentView(market_.agents(row_++));
  for (; block_ < market_.agent_blocks_size(); ++block_, index_ = contract_ = 0) {
    const v1::AgentBlock& block = market_.agent_blocks(block_);
    if (index_ == block.ids_size()) continue;
    const AgentView agent(market_, block, index_++, contract_);
    contract_ += agent.preference_count();
    return agent;
  }
  return std::nullopt;
}

OutcomeBuilder::OutcomeBuilder(const v1::Market& market) : market_(market), cursor_(market) {
  constexpr int kMostGroupsSearched = 32;
  is_compact_ = std::ranges::all_of(
                    market.agent_blocks(),
                    [&](const auto& block) { return IsWalkable(block, market.branches_size()); }) &&
                std::ranges::all_of(market.branches(), [](const v1::Branch& branch) {
                  return branch.slots_size() <= kMostGroupsSearched;
                });
  if (!is_compact_) return;
  for (const v1::Branch& branch : market.branches()) {
    branch_ids_.Append(branch.id());
    for (int i = 0; i < branch.slots_size(); ++i) {
      const std::string& id = branch.slots(i).id();
      groups_.push_back(group_ids_.Intern(id.empty() ? std::to_string(i + 1) : id));
    }
    first_group_.push_back(groups_.size());
  }
  if (!market.agents().empty()) branch_ids_.Index({}, [](uint32_t, uint32_t) {});
}

int OutcomeBuilder::BranchOf(const AgentView& agent, int preference) const {
  if (const int position = agent.branch_position(preference); position >= 0) return position;
  const std::optional<uint32_t> found = branch_ids_.Find(agent.branch(preference));
  return found ? static_cast<int>(*found) : -1;
}

int OutcomeBuilder::PlaceOfGroup(int branch, absl::string_view id) const {
  for (int place = 1; first_group_[branch] + place <= first_group_[branch + 1]; ++place) {
    if (GroupId(branch, place) == id) return place;
  }
  return 0;
}

bool OutcomeBuilder::AddCompact(absl::string_view agent, absl::string_view branch,
                                absl::string_view terms, absl::string_view slot, uint32_t choice) {
  std::optional<AgentView> view = cursor_.Next();
  for (; view && view->id() != agent; view = cursor_.Next()) {
    compact_.add_choices(0);
    compact_.add_slots(0);
  }
  if (!view) return false;
  for (int k = 0; k < view->preference_count(); ++k) {
    if (choice != 0 && choice != k + 1U) continue;
    const int listed = BranchOf(*view, k);
    if (listed < 0 || branch_ids_[listed] != branch || view->terms(k) != terms) continue;
    const int place = slot.empty() ? 0 : PlaceOfGroup(listed, slot);
    if (place == 0 && !slot.empty()) return false;
    compact_.add_choices(k + 1);
    compact_.add_slots(place);
    gave_choice_.push_back(choice != 0);
    return true;
  }
  return false;
}

void OutcomeBuilder::Add(absl::string_view agent, absl::string_view branch, absl::string_view terms,
                         absl::string_view slot, uint32_t choice) {
  if (is_compact_ && AddCompact(agent, branch, terms, slot, choice)) return;
  Expand();
  v1::Assignment& assignment = *assignments_.Add();
  assignment.set_agent(agent.data(), agent.size());
  assignment.set_branch(branch.data(), branch.size());
  if (!terms.empty()) assignment.set_terms(terms.data(), terms.size());
  if (!slot.empty()) assignment.set_slot(slot.data(), slot.size());
  assignment.set_choice(choice);
}

void OutcomeBuilder::Expand() {
  if (!std::exchange(is_compact_, false)) return;
  Cursor cursor(market_);
  for (int i = 0; i < compact_.choices_size(); ++i) {
    const AgentView agent = *cursor.Next();
    const int k = static_cast<int>(compact_.choices(i)) - 1, place = compact_.slots(i);
    if (k < 0) continue;
    Add(agent.id(), agent.branch(k), agent.terms(k),
        place == 0 ? "" : GroupId(BranchOf(agent, k), place),
        gave_choice_[assignments_.size()] ? k + 1 : 0);
  }
}

void OutcomeBuilder::MoveTo(v1::Outcome& outcome) {
  constexpr size_t kLeastCompact = 5000;
  if (gave_choice_.size() < kLeastCompact || outcome.has_compact()) Expand();
  if (!is_compact_) return outcome.mutable_assignments()->Swap(&assignments_);
  const auto agents = static_cast<int>(CountAgents(market_));
  compact_.mutable_choices()->Resize(agents, 0);
  compact_.mutable_slots()->Resize(agents, 0);
  outcome.mutable_compact()->Swap(&compact_);
}

}  // namespace slotmatch
