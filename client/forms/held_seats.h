// A market's held seats, whether they are in rows or in its blocks' columns.

#ifndef SLOTMATCH_CLIENT_FORMS_HELD_SEATS_H_
#define SLOTMATCH_CLIENT_FORMS_HELD_SEATS_H_

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "client/forms/block_builder.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

// The id of the slot group at `index`, which by default is its position from 1.
std::string SlotId(const v1::Branch& branch, int index);

// Visits `Market.held`, and then each block's seats. The market must be valid.
void ForEachHeldSeat(const v1::Market& market, absl::FunctionRef<void(const v1::HeldSeat&)> visit);

// Takes the seats of one block, for ascending rows.
class HeldBuilder {
 public:
  // `slot` counts from 1; 0 is the branch's last group.
  void Add(uint32_t row, uint32_t branch, absl::string_view terms, uint32_t slot, bool final);
  // Sets the seats of `block`, which has its ids, in their smallest form. Leaves the builder empty.
  void MoveTo(v1::AgentBlock& block);

 private:
  v1::HeldColumns columns_;
  TextCoder terms_;
};

// Moves `Market.held` into the blocks, but for a seat that the core would refuse.
void MoveHeldToBlocks(v1::Market& market);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_FORMS_HELD_SEATS_H_
