#include "core/choice/parties.h"

#include <algorithm>

#include "core/base/sort.h"

namespace slotmatch {

PartyBranches::PartyBranches(const Priorities& priorities, const Packers& packers,
                             const Vacancies& pinned, const Execution& execution)
    : priorities_(priorities),
      market_(priorities.market()),
      pinned_(pinned),
      execution_(execution),
      queues_(market_.groups().size()),
      branches_(market_.branches().size()) {
  for (const GroupIndex group : market_.groups())
    queues_[group].gate.Open(market_.group(group), packers);
}

void PartyBranches::StartStage(size_t places) {
  for (const BranchIndex branch : used_) {
    branches_[branch] = {};
    for (const GroupIndex group : market_.groups(branch)) {
      Queue& queue = queues_[group];
      queue.sorted = queue.fresh = queue.beyond = {};
      queue.gate.last_bar = queue.best_beyond = kNoBar;
    }
  }
  used_.clear();
  stale_.clear();
  bids_.clear();
  bids_.reserve(places);
  is_chosen_.assign(places, 0);
}

void PartyBranches::MarkStale(BranchIndex branch) {
  if (!std::exchange(branches_[branch].stale, true)) stale_.push_back(branch);
}

PartyBranches::Bid PartyBranches::Add(const Contract& contract, uint32_t owner, uint32_t place) {
  const Bid bid = bids_.size();
  BidState& state =
      bids_.emplace_back(BidState{contract, owner, place, market_.size(contract.agent)});
  if (owner >= seated_in_.size()) seated_in_.resize(owner + 1, 0);
  Branch& branch = branches_[contract.branch];
  if (!std::exchange(branch.used, true)) used_.push_back(contract.branch);
  IndexRange<GroupIndex> groups = market_.groups(contract.branch);
  if (const Hold hold = market_.hold(contract.agent); hold.Is(contract)) {
    branch.held.push_back(bid);
    state.holds_in = hold.group;
    state.is_new = false;
    groups.last = contract.choice == 0 ? groups.first : hold.group;
  }
  for (const GroupIndex group : groups) {
    Queue& queue = queues_[group];
    uint64_t key = 0;
    if (execution_.Cancelled()) break;
    if (!queue.gate.Admits(market_, &priorities_.lottery(), contract, group, kNoBar, key)) continue;
    if (key > queue.gate.bar()) {
      queue.beyond.push_back({key, bid});
      queue.best_beyond = std::min(queue.best_beyond, key);
    } else {
      queue.fresh.push_back({key, bid});
      state.is_new = false;
    }
  }
  return bid;
}

void PartyBranches::SetOffered(Bid bid, bool offered) {
  BidState& state = bids_[bid];
  state.offered = offered;
  // A choice stands if it loses an offer that it did not take, or gains one beyond every cutoff.
  if (offered ? !state.is_new : state.chosen.exists() || state.holds_in.exists())
    MarkStale(state.contract.branch);
  state.is_new = false;
}

void PartyBranches::SortFresh(GroupIndex group) {
  Queue& queue = queues_[group];
  if (queue.fresh.empty()) return;
  const auto better = [&](const Entry& a, const Entry& b) {
    if (a.key != b.key) return a.key < b.key;
    return priorities_.Prefers(market_.group(group), bids_[a.bid].contract, bids_[b.bid].contract);
  };
  SortUnlessCancelled(queue.fresh, execution_, better);
  // Merges from the back, in place.
  size_t old = queue.sorted.size();
  queue.sorted.resize(old + queue.fresh.size());
  for (size_t to = queue.sorted.size(); !queue.fresh.empty();) {
    if (old > 0 && better(queue.fresh.back(), queue.sorted[old - 1])) {
      queue.sorted[--to] = queue.sorted[--old];
    } else {
      queue.sorted[--to] = queue.fresh.back();
      queue.fresh.pop_back();
    }
  }
}

// Unless the bid's agent already has a seat in this choice.
bool PartyBranches::Seat(Bid bid, GroupIndex group, std::vector<Bid>& chosen) {
  if (std::exchange(seated_in_[bids_[bid].owner], choices_) == choices_) return false;
  bids_[bid].chosen = group;
  chosen.push_back(bid);
  return true;
}

void PartyBranches::Fill(GroupIndex group, bool any_held, int64_t& room, int64_t& spare,
                         std::vector<Bid>& chosen) {
  Queue& queue = queues_[group];
  SortFresh(group);
  uint64_t last_read = 0;
  for (size_t at = 0; room > 0 && (spare > 0 || any_held) && !execution_.Cancelled(); ++at) {
    if (!queue.beyond.empty() &&
        (at == queue.sorted.size() || queue.sorted[at].key >= queue.best_beyond)) {
      queue.fresh.swap(queue.beyond);
      queue.best_beyond = kNoBar;
      SortFresh(group);
    }
    if (at == queue.sorted.size()) {
      last_read = kNoBar;
      break;
    }
    const auto [key, bid] = queue.sorted[at];
    const BidState& state = bids_[bid];
    last_read = key;
    ++work_;
    const bool held = state.holds_in.exists();
    if (!state.offered || state.size > room || (!held && state.size > spare) ||
        !Seat(bid, group, chosen))
      continue;
    room -= state.size;
    if (!held) spare -= state.size;
  }
  queue.gate.last_bar.store(last_read, std::memory_order_relaxed);
}

void PartyBranches::ChooseAt(BranchIndex index, std::vector<uint32_t>& owners) {
  Branch& branch = branches_[index];
  branch.stale = false;
  ++choices_;
  before_.swap(branch.chosen);
  branch.chosen.clear();
  for (const Bid bid : before_) {
    bids_[bid].chosen = GroupIndex::None();
    bids_[bid].was_chosen = true;
  }
  int64_t spare = pinned_.Spare(index);
  bool any_held = false;
  for (const Bid bid : branch.held) {
    any_held |= bids_[bid].offered;
    if (bids_[bid].offered) spare -= bids_[bid].size;
  }
  const IndexRange<GroupIndex> groups = market_.groups(index);
  received_.assign(groups.size(), 0);
  for (const GroupIndex group : groups) {
    const SlotGroup& given = market_.group(group);
    int64_t room = given.count + received_[group - groups.first] - pinned_.taken(group);
    for (const Bid bid : branch.held) {
      if (bids_[bid].offered && bids_[bid].holds_in == group && Seat(bid, group, branch.chosen))
        room -= bids_[bid].size;
    }
    work_ += 1 + branch.held.size();
    Fill(group, any_held, room, spare, branch.chosen);
    if (given.unfilled_to.exists() && room > 0) received_[given.unfilled_to - groups.first] += room;
  }
  const auto note = [&](Bid bid, uint8_t chosen) {
    is_chosen_[bids_[bid].place] = chosen;
    owners.push_back(bids_[bid].owner);
  };
  for (const Bid bid : branch.chosen) {
    if (!bids_[bid].was_chosen) note(bid, 1);
  }
  for (const Bid bid : before_) {
    bids_[bid].was_chosen = false;
    if (!bids_[bid].chosen.exists()) note(bid, 0);
  }
}

void PartyBranches::Choose(std::vector<uint32_t>& owners) {
  for (const BranchIndex branch : stale_) ChooseAt(branch, owners);
  stale_.clear();
}

}  // namespace slotmatch
