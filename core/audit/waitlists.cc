#include "core/audit/waitlists.h"

#include <algorithm>
#include <array>

#include "core/base/sort.h"
#include "core/base/status_macros.h"
#include "core/choice/packed_key.h"
#include "core/priority/offer_list.h"
#include "core/priority/prefetcher.h"

namespace slotmatch {
namespace {

// Whether `a` comes before `b` on the group's list.
auto AheadIn(const Priorities& priorities, GroupIndex index) {
  const Market& market = priorities.market();
  return
      [&priorities, &market, &group = market.group(index)](const Contract& a, const Contract& b) {
        if (market.stage(a.agent) != market.stage(b.agent))
          return market.stage(a.agent) < market.stage(b.agent);
        return priorities.Prefers(group, a, b);
      };
}

// Puts contracts on the lists of one thread's groups, in no order. They go in batches, so that the
// lists' cache misses overlap.
class WaitlistFiller {
 public:
  WaitlistFiller(const Priorities& priorities, size_t limit, const Execution& execution,
                 Waitlists& lists)
      : priorities_(priorities), limit_(limit), memory_(execution), lists_(lists) {}

  void Add(const Contract& contract, GroupIndex group) {
    PrefetchLine(&priorities_.market().group(group));
    PrefetchLine(&lists_[group]);
    batch_[size_++] = {contract, group};
    if (size_ == batch_.size()) Flush();
  }

  void Flush() {
    size_t accepted = 0;
    for (const Placement& each : std::span(batch_).first(std::exchange(size_, 0))) {
      if (!Accepts(priorities_.market().group(each.group), each.contract)) continue;
      PrefetchLine(lists_[each.group].data() + lists_[each.group].size());
      batch_[accepted++] = each;
    }
    for (const Placement& each : std::span(batch_).first(accepted)) Keep(each);
  }

  absl::Status status() const { return memory_.Check(); }

 private:
  void Keep(const Placement& each) {
    std::vector<Contract>& list = lists_[each.group];
    if ((limit_ == 0 || list.size() < limit_) && !memory_.Add(2 * sizeof(Contract))) return;
    list.push_back(each.contract);
    if (limit_ == 0) return;
    std::ranges::push_heap(list, AheadIn(priorities_, each.group));
    if (list.size() <= limit_) return;
    std::ranges::pop_heap(list, AheadIn(priorities_, each.group));
    list.pop_back();
  }

  const Priorities& priorities_;
  const size_t limit_;
  MemoryMeter memory_;
  Waitlists& lists_;
  std::array<Placement, 64> batch_;
  size_t size_ = 0;
};

// Threads divide the groups between them, and each reads every agent for its own.
absl::Status FillWaitlists(const Priorities& priorities, const Seating& seating, size_t limit,
                           const Execution& execution, Waitlists& lists) {
  const size_t parts = seating.size() > 16384 ? std::clamp(execution.threads, 1, 4) : 1;
  std::array<absl::Status, 4> statuses;
  RETURN_IF_ERROR(ParallelFor(execution, parts, 1, [&](size_t part, size_t) {
    WaitlistFiller filler(priorities, limit, execution, lists);
    for (AgentIndex agent(0); agent.value() < seating.size() && filler.status().ok(); ++agent) {
      ForEachPreferred(priorities, agent, seating[agent], execution,
                       [&](const Contract& contract, GroupIndex group) {
                         if (contract.choice != seating[agent].choice &&
                             contract.branch.value() % 64 * parts / 64 == part)
                           filler.Add(contract, group);
                       });
    }
    filler.Flush();
    statuses[part] = filler.status();
  }));
  for (const absl::Status& status : statuses) RETURN_IF_ERROR(status);
  return absl::OkStatus();
}

// Sorts one waitlist after another. Each contract's values are fetched once, into a packed key, and
// priorities are compared only where two keys tie.
class WaitlistSorter {
 public:
  WaitlistSorter(const Priorities& priorities, const Execution& execution)
      : priorities_(priorities),
        market_(priorities.market()),
        prefetcher_(priorities),
        execution_(execution) {}

  void Sort(GroupIndex index, std::vector<Contract>& list) {
    if (list.size() < 2) return;
    entries_.clear();
    entries_.reserve(list.size());
    const SlotGroup& group = market_.group(index);
    if (group.rule == nullptr) {
      for (const Contract& each : list) Add(each, group.ranking->at(each.index));
    } else {
      const KeyPacker packer(*group.rule, market_);
      constexpr size_t kAhead = 12;
      for (size_t i = 0; i < list.size() + kAhead; ++i) {
        if (i < list.size()) prefetcher_.Values(list[i]);
        if (i >= kAhead) Add(list[i - kAhead], packer.Key(list[i - kAhead], priorities_.lottery()));
      }
    }
    const auto ahead = AheadIn(priorities_, index);
    SortUnlessCancelled(entries_, execution_, [&](const Entry& a, const Entry& b) {
      if (a.stage != b.stage) return a.stage < b.stage;
      return a.key != b.key ? a.key < b.key : ahead(list[a.place], list[b.place]);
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

  const Priorities& priorities_;
  const Market& market_;
  const Prefetcher prefetcher_;
  const Execution& execution_;
  std::vector<Entry> entries_;
  std::vector<Contract> unsorted_;
};

}  // namespace

absl::StatusOr<Waitlists> FindWaitlists(const Market& market, const Clearing& clearing,
                                        size_t limit, const Execution& execution) {
  const Priorities priorities = clearing.priorities(market);
  Waitlists waitlists(market.groups().size());
  RETURN_IF_ERROR(FillWaitlists(priorities, clearing.seating, limit, execution, waitlists));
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
      sorter.Sort(group, waitlists[group]);
  }));
  return waitlists;
}

}  // namespace slotmatch
