#include "client/render/seats.h"

#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "client/forms/agent_view.h"
#include "core/base/prefetch.h"

namespace slotmatch {

absl::Status ForEachSeat(const v1::Market& market, const v1::Outcome& outcome,
                         absl::FunctionRef<void(const SeatView&)> visit) {
  // The outcome has the groups' ids with their defaults filled in. Copied end to end, they and the
  // branches' ids stay in the cache while millions of agents go by.
  struct Branch {
    absl::string_view id;
    uint32_t first_slot, slots;
  };
  std::string text;
  size_t size = 0;
  for (const v1::SlotGroupOutcome& group : outcome.slot_groups()) size += group.slot().size();
  for (const v1::Branch& branch : market.branches()) size += branch.id().size();
  text.reserve(size);
  absl::flat_hash_map<absl::string_view, absl::string_view> kept;
  const auto keep = [&](const std::string& id) {
    absl::string_view& copy = kept[id];
    if (copy.empty()) copy = absl::string_view(text.append(id)).substr(text.size() - id.size());
    return copy;
  };
  std::vector<absl::string_view> slots;
  for (const v1::SlotGroupOutcome& group : outcome.slot_groups())
    slots.push_back(keep(group.slot()));
  std::vector<Branch> branches;
  absl::flat_hash_map<absl::string_view, uint32_t> by_id;
  uint32_t groups = 0;
  for (const v1::Branch& branch : market.branches()) {
    if (!market.agents().empty()) by_id[branch.id()] = branches.size();
    branches.push_back({keep(branch.id()), groups, static_cast<uint32_t>(branch.slots_size())});
    groups += branch.slots_size();
  }

  const v1::CompactAssignments& compact = outcome.compact();
  const auto agents = static_cast<int>(CountAgents(market));
  bool fits = groups == slots.size() && compact.choices_size() == agents &&
              compact.slots_size() == agents &&
              (compact.origins().empty() || compact.origins_size() == agents);
  // Looking up many seats before visiting any lets their cache misses overlap.
  std::vector<SeatView> batch;
  const auto flush = [&] {
    for (const SeatView& seat : batch) PrefetchLine(seat.branch.data());
    for (const SeatView& seat : batch) visit(seat);
    batch.clear();
  };
  int index = 0;
  auto unlisted = compact.unlisted().begin();
  ForEachAgent(market, [&](const AgentView& agent) {
    if (!fits) return;
    if (batch.size() == 64) flush();
    const uint32_t choice = compact.choices(index), slot = compact.slots(index);
    const v1::Origin origin =
        compact.origins().empty() ? v1::ORIGIN_UNSPECIFIED : compact.origins(index);
    const bool is_unlisted =
        unlisted != compact.unlisted().end() && std::cmp_equal(unlisted->agent(), index);
    ++index;
    if (is_unlisted) {
      const v1::UnlistedSeat& seat = *unlisted++;
      fits = seat.branch() < branches.size() && seat.slot() >= 1 &&
             seat.slot() <= branches[seat.branch()].slots;
      if (!fits) return;
      const Branch& branch = branches[seat.branch()];
      return batch.push_back({agent.id(), branch.id, seat.terms(),
                              slots[branch.first_slot + seat.slot() - 1], 0, origin});
    }
    if (choice == 0) return batch.push_back({agent.id()});
    fits = choice <= static_cast<uint32_t>(agent.preference_count());
    if (!fits) return;

    const int position = agent.branch_position(choice - 1);
    const Branch& branch = branches[position >= 0 ? position : by_id[agent.branch(choice - 1)]];
    fits = slot >= 1 && slot <= branch.slots;
    if (fits)
      batch.push_back({agent.id(), branch.id, agent.terms(choice - 1),
                       slots[branch.first_slot + slot - 1], choice, origin});
  });
  flush();
  fits &= unlisted == compact.unlisted().end();
  return fits ? absl::OkStatus()
              : absl::DataLossError("the server's outcome does not fit the market");
}

}  // namespace slotmatch
