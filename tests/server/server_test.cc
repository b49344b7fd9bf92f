// A real server and the client library. tests/e2e covers the server from other clients.

#include "server/server.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <future>

#include "absl/synchronization/notification.h"
#include "gmock/gmock.h"
#include "server/admission/memory_budget.h"
#include "server/service/resources.h"
#include "slotmatch/client.h"
#include "tests/server/markets.h"

namespace slotmatch::testing {
namespace {

using ::testing::HasSubstr;

class Served : public ::testing::Test {
 protected:
  Client Start(Server::Options options, int attempts = 1) {
    options.listen = options.metrics_listen = "127.0.0.1:0";
    server_ = Server::Start(options, log_).value();
    return Client::Connect({.address = "127.0.0.1:" + std::to_string(server_->port()),
                            .max_attempts = attempts})
        .value();
  }

  std::string Scrape() const {
    const int connection = socket(AF_INET, SOCK_STREAM, 0);
    const sockaddr_in address{AF_INET, htons(server_->metrics_port()), {htonl(INADDR_LOOPBACK)}};
    EXPECT_EQ(connect(connection, reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
    const std::string request = "GET /metrics HTTP/1.0\r\n\r\n";
    EXPECT_EQ(write(connection, request.data(), request.size()), request.size());
    std::string page;
    char buffer[4096];
    for (ssize_t size = 0; (size = read(connection, buffer, sizeof buffer)) > 0;)
      page.append(buffer, size);
    close(connection);
    return page;
  }

  Log log_{STDERR_FILENO, Log::kWarning};
  std::unique_ptr<Server> server_;
};

TEST_F(Served, AFailedCheckIsInternalAndCounted) {
  const Client client =
      Start({.solved = [](Seating& seating) { std::swap(seating.front(), seating.back()); }});
  EXPECT_THAT(Scrape(), HasSubstr("\nslotmatch_stability_check_failures_total 0\n"));
  EXPECT_TRUE(absl::IsInternal(client.Solve(Asking<v1::SolveRequest>(Queue(4))).status()));
  EXPECT_THAT(Scrape(), AllOf(HasSubstr("\nslotmatch_stability_check_failures_total 1\n"),
                              HasSubstr("{code=\"INTERNAL\",method=\"Solve\"} 1\n")));
}

TEST_F(Served, TheClientStreamsALargeMarketByItself) {
  const Client client = Start({.max_message_bytes = 4 << 20});
  const auto request = Asking<v1::SolveRequest>(Queue(300'000));
  ASSERT_GT(request.ByteSizeLong(), 4 << 20);
  const v1::SolveResponse response = client.Solve(request).value();
  EXPECT_TRUE(response.SerializeAsString() ==
              Client::InProcess().Solve(request).value().SerializeAsString());

  auto verify = Asking<v1::VerifyRequest>(request.market());
  *verify.mutable_outcome() = response.outcome();
  EXPECT_TRUE(client.Verify(verify).value().matches_mechanism());
  auto explain = Asking<v1::ExplainRequest>(request.market());
  explain.add_agents("agent 7");
  EXPECT_EQ(client.Explain(explain)
                .value()
                .explanations(0)
                .refusals(0)
                .keys(0)
                .cutoff_value()
                .number_value(),
            150'000);
}

TEST_F(Served, AFlightDoesNotWaitBehindANationAndAFullLaneSheds) {
  absl::Notification started, release;
  const auto hold = [&](Seating& seating) {
    if (seating.size() < 1000) return;
    started.Notify();
    release.WaitForNotification();
  };
  const Client client = Start({.workers = 1, .max_queue = 0, .solved = hold});
  const auto nation = Asking<v1::SolveRequest>(Queue(20000));
  auto first = std::async(std::launch::async, [&] { return client.Solve(nation).status(); });
  started.WaitForNotification();
  EXPECT_TRUE(client.Solve(Asking<v1::SolveRequest>(Queue(60))).ok());
  EXPECT_TRUE(client.CheckHealth().ok());
  const absl::Status shed = client.Solve(nation).status();
  EXPECT_TRUE(absl::IsResourceExhausted(shed) && IsRetryable(shed)) << shed;
  release.Notify();
  EXPECT_TRUE(first.get().ok());
}

TEST_F(Served, AStudyReportsProgressAndCanBeCancelled) {
  const Client client = Start({});
  auto request = Asking<v1::SimulateRequest>(Queue(20000));
  request.set_draws(100'000);
  std::atomic<bool> cancelled = false;
  const auto progress = [&](uint64_t done, uint64_t total) {
    cancelled = done > 0 && total == 100'000;
  };
  EXPECT_TRUE(absl::IsCancelled(
      client.Simulate(request, {.progress = progress, .cancelled = &cancelled}).status()));
  request.set_draws(3);
  EXPECT_TRUE(client.Simulate(request).value().SerializeAsString() ==
              Client::InProcess().Simulate(request).value().SerializeAsString());
}

TEST(MemoryBudget, TellsTooLargeFromBusyAndKeepsRoomForSmallCalls) {
  constexpr size_t kMiB = 1 << 20;
  MemoryBudget budget(100 * kMiB);
  {
    MemoryBudget::Share nation(budget), other(budget), flight(budget);
    EXPECT_EQ(ExceededLimit(nation.Reserve(91 * kMiB)), "memory-budget");
    EXPECT_TRUE(nation.Reserve(90 * kMiB).ok());
    EXPECT_TRUE(IsRetryable(other.Reserve(5 * kMiB)));
    EXPECT_TRUE(flight.Reserve(kMiB).ok());
    nation.Release(50 * kMiB);
    EXPECT_TRUE(other.Reserve(5 * kMiB).ok());
  }
  EXPECT_EQ(budget.reserved(), 0);
}

TEST(Resources, FollowTheTightestCgroup) {
  const auto root_with = [](const std::string& name,
                            const std::map<std::string, std::string>& files) {
    const std::string root = ::testing::TempDir() + name + std::to_string(getpid());
    for (const auto& [path, text] : files) {
      std::filesystem::create_directories(std::filesystem::path(root + path).parent_path());
      std::ofstream(root + path) << text;
    }
    const std::pair limits = {AvailableCpus(root), AvailableMemory(root)};
    std::filesystem::remove_all(root);
    return limits;
  };
  EXPECT_EQ(root_with("v2", {{"/proc/self/cgroup", "0::/pod/app\n"},
                             {"/sys/fs/cgroup/pod/cpu.max", "50000 100000\n"},
                             {"/sys/fs/cgroup/pod/app/cpu.max", "max 100000\n"},
                             {"/sys/fs/cgroup/pod/memory.max", "max\n"},
                             {"/sys/fs/cgroup/pod/app/memory.max", "1000000\n"}}),
            std::pair(1, size_t{1000000}));
  EXPECT_EQ(root_with("v1", {{"/proc/self/cgroup", "4:memory:/docker/x\n2:cpu,cpuacct:/docker/x\n"},
                             {"/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "100000\n"},
                             {"/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"},
                             {"/sys/fs/cgroup/memory/memory.limit_in_bytes", "2000000\n"}}),
            std::pair(1, size_t{2000000}));
}

}  // namespace
}  // namespace slotmatch::testing
