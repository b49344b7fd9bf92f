#include "core/solve/party_offers.h"

#include "core/base/status_macros.h"
#include "core/solve/party_repair.h"
#include "core/solve/party_search.h"

namespace slotmatch {
namespace {

// Takes steps until all are settled, and returns whether they are. It stops if a state repeats.
// Cycles in different corners of a large market take very long to line up, so it also stops once
// it has spent `effort` without any agent reaching a contract for the first time.
bool TakeSteps(Pointers& pointers, uint64_t effort, const Execution& execution) {
  // Brent's method: the state is compared with one saved at ever longer intervals.
  std::vector<uint32_t> saved(pointers.size());
  std::vector<Pointers::Member> moved;  // Since then.
  std::vector<bool> has_moved(pointers.size());
  size_t differing = 0;
  uint64_t interval = 4, steps = 0, offered = 0, limit = 0;
  std::vector<std::pair<Pointers::Member, uint32_t>> moves;
  while (!pointers.unsettled().empty()) {
    if (offered != pointers.contracts_offered()) {
      offered = pointers.contracts_offered();
      limit = pointers.work() + effort;
      steps = interval = 4;
    }
    if (pointers.work() > limit || execution.Cancelled()) return false;
    if (steps++ == interval) {
      for (const Pointers::Member member : moved) has_moved[member] = false;
      moved.clear();
      differing = 0;
      steps = 1;
      interval *= 2;
    }
    moves.clear();
    for (const Pointers::Member member : pointers.unsettled())
      moves.emplace_back(member, pointers.Target(member));
    for (const auto& [member, place] : moves) {
      if (!has_moved[member]) {
        has_moved[member] = true;
        moved.push_back(member);
        saved[member] = pointers.place(member);
      }
      differing += pointers.place(member) == saved[member];
      differing -= place == saved[member];
    }
    pointers.Move(moves);
    pointers.Refresh();
    if (differing == 0) return false;
  }
  return true;
}

}  // namespace

absl::StatusOr<bool> PartyOffers::Solve(Cohort cohort, Seating& seating) {
  Pointers pointers(priorities_, cohort, branches_);
  uint64_t contracts = 0;
  for (Pointers::Member member = 0; member < pointers.size(); ++member)
    contracts += pointers.length(member);
  const uint64_t effort = 1'000'000 + 10 * contracts;
  if (!TakeSteps(pointers, 4 * effort, execution_) &&
      !SearchForStability(pointers, pinned_, effort, execution_))
    RepairParties(pointers, pinned_, execution_, seating);
  RETURN_IF_ERROR(execution_.Check());
  if (!pointers.unsettled().empty()) return false;
  for (Pointers::Member member = 0; member < pointers.size(); ++member)
    seating[pointers.agent(member)] = pointers.SeatOf(member);
  return true;
}

}  // namespace slotmatch
