#ifndef SLOTMATCH_SERVER_SERVER_H_
#define SLOTMATCH_SERVER_SERVER_H_

#include <cstddef>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/admission/log.h"
#include "server/service/call.h"

namespace slotmatch {

// The service behind its gRPC and HTTP doors, and its metrics endpoint.
//
//   Log log(STDERR_FILENO, Log::kInfo);
//   ASSIGN_OR_RETURN(auto server, Server::Start({.listen = "127.0.0.1:0", .metrics_listen = ""},
//   log)); Use(server->port());
class Server {
 public:
  // docs/operations.md explains each, under its flag.
  struct Options {
    std::string listen = "127.0.0.1:50051";
    std::string metrics_listen = "127.0.0.1:9464";
    std::string health_listen, http_listen;

    int workers = 0;  // 0: one for each available core.
    size_t max_queue = 64;
    size_t memory_budget = 0;  // 0: 60% of the available memory.
    size_t max_message_bytes = size_t{256} << 20;
    size_t max_request_bytes = size_t{2000} << 20;
    Limits limits;

    absl::Duration time_limit = absl::Minutes(10);
    absl::Duration stall_timeout = absl::Seconds(30);
    absl::Duration drain_delay = absl::ZeroDuration();
    absl::Duration grace_period = absl::Seconds(25);

    std::string tls_cert, tls_key, tls_client_ca, token_file;

    SolvedHook solved;  // For tests.
  };

  // INVALID_ARGUMENT for a bad setting, and UNAVAILABLE for a port that cannot be had. `log` must
  // outlive the server.
  static absl::StatusOr<std::unique_ptr<Server>> Start(Options options, Log& log);

  // Ends the calls in flight with UNAVAILABLE.
  virtual ~Server() = default;

  virtual int port() const = 0;
  virtual int metrics_port() const = 0;

  // Turns health to NOT_SERVING, serves on for the drain delay, and then closes the ports, sends
  // callers elsewhere, and waits up to the grace period for their calls.
  virtual void Drain() = 0;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_SERVER_H_
