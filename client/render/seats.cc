#include "client/render/seats.h"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "core/base/prefetch.h"
#include "core/base/status_macros.h"

namespace slotmatch {

SeatFinder::SeatFinder(const v1::Market& market, size_t agents, const v1::Outcome& outcome)
    : market_(market), compact_(outcome.compact()) {
  size_t size = 0;
  for (const v1::SlotGroupOutcome& group : outcome.slot_groups()) size += group.slot().size();
  for (const v1::Branch& branch : market.branches()) size += branch.id().size();
  text_.reserve(size);
  const auto keep = [&](const std::string& id) {
    const size_t start = text_.size();
    return absl::string_view(text_.append(id)).substr(start);
  };
  absl::flat_hash_map<absl::string_view, absl::string_view> kept;
  for (const v1::SlotGroupOutcome& group : outcome.slot_groups()) {
    absl::string_view& copy = kept[group.slot()];
    if (copy.empty()) copy = keep(group.slot());
    slots_.push_back(copy);
  }
  uint32_t groups = 0;
  for (const v1::Branch& branch : market.branches()) {
    if (!market.agents().empty()) by_id_[branch.id()] = branches_.size();
    branches_.push_back({keep(branch.id()), groups, static_cast<uint32_t>(branch.slots_size())});
    groups += branch.slots_size();
  }
  const auto& unlisted = compact_.unlisted();
  fits_ = groups == slots_.size() && std::cmp_equal(compact_.choices_size(), agents) &&
          compact_.slots_size() == compact_.choices_size() &&
          (compact_.origins().empty() || compact_.origins_size() == compact_.choices_size()) &&
          std::ranges::adjacent_find(unlisted, std::greater_equal(), &v1::UnlistedSeat::agent) ==
              unlisted.end() &&
          (unlisted.empty() || unlisted.rbegin()->agent() < agents);
}

bool SeatFinder::Find(const AgentView& agent, int index, const v1::UnlistedSeat* unlisted,
                      Found& found) const {
  found = {{agent.id()}};
  auto& [seat, position, slot] = found;
  if (unlisted != nullptr) {
    position = unlisted->branch();
    slot = unlisted->slot();
    seat.terms = unlisted->terms();
  } else {
    seat.choice = compact_.choices(index);
    if (seat.choice == 0) return true;
    if (std::cmp_greater(seat.choice, agent.preference_count())) return false;
    const int k = static_cast<int>(seat.choice) - 1;
    position =
        agent.branch_position(k) >= 0 ? agent.branch_position(k) : by_id_.at(agent.branch(k));
    slot = compact_.slots(index);
    seat.terms = agent.terms(k);
  }
  if (position >= branches_.size() || slot == 0) return false;
  PrefetchLine(&branches_[position]);
  if (!compact_.origins().empty()) seat.origin = compact_.origins(index);
  return true;
}

template <typename ForEach>
absl::Status SeatFinder::Visit(const ForEach& for_each_agent, size_t first, Visitor visit) const {
  // Looking up many seats before visiting any lets their cache misses overlap.
  std::array<Found, 64> batch;
  size_t size = 0, index = first;
  bool fits = fits_;
  const auto flush = [&] {
    const auto all = std::span(batch).first(std::exchange(size, 0));
    for (auto& [seat, position, slot] : all) {
      if (slot == 0) continue;
      const Branch& branch = branches_[position];
      fits &= slot <= branch.slots;
      if (!fits) return;
      seat.branch = branch.id;
      seat.slot = slots_[branch.first_slot + slot - 1];
      PrefetchLine(seat.branch.data());
    }
    for (const Found& found : all) visit(found.seat);
  };
  auto unlisted = std::partition_point(compact_.unlisted().begin(), compact_.unlisted().end(),
                                       [&](const auto& seat) { return seat.agent() < first; });
  for_each_agent([&](const AgentView& agent) {
    if (size == batch.size()) flush();
    const bool is_unlisted = unlisted != compact_.unlisted().end() && unlisted->agent() == index;
    fits = fits && Find(agent, static_cast<int>(index++), is_unlisted ? &*unlisted++ : nullptr,
                        batch[size]);
    size += fits;
  });
  flush();
  return fits ? absl::OkStatus()
              : absl::DataLossError("the server's outcome does not fit the market");
}

absl::Status SeatFinder::VisitRows(Visitor visit) const {
  const auto for_each_agent = [&](const auto& use) {
    for (const v1::Agent& agent : market_.agents()) use(AgentView(agent));
  };
  return Visit(for_each_agent, 0, visit);
}

absl::Status SeatFinder::VisitBlock(const v1::AgentBlock& block, size_t first,
                                    Visitor visit) const {
  return Visit([&](const auto& use) { ForEachAgent(market_, block, use); }, first, visit);
}

absl::Status ForEachSeat(const v1::Market& market, const v1::Outcome& outcome,
                         SeatFinder::Visitor visit) {
  const SeatFinder finder(market, CountAgents(market), outcome);
  RETURN_IF_ERROR(finder.VisitRows(visit));
  size_t first = market.agents_size();
  for (const v1::AgentBlock& block : market.agent_blocks())
    RETURN_IF_ERROR(
        finder.VisitBlock(block, std::exchange(first, first + block.ids_size()), visit));
  return absl::OkStatus();
}

}  // namespace slotmatch
