#include "client/forms/held_seats.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"

namespace slotmatch {
namespace {

// Where seat `i` of a block is.
uint32_t HolderOf(const v1::HeldColumns& held, int i) {
  return held.rows().empty() ? i : held.rows(i);
}
uint32_t SlotOf(const v1::HeldColumns& held, int i) {
  return held.slots().empty() ? 0 : held.slots(i);
}
bool IsFinal(const v1::HeldColumns& held, int i) { return !held.final().empty() && held.final(i); }
absl::string_view HeldTerms(const v1::HeldColumns& held, int i) {
  if (held.terms().codes().empty()) return "";
  return held.terms().dictionary(held.terms().codes(i));
}

}  // namespace

std::string SlotId(const v1::Branch& branch, int index) {
  const std::string& id = branch.slots(index).id();
  return id.empty() ? absl::StrCat(index + 1) : id;
}

void ForEachHeldSeat(const v1::Market& market, absl::FunctionRef<void(const v1::HeldSeat&)> visit) {
  for (const v1::HeldSeat& seat : market.held()) visit(seat);
  v1::HeldSeat seat;
  for (const v1::AgentBlock& block : market.agent_blocks()) {
    const v1::HeldColumns& held = block.held();
    for (int i = 0; i < held.branches_size(); ++i) {
      const v1::Branch& branch = market.branches(held.branches(i));
      seat.set_agent(block.ids(HolderOf(held, i)));
      seat.set_branch(branch.id());
      seat.set_terms(std::string(HeldTerms(held, i)));
      seat.set_slot(SlotOf(held, i) == 0 ? "" : SlotId(branch, SlotOf(held, i) - 1));
      seat.set_final(IsFinal(held, i));
      visit(seat);
    }
  }
}

void HeldBuilder::Add(uint32_t row, uint32_t branch, absl::string_view terms, uint32_t slot,
                      bool final) {
  columns_.add_rows(row);
  columns_.add_branches(branch);
  columns_.add_slots(slot);
  columns_.add_final(final);
  terms_.Add(terms);
}

void HeldBuilder::MoveTo(v1::AgentBlock& block) {
  if (columns_.rows().empty()) return;
  const auto none = [](const auto& list) {
    return std::count(list.begin(), list.end(), 0) == list.size();
  };
  if (columns_.rows_size() == block.ids_size()) columns_.clear_rows();
  if (none(columns_.slots())) columns_.clear_slots();
  if (none(columns_.final())) columns_.clear_final();
  terms_.MoveTo(*columns_.mutable_terms());
  if (columns_.terms().dictionary_size() == 1 && columns_.terms().dictionary(0).empty())
    columns_.clear_terms();
  *block.mutable_held() = std::exchange(columns_, {});
}

void MoveHeldToBlocks(v1::Market& market) {
  if (market.held().empty()) return;
  google::protobuf::RepeatedPtrField<v1::HeldSeat> seats;
  seats.Swap(market.mutable_held());
  absl::flat_hash_map<absl::string_view, int> branch_of, seat_of;
  for (int b = 0; b < market.branches_size(); ++b) branch_of[market.branches(b).id()] = b;
  for (int s = 0; s < seats.size(); ++s) seat_of[seats[s].agent()] = s;
  std::vector<bool> moved(seats.size());
  HeldBuilder builder;
  const auto add = [&](uint32_t row, const v1::HeldSeat& seat) {
    const auto found = branch_of.find(seat.branch());
    if (found == branch_of.end()) return false;
    const v1::Branch& branch = market.branches(found->second);
    int slot = seat.slot().empty() ? 0 : branch.slots_size();
    while (slot > 0 && SlotId(branch, slot - 1) != seat.slot()) --slot;
    if (slot == 0 && !seat.slot().empty()) return false;
    builder.Add(row, found->second, seat.terms(), slot, seat.final());
    return true;
  };
  for (v1::AgentBlock& block : *market.mutable_agent_blocks()) {
    const v1::HeldColumns& held = block.held();
    for (int row = 0, i = 0; row < block.ids_size(); ++row) {
      if (i < held.branches_size() && std::cmp_equal(HolderOf(held, i), row)) {
        builder.Add(row, held.branches(i), HeldTerms(held, i), SlotOf(held, i), IsFinal(held, i));
        ++i;
      } else if (const auto seat = seat_of.find(block.ids(row)); seat != seat_of.end()) {
        moved[seat->second] = add(row, seats[seat->second]);
      }
    }
    builder.MoveTo(block);
  }
  for (int s = 0; s < seats.size(); ++s) {
    if (!moved[s]) *market.add_held() = seats[s];
  }
}

}  // namespace slotmatch
