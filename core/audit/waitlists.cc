#include "core/audit/waitlists.h"

#include <algorithm>

#include "core/base/sort.h"
#include "core/base/status_macros.h"
#include "core/choice/packed_key.h"
#include "core/priority/offer_list.h"

namespace slotmatch {
namespace {

// Sorts one waitlist after another. Each contract's values are fetched once, into a packed key, and
// `better` is asked only where two keys tie.
class WaitlistSorter {
 public:
  WaitlistSorter(const Priorities& priorities, const Execution& execution)
      : market_(priorities.market()), lottery_(priorities.lottery()), execution_(execution) {}

  template <typename Better>
  void Sort(const SlotGroup& group, std::vector<Contract>& list, const Better& better) {
    if (list.size() < 2) return;
    entries_.clear();
    entries_.reserve(list.size());
    if (group.rule == nullptr) {
      for (const Contract& each : list) Add(each, group.ranking->at(each.index));
    } else {
      const KeyPacker packer(*group.rule, market_);
      for (const Contract& each : list) {
        Add(each,
            packer.Pack(each) |
                (packer.has_room_for_lottery() ? packer.LotteryBits(lottery_.Number(each)) : 0));
      }
    }
    SortUnlessCancelled(entries_, execution_, [&](const Entry& a, const Entry& b) {
      if (a.stage != b.stage) return a.stage < b.stage;
      return a.key != b.key ? a.key < b.key : better(list[a.place], list[b.place]);
    });
    unsorted_.assign(list.begin(), list.end());
    for (size_t i = 0; i < list.size(); ++i) list[i] = unsorted_[entries_[i].place];
  }

  static constexpr size_t kBytesForEachContract = 16 + sizeof(Contract);

 private:
  struct Entry {
    uint64_t key;
    uint32_t stage, place;
  };

  void Add(const Contract& contract, uint64_t key) {
    entries_.push_back(
        {key, market_.stage(contract.agent), static_cast<uint32_t>(entries_.size())});
  }

  const Market& market_;
  const Lottery& lottery_;
  const Execution& execution_;
  std::vector<Entry> entries_;
  std::vector<Contract> unsorted_;
};

}  // namespace

absl::StatusOr<Waitlists> FindWaitlists(const Market& market, const Clearing& clearing,
                                        size_t limit, const Execution& execution) {
  const Priorities priorities = clearing.priorities(market);
  const auto better_in = [&](GroupIndex group) {
    return [&, &group = market.group(group)](const Contract& a, const Contract& b) {
      if (market.stage(a.agent) != market.stage(b.agent))
        return market.stage(a.agent) < market.stage(b.agent);
      return priorities.Prefers(group, a, b);
    };
  };
  Waitlists waitlists(market.groups().size());
  MemoryMeter memory(execution);
  for (const AgentIndex agent : market.agents()) {
    const Seat& seat = clearing.seating[agent];
    ForEachPreferred(
        priorities, agent, seat, execution, [&](const Contract& contract, GroupIndex group) {
          if (contract.choice == seat.choice || !Accepts(market.group(group), contract)) return;
          std::vector<Contract>& list = waitlists[group];
          if ((limit == 0 || list.size() < limit) && !memory.Add(2 * sizeof contract)) return;
          list.push_back(contract);
          if (limit == 0) return;
          std::ranges::push_heap(list, better_in(group));
          if (list.size() <= limit) return;
          std::ranges::pop_heap(list, better_in(group));
          list.pop_back();
        });
    RETURN_IF_ERROR(memory.Check());
  }
  size_t longest = 0, total = 0;
  for (const std::vector<Contract>& list : waitlists) {
    longest = std::max(longest, list.size());
    total += list.size();
  }
  RETURN_IF_ERROR(execution.Reserve(std::min(total, longest * execution.threads) *
                                    WaitlistSorter::kBytesForEachContract));
  RETURN_IF_ERROR(ParallelFor(execution, waitlists.size(), 64, [&](size_t begin, size_t end) {
    WaitlistSorter sorter(priorities, execution);
    for (GroupIndex group(begin); group < GroupIndex(end) && !execution.Cancelled(); ++group)
      sorter.Sort(market.group(group), waitlists[group], better_in(group));
  }));
  return waitlists;
}

}  // namespace slotmatch
