#include "core/solve/party_repair.h"

#include <algorithm>

#include "core/base/sort.h"
#include "core/priority/offer_list.h"

namespace slotmatch {
namespace {

// Deferred acceptance from where the pointers stand. Rejections are final here, so it ends.
void RejectForGood(Pointers& pointers, const Execution& execution) {
  const Market& market = pointers.priorities().market();
  for (Pointers::Member member = 0; member < pointers.size(); ++member) {
    const uint32_t last = pointers.length(member) - market.hold(pointers.agent(member)).exists();
    pointers.Move(member, std::min(pointers.place(member), last), true);
  }
  for (pointers.Refresh(); !pointers.unsettled().empty() && !execution.Cancelled();
       pointers.Refresh()) {
    for (const Pointers::Member member : pointers.unsettled())
      pointers.Move(member, pointers.place(member) + 1, true);
  }
}

// Gives the seats that are left to the parties that want them and fit, in order of priority.
class VacancyFiller {
 public:
  VacancyFiller(const Priorities& priorities, Vacancies& vacancies, const Execution& execution,
                Seating& seating)
      : priorities_(priorities),
        market_(priorities.market()),
        vacancies_(vacancies),
        execution_(execution),
        seating_(seating) {}

  // Returns whether anyone moved. Each move is to a better seat, so sweeps come to an end.
  bool Sweep(const Pointers& pointers) {
    std::vector<Placement> wanted;
    for (Pointers::Member member = 0; member < pointers.size(); ++member) {
      const AgentIndex agent = pointers.agent(member);
      ForEachPreferred(priorities_, agent, seating_[agent], execution_,
                       [&](const Contract& contract, GroupIndex group) {
                         if (Fits(contract, group) && Accepts(market_.group(group), contract))
                           wanted.push_back({contract, group});
                       });
    }
    SortUnlessCancelled(wanted, execution_, [&](const Placement& a, const Placement& b) {
      if (a.contract.branch != b.contract.branch)
        return market_.id(a.contract.branch) < market_.id(b.contract.branch);
      return a.group != b.group
                 ? a.group < b.group
                 : priorities_.Prefers(market_.group(a.group), a.contract, b.contract);
    });
    for (const auto& [contract, group] : wanted) {
      if (execution_.Cancelled()) return false;
      Seat& seat = seating_[contract.agent];
      if (!IsBetter(contract, group, seat) || !Fits(contract, group)) continue;
      if (seat.matched()) vacancies_.Add(contract.agent, seat.group, -1);
      seat = {contract.choice, group};
      vacancies_.Add(contract.agent, group);
    }
    return !wanted.empty();
  }

 private:
  bool IsBetter(const Contract& contract, GroupIndex group, const Seat& seat) const {
    if (!seat.matched()) return true;
    if (seat.choice == contract.choice) return group < seat.group;
    return OfferList(priorities_, contract.agent)
        .Prefers(contract, priorities_.contract(contract.agent, seat));
  }

  // Seats that a group has lent are free only if the groups that have them left them so.
  bool Fits(const Contract& contract, GroupIndex group) {
    const Seat& seat = seating_[contract.agent];
    const bool within_branch =
        seat.matched() && market_.group(seat.group).branch == contract.branch;
    if (within_branch) vacancies_.Add(contract.agent, seat.group, -1);
    const int32_t size = market_.size(contract.agent);
    bool fits =
        market_.hold(contract.agent).Is(contract) || vacancies_.Spare(contract.branch) >= size;
    if (fits) vacancies_.Rooms(contract.branch, rooms_);
    for (; fits && group.exists(); group = market_.group(group).unfilled_to)
      fits = rooms_[group - market_.groups(contract.branch).first] >= size;
    if (within_branch) vacancies_.Add(contract.agent, seat.group);
    return fits;
  }

  const Priorities& priorities_;
  const Market& market_;
  Vacancies& vacancies_;
  const Execution& execution_;
  Seating& seating_;
  std::vector<int64_t> rooms_;
};

}  // namespace

void RepairParties(Pointers& pointers, Vacancies& pinned, const Execution& execution,
                   Seating& seating) {
  RejectForGood(pointers, execution);
  for (Pointers::Member member = 0; member < pointers.size(); ++member) {
    const Seat seat = seating[pointers.agent(member)] = pointers.SeatOf(member);
    if (seat.matched()) pinned.Add(pointers.agent(member), seat.group);
  }
  VacancyFiller filler(pointers.priorities(), pinned, execution, seating);
  while (filler.Sweep(pointers)) {
  }
  for (Pointers::Member member = 0; member < pointers.size(); ++member) {
    const Seat& seat = seating[pointers.agent(member)];
    uint32_t place = seat.matched() ? 0 : pointers.length(member);
    while (seat.matched() && pointers.contract(member, place).choice != seat.choice) ++place;
    pointers.Move(member, place);
    if (seat.matched()) pinned.Add(pointers.agent(member), seat.group, -1);
  }
  pointers.Refresh();
}

}  // namespace slotmatch
