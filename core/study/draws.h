// What all studies share: seeds for draws, and running many solves at once.

#ifndef SLOTMATCH_CORE_STUDY_DRAWS_H_
#define SLOTMATCH_CORE_STUDY_DRAWS_H_

#include <algorithm>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/clear/choice_counts.h"
#include "core/clear/clearing.h"
#include "core/study/estimate.h"

namespace slotmatch {

struct StudyPlan {
  uint32_t lotteries() const { return std::max(draws, 1U); }
  // The seed of lottery `index`, from 0: SEED/1, SEED/2, …, or without draws, SEED itself.
  std::string Seed(const Market& market, size_t index) const {
    return draws == 0 ? market.data().seed : absl::StrCat(market.data().seed, "/", index + 1);
  }

  absl::Status Prepare(Mechanism& solver, const Execution& execution) const {
    return draws < 10 ? absl::OkStatus() : solver.PrepareForManyLotteries(execution);
  }

  uint32_t draws = 0;
  // Told of each finished task, by one thread at a time.
  std::function<void(uint64_t done, uint64_t total)> progress;
};

// Runs `work(task, execution)` for each task, on as many threads as there are cores and memory
// for, at `bytes` a task. Passes the results to `fold(task, result)` one at a time and in order,
// so that no total depends on the threads.
template <typename Work, typename Fold>
absl::Status RunTasks(size_t tasks, size_t bytes, const StudyPlan& plan, const Execution& execution,
                      const Work& work, const Fold& fold) {
  RETURN_IF_ERROR(execution.Reserve(bytes));
  Execution outer = execution;
  outer.threads = 1;
  while (static_cast<size_t>(outer.threads) < std::min<size_t>(execution.threads, tasks) &&
         execution.Reserve(bytes).ok())
    ++outer.threads;
  const Execution inner = outer.threads == 1 ? execution : execution.OnOneThread();

  std::mutex mutex;
  std::condition_variable room_made;
  size_t folded = 0;
  absl::Status failure;
  // Results wait here for their turn, so that threads seldom do. Task t has place t % size.
  std::vector<std::optional<typename decltype(work(0, inner))::value_type>> finished(outer.threads +
                                                                                     1);
  const auto run = [&](size_t task) -> absl::Status {
    ASSIGN_OR_RETURN(auto result, work(task, inner));
    std::unique_lock lock(mutex);
    room_made.wait(lock, [&] { return task < folded + finished.size() || !failure.ok(); });
    RETURN_IF_ERROR(failure);
    finished[task % finished.size()].emplace(std::move(result));
    for (; finished[folded % finished.size()]; ++folded) {
      auto& oldest = finished[folded % finished.size()];
      RETURN_IF_ERROR(fold(folded, *std::exchange(oldest, std::nullopt)));
      if (plan.progress) plan.progress(folded + 1, tasks);
    }
    return absl::OkStatus();
  };
  // Each thread takes the next task when it is free, so the oldest unfolded one is always running.
  std::atomic<size_t> next = 0;
  RETURN_IF_ERROR(ParallelFor(outer, outer.threads, 1, [&](size_t, size_t) {
    absl::Status status;
    for (size_t task = 0; status.ok() && (task = next++) < tasks; room_made.notify_all()) {
      try {
        status = run(task);
      } catch (const std::bad_alloc&) {
        status = absl::ResourceExhaustedError("out of memory");
      }
      const std::lock_guard lock(mutex);
      failure.Update(status);
    }
  }));
  return failure;
}

// Where a seat stands in its agent's list. One that they did not list comes after all that they
// did, and no seat after that.
inline constexpr uint32_t kUnmatchedPlace = ~uint32_t{0}, kUnlistedPlace = kUnmatchedPlace - 1;
inline uint32_t PlaceOf(const Seat& seat) {
  return seat.listed() ? seat.choice : seat.matched() ? kUnlistedPlace : kUnmatchedPlace;
}

// Adds one draw's counts to estimates that have seen `earlier` draws.
void AddCounts(const std::vector<uint32_t>& counts, size_t earlier,
               std::vector<Estimate>& estimates);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_STUDY_DRAWS_H_
