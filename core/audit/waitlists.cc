#include "core/audit/waitlists.h"

#include <algorithm>
#include <array>

#include "core/base/sort.h"
#include "core/base/status_macros.h"
#include "core/choice/gate.h"
#include "core/priority/offer_list.h"

namespace slotmatch {
namespace {

using Gates = IndexedVector<GroupIndex, Gate>;

// Whether `a` comes before `b` on the group's list.
auto AheadIn(const Priorities& priorities, GroupIndex group) {
  return [&priorities, &market = priorities.market(), group](const Waiter& a, const Waiter& b) {
    if (market.stage(a.agent) != market.stage(b.agent))
      return market.stage(a.agent) < market.stage(b.agent);
    if (a.key != b.key) return a.key < b.key;
    return priorities.Prefers(market.group(group), priorities.contract(a.agent, a.choice),
                              priorities.contract(b.agent, b.choice));
  };
}

// Puts contracts on the lists of one thread's groups, in no order. They go in batches, so that the
// lists' cache misses overlap.
class WaitlistFiller {
 public:
  WaitlistFiller(const Priorities& priorities, const Gates& gates, size_t limit,
                 const Execution& execution, Waitlists& lists)
      : priorities_(priorities), gates_(gates), limit_(limit), memory_(execution), lists_(lists) {}

  void Add(const Contract& contract, GroupIndex group) {
    PrefetchLine(&gates_[group]);
    PrefetchLine(&lists_[group]);
    batch_[size_++] = {contract, group};
    if (size_ == batch_.size()) Flush();
  }

  void Flush() {
    std::array<std::pair<Waiter, GroupIndex>, kBatch> accepted;
    size_t count = 0;
    for (const auto& [contract, group] : std::span(batch_).first(std::exchange(size_, 0))) {
      uint64_t key = 0;
      if (!gates_[group].Admits(priorities_.market(), &priorities_.lottery(), contract, group,
                                kNoBar, key))
        continue;
      PrefetchLine(lists_[group].data() + lists_[group].size());
      accepted[count++] = {{key, contract.agent, contract.choice}, group};
    }
    for (const auto& [waiter, group] : std::span(accepted).first(count)) Keep(waiter, group);
  }

  absl::Status status() const { return memory_.Check(); }

 private:
  static constexpr size_t kBatch = 64;

  void Keep(const Waiter& waiter, GroupIndex group) {
    std::vector<Waiter>& list = lists_[group];
    if ((limit_ == 0 || list.size() < limit_) && !memory_.Add(2 * sizeof waiter)) return;
    list.push_back(waiter);
    if (limit_ == 0) return;
    std::ranges::push_heap(list, AheadIn(priorities_, group));
    if (list.size() <= limit_) return;
    std::ranges::pop_heap(list, AheadIn(priorities_, group));
    list.pop_back();
  }

  const Priorities& priorities_;
  const Gates& gates_;
  const size_t limit_;
  MemoryMeter memory_;
  Waitlists& lists_;
  std::array<Placement, kBatch> batch_;
  size_t size_ = 0;
};

// Threads divide the groups between them, and each reads every agent for its own.
absl::Status FillWaitlists(const Priorities& priorities, const Seating& seating, size_t limit,
                           const Execution& execution, Waitlists& lists) {
  const Market& market = priorities.market();
  const Packers packers(market);
  Gates gates(market.groups().size());
  for (const GroupIndex group : market.groups()) gates[group].Open(market.group(group), packers);
  const size_t parts = seating.size() > 16384 ? std::clamp(execution.threads, 1, 4) : 1;
  std::array<absl::Status, 4> statuses;
  RETURN_IF_ERROR(ParallelFor(execution, parts, 1, [&](size_t part, size_t) {
    WaitlistFiller filler(priorities, gates, limit, execution, lists);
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

}  // namespace

absl::StatusOr<Waitlists> FindWaitlists(const Market& market, const Clearing& clearing,
                                        size_t limit, const Execution& execution) {
  const Priorities priorities = clearing.priorities(market);
  Waitlists waitlists(market.groups().size());
  RETURN_IF_ERROR(FillWaitlists(priorities, clearing.seating, limit, execution, waitlists));
  RETURN_IF_ERROR(ParallelFor(execution, waitlists.size(), 64, [&](size_t begin, size_t end) {
    for (GroupIndex group(begin); group < GroupIndex(end) && !execution.Cancelled(); ++group)
      SortUnlessCancelled(waitlists[group], execution, AheadIn(priorities, group));
  }));
  return waitlists;
}

}  // namespace slotmatch
