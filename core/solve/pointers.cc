#include "core/solve/pointers.h"

#include <algorithm>

#include "core/priority/offer_list.h"

namespace slotmatch {

Pointers::Pointers(const Priorities& priorities, Cohort cohort, PartyBranches& branches)
    : priorities_(priorities),
      cohort_(cohort),
      branches_(branches),
      prefetcher_(priorities.market(), &priorities.lottery()),
      members_(cohort.size()) {
  size_t places = 0;
  for (Member member = 0; member < size(); ++member)
    places += priorities.market().list_length(agent(member)) + 1;
  branches.StartStage(places);
  places_.reserve(places);
  for (Member member = 0; member < size(); ++member) {
    const OfferList list(priorities, agent(member));
    members_[member].first = places_.size();
    for (Contract each = list.first(); each.exists(); each = list.after(each))
      places_.push_back({each.choice, 0});
    members_[member].length = places_.size() - members_[member].first;
    Move(member, 0);
  }
  Refresh();
}

Contract Pointers::contract(Member member, uint32_t place) const {
  const uint32_t choice = places_[members_[member].first + place].choice;
  return priorities_.contract(agent(member),
                              Seat{choice, priorities_.market().hold(agent(member)).group});
}

void Pointers::Move(Member member, uint32_t place, bool alone) {
  State& state = members_[member];
  Place* places = places_.data() + state.first;
  const uint32_t end = std::min(place + 1, state.length), top = alone ? place : 0;
  for (; state.known < end; ++state.known, ++contracts_offered_)
    places[state.known].bid =
        branches_.Add(contract(member, state.known), member, state.first + state.known);
  const uint32_t from = top == state.top ? std::min(end, state.end) : std::min(top, state.top);
  for (uint32_t at = from; at < std::max(end, state.end); ++at) {
    const bool offered = at >= top && at < end;
    if (offered != (at >= state.top && at < state.end))
      branches_.SetOffered(places[at].bid, offered);
  }
  state.place = place;
  state.top = top;
  state.end = end;
  changed_.push_back(member);
  ++moves_;
}

void Pointers::Move(std::span<const std::pair<Member, uint32_t>> moves) {
  for (size_t i = 0; i < moves.size(); ++i) {
    if (i + 16 < moves.size()) {
      PrefetchLine(&members_[moves[i + 16].first]);
      prefetcher_.Agent(agent(moves[i + 16].first));
    }
    if (i + 8 < moves.size()) {
      const auto [member, place] = moves[i + 8];
      PrefetchLine(places_.data() + members_[member].first + place);
      prefetcher_.Contracts(priorities_.market().data().first_contract[agent(member)] + place);
    }
    Move(moves[i].first, moves[i].second);
  }
}

uint32_t Pointers::Target(Member member) const {
  const State& state = members_[member];
  for (uint32_t at = state.top; at < state.end; ++at) {
    if (branches_.IsChosen(state.first + at)) return at;
  }
  return std::min(state.place + 1, state.length);
}

void Pointers::Refresh() {
  branches_.Choose(changed_);
  for (const Member member : changed_) {
    uint32_t& at = members_[member].among_unsettled;
    const bool settled = Target(member) == place(member);
    if (settled == (at == kSettled)) continue;
    if (settled) {
      members_[unsettled_.back()].among_unsettled = at;
      unsettled_[at] = unsettled_.back();
      unsettled_.pop_back();
      at = kSettled;
    } else {
      at = unsettled_.size();
      unsettled_.push_back(member);
    }
  }
  changed_.clear();
}

Seat Pointers::SeatOf(Member member) const {
  if (place(member) == length(member)) return {};
  const Place& pointed = places_[members_[member].first + place(member)];
  const GroupIndex group = branches_.chosen(pointed.bid);
  return group.exists() ? Seat{pointed.choice, group} : Seat();
}

}  // namespace slotmatch
