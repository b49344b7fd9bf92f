#include "server/server.h"

#include <vector>

#include "absl/strings/numbers.h"
#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "protocol/wire_fields.h"
#include "server/grpc/grpc_door.h"
#include "server/http/http_door.h"
#include "server/service/resources.h"
#include "settings/address.h"

namespace slotmatch {
namespace {

// Brings a setting to the form HOST:PORT that the doors and the metrics endpoint read alike.
absl::Status CheckAddress(absl::string_view setting, std::string& address) {
  const size_t colon = address.rfind(':');
  uint32_t port = 0;
  if (colon == std::string::npos || !absl::SimpleAtoi(address.substr(colon + 1), &port) ||
      port > 65535) {
    return absl::InvalidArgumentError(
        absl::StrCat(setting, " is ", Quote(address), ", not HOST:PORT"));
  }
  const std::string host = address.substr(0, colon);
  address = absl::StrCat(host.empty()          ? "0.0.0.0"
                         : host == "localhost" ? "127.0.0.1"
                                               : host,
                         ":", port);
  return absl::OkStatus();
}

class DoorsAndDispatcher final : public Server {
 public:
  explicit DoorsAndDispatcher(std::unique_ptr<Dispatcher> dispatcher)
      : dispatcher_(std::move(dispatcher)), options_(dispatcher_->options()) {}

  ~DoorsAndDispatcher() override {
    dispatcher_->RefuseNewCalls();
    for (const auto& call : dispatcher_->Calls())
      call->Abort(absl::UnavailableError("the server stopped before the call was done"));
  }

  absl::Status Listen() {
    RETURN_IF_ERROR(Add(OpenGrpcDoor(*dispatcher_), port_));
    if (!options_.http_listen.empty()) RETURN_IF_ERROR(Add(OpenHttpDoor(*dispatcher_), http_port_));
    if (!options_.health_listen.empty())
      RETURN_IF_ERROR(Add(OpenHealthDoor(options_.health_listen), health_port_));
    return absl::OkStatus();
  }

  int port() const override { return port_; }
  int http_port() const { return http_port_; }
  int health_port() const { return health_port_; }
  int metrics_port() const override { return dispatcher_->metrics().port(); }

  void Drain() override {
    for (const auto& door : doors_) door->FailHealth();
    absl::SleepFor(options_.drain_delay);
    dispatcher_->Leave();
    for (const auto& door : doors_) door->TurnAway();
    const absl::Time deadline = absl::Now() + options_.grace_period;
    while ((std::ranges::any_of(doors_, &Door::HasCallers) || dispatcher_->in_flight() > 0) &&
           absl::Now() < deadline) {
      absl::SleepFor(absl::Milliseconds(5));
    }
  }

 private:
  absl::Status Add(absl::StatusOr<std::unique_ptr<Door>> door, int& port) {
    RETURN_IF_ERROR(door.status());
    port = doors_.emplace_back(*std::move(door))->port();
    return absl::OkStatus();
  }

  std::unique_ptr<Dispatcher> dispatcher_;
  const Options& options_;
  std::vector<std::unique_ptr<Door>> doors_;
  int port_ = 0, http_port_ = 0, health_port_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Start(Options options, Log& log) {
  RETURN_IF_ERROR(CheckAddress("listen", options.listen));
  if (!options.metrics_listen.empty())
    RETURN_IF_ERROR(CheckAddress("metrics-listen", options.metrics_listen));
  if (!options.health_listen.empty())
    RETURN_IF_ERROR(CheckAddress("health-listen", options.health_listen));
  if (!options.http_listen.empty())
    RETURN_IF_ERROR(CheckAddress("http-listen", options.http_listen));
  if (options.workers == 0) options.workers = AvailableCpus();
  if (options.memory_budget == 0) options.memory_budget = AvailableMemory() / 10 * 6;
  if (options.max_request_bytes > kMostMessageBytes)
    return absl::InvalidArgumentError(
        "max-request-bytes must be under 2 GiB, which is Protobuf's limit");

  if (options.memory_budget < size_t{1} << 20)
    return absl::InvalidArgumentError("memory-budget is in bytes, and must be at least 1MiB");
  if (options.max_message_bytes == 0 || options.max_request_bytes == 0 ||
      std::min(options.time_limit, options.stall_timeout) == absl::ZeroDuration()) {
    return absl::InvalidArgumentError(
        "max-message-bytes, max-request-bytes, time-limit and stall-timeout must be above 0");
  }

  ASSIGN_OR_RETURN(auto dispatcher, Dispatcher::Create(options, log));
  auto server = std::make_unique<DoorsAndDispatcher>(std::move(dispatcher));
  RETURN_IF_ERROR(server->Listen());

  const bool tls = !options.tls_cert.empty();
  if (!tls && !(IsLoopback(options.listen) &&
                (options.http_listen.empty() || IsLoopback(options.http_listen)))) {
    log.Write(Log::kWarning, "plain_text",
              {{"message",
                "listening beyond loopback without TLS: markets and tokens cross the network in "
                "plain text"}});
  }
  const auto bound = [](const std::string& address, int port) {
    return address.empty() ? "" : absl::StrCat(address.substr(0, address.rfind(':') + 1), port);
  };
  log.Write(Log::kInfo, "listening",
            {{"address", bound(options.listen, server->port())},
             {"http_address", bound(options.http_listen, server->http_port())},
             {"metrics_address", bound(options.metrics_listen, server->metrics_port())},
             {"health_address", bound(options.health_listen, server->health_port())},
             {"version", SLOTMATCH_VERSION},
             {"tls", !tls                            ? "off"
                     : options.tls_client_ca.empty() ? "on"
                                                     : "mutual"},
             {"tokens", options.token_file.empty() ? "off" : "on"},
             {"workers", static_cast<double>(options.workers)},
             {"memory_budget", static_cast<double>(options.memory_budget)}});
  return server;
}

}  // namespace slotmatch
