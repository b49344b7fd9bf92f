#include "core/base/in_order.h"

#include <array>
#include <numeric>
#include <vector>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"

namespace slotmatch {
namespace {

TEST(WorkInOrder, FinishesWhatEachWorkerPreparedInOrder) {
  std::vector<size_t> all(500);
  std::iota(all.begin(), all.end(), 0);
  for (const int threads : {1, 2, 9}) {
    std::array<size_t, kMostWorkersInOrder> held{};
    std::vector<size_t> finished;
    const auto prepare = [&](size_t job, size_t worker) {
      held.at(worker) = job;
      return absl::OkStatus();
    };
    const auto finish = [&](size_t, size_t worker) {
      finished.push_back(held.at(worker));
      return absl::OkStatus();
    };
    EXPECT_TRUE(WorkInOrder({.threads = threads}, all.size(), prepare, finish).ok());
    EXPECT_EQ(finished, all);
  }
}

TEST(WorkInOrder, StopsAtTheEarliestFailure) {
  for (int round = 0; round < 50; ++round) {
    size_t finished = 0;
    const auto prepare = [](size_t job, size_t) {
      if (job == 8) throw std::bad_alloc();
      return job < 7 ? absl::OkStatus() : absl::UnknownError(absl::StrCat(job));
    };
    const auto finish = [&](size_t, size_t) {
      ++finished;
      return absl::OkStatus();
    };
    EXPECT_EQ(WorkInOrder({.threads = 4}, 100, prepare, finish), absl::UnknownError("7"));
    EXPECT_EQ(finished, 7);
  }
}

}  // namespace
}  // namespace slotmatch
