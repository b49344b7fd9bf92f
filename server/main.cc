// slotmatch-server: flags, signals and exit codes.

#include <malloc.h>
#include <unistd.h>

#include <csignal>
#include <iostream>

#include "absl/synchronization/mutex.h"
#include "google/protobuf/stubs/logging.h"
#include "grpc/support/log.h"
#include "server/server.h"
#include "settings/flags.h"

namespace slotmatch {
namespace {

constexpr int kBadUsage = 2, kCannotServe = 3;

void AddFlags(CLI::App& app, Server::Options& options, Log::Level& level) {
  const auto group = [&](const char* name) {
    app.option_defaults()->group(name)->always_capture_default();
  };
  const auto count = [&](const char* name, auto& value, const char* help, double most = 2e9) {
    app.add_option(name, value, help)
        ->check(CLI::Range(int64_t{1}, static_cast<int64_t>(most)).description(""))
        ->type_name("N");
  };
  const auto bytes = [&](const char* name, size_t& value, const char* help) {
    const CLI::Validator is_size(
        [](const std::string& text) {
          const bool whole = !text.empty() && absl::ascii_isdigit(text[0]) &&
                             text.find_first_of(".,%") == std::string::npos;
          return whole ? "" : "needs a whole number of bytes, or one with a unit such as 512MiB";
        },
        "");
    // Transforms run in the reverse of this order.
    app.add_option(name, value, help)
        ->transform(CLI::AsSizeValue(false).description(""))
        ->transform(is_size)
        ->type_name("SIZE");
  };
  const auto file = [&](const char* name, std::string& value, const char* help) {
    // An unset variable in a script must not turn protection off.
    app.add_option(name, value, help)->type_name("FILE")->check([](const std::string& path) {
      return path.empty() ? "is empty" : "";
    });
  };

  group("Addresses");
  app.add_option("--listen", options.listen, "Where to serve gRPC")->type_name("HOST:PORT");
  app.add_option("--http-listen", options.http_listen,
                 "Where to serve plain HTTP with JSON, if at all")
      ->type_name("HOST:PORT");
  app.add_option("--metrics-listen", options.metrics_listen,
                 "Where to serve /metrics; empty for nowhere")
      ->type_name("HOST:PORT");
  app.add_option("--health-listen", options.health_listen,
                 "A second port with only health, in plain text")
      ->type_name("HOST:PORT");

  group("Access");
  file("--tls-cert", options.tls_cert, "The server's certificate chain, in PEM");
  file("--tls-key", options.tls_key, "Its private key");
  file("--tls-client-ca", options.tls_client_ca, "Require client certificates signed by these");
  file("--token-file", options.token_file, "Require a bearer token from this file, one a line");

  group("Load");
  app.add_option("--workers", options.workers, "Workers in each lane; 0 for one a core")
      ->check(CLI::Range(0, 1024).description(""))
      ->type_name("N");
  app.add_option("--max-queue", options.max_queue, "Calls that may wait in each lane")
      ->check(CLI::Range(0, 1'000'000).description(""))
      ->type_name("N");
  bytes("--memory-budget", options.memory_budget,
        "Memory for calls, such as 4GiB; 0 for 60% of what is available");
  AddDuration(app, "--time-limit", options.time_limit, "The longest that a call may take");
  AddDuration(app, "--stall-timeout", options.stall_timeout,
              "The longest wait for a caller to send or read a message");
  AddDuration(app, "--drain-delay", options.drain_delay,
              "How long to take new calls after SIGTERM");
  AddDuration(app, "--grace-period", options.grace_period,
              "How long to wait after that for calls in flight");

  group("Limits on a request");
  Limits& limits = options.limits;
  bytes("--max-message-bytes", options.max_message_bytes, "One message");
  bytes("--max-request-bytes", options.max_request_bytes, "All the messages of a call");
  count("--max-agents", limits.max_agents, "Agents in a market");
  count("--max-contracts", limits.max_contracts, "Contracts in a market");
  count("--max-branches", limits.max_branches, "Branches in a market");
  count("--max-slot-groups", limits.max_slot_groups, "Slot groups in a market");
  count("--max-attributes", limits.max_attributes, "Distinct attribute names in a market");
  count("--max-rule-length", limits.rules.max_length, "Bytes in a rule");
  count("--max-rule-depth", limits.rules.max_depth, "Nesting in a rule, up to 500", 500);
  count("--max-draws", limits.max_draws, "Lotteries in a study");
  count("--max-orders", limits.max_orders, "Orders of precedence in a study", 1e6);

  group("Logging");
  const auto set_level = [&level](const std::string& name) {
    level = name == "info" ? Log::kInfo : name == "warning" ? Log::kWarning : Log::kError;
  };
  app.add_option_function<std::string>("--log-level", set_level, "info logs every call")
      ->check(CLI::IsMember({"info", "warning", "error"}))
      ->default_str("info");
  AddEnvironmentVariables(app);
}

// CLI11 takes an empty variable for an absent one. For a file, that would turn protection off.
void ApplyEmptyVariables(CLI::App& app) {
  for (CLI::Option* option : app.get_options()) {
    const char* value = std::getenv(option->get_envname().c_str());
    const bool is_text =
        option->get_type_name() == "FILE" || option->get_type_name() == "HOST:PORT";
    if (is_text && option->empty() && value != nullptr && *value == '\0')
      option->add_result(std::string())->run_callback();
  }
}

int Serve(const Server::Options& options, Log::Level level) {
  // Blocked before any thread starts, so that only sigwait() sees them.
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGTERM);
  sigaddset(&stop_signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGHUP, SIG_IGN);  // Sent to ask for a reload, which happens by itself.

  // Fixed, so that large buffers always go straight back to the kernel. By default it rises.
  mallopt(M_MMAP_THRESHOLD, 512 << 10);
  mallopt(M_TRIM_THRESHOLD, 4 << 20);

  // Static, because gRPC's threads may log until the process ends.
  static Log log(STDERR_FILENO, level);
  gpr_set_log_function([](gpr_log_func_args* entry) {
    log.Write(Log::kWarning, "grpc", {{"message", entry->message}});
  });
  google::protobuf::SetLogHandler(nullptr);
  // Debian builds Abseil with this debugging aid on, and every lock in gRPC pays for it.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);

  const absl::StatusOr<std::unique_ptr<Server>> server = Server::Start(options, log);
  if (!server.ok()) {
    log.Write(Log::kError, "not_started", {{"message", server.status().message()}});
    return absl::IsInvalidArgument(server.status()) ? kBadUsage : kCannotServe;
  }
  int signal = 0;
  sigwait(&stop_signals, &signal);
  log.Write(Log::kInfo, "draining");
  (*server)->Drain();
  log.Write(Log::kInfo, "stopping");
  return 0;
}

}  // namespace
}  // namespace slotmatch

int main(int argc, char** argv) try {
  CLI::App app("Clears matching markets with slot-specific priorities, over gRPC and HTTP.",
               "slotmatch-server");
  app.set_version_flag("--version", "slotmatch-server " SLOTMATCH_VERSION);
  app.formatter(std::make_shared<slotmatch::PlainHelp>());
  app.footer(
      "Examples:\n"
      "  slotmatch-server\n"
      "  slotmatch-server --http-listen 127.0.0.1:8080\n"
      "  slotmatch-server --listen 0.0.0.0:50051 --tls-cert cert.pem --tls-key key.pem "
      "--token-file tokens\n\n"
      "Exit codes: 0 stopped by a signal; 2 a bad setting; 3 a port cannot be had.");
  slotmatch::Server::Options options;
  slotmatch::Log::Level level = slotmatch::Log::kInfo;
  slotmatch::AddFlags(app, options, level);
  try {
    app.parse(argc, argv);
    slotmatch::ApplyEmptyVariables(app);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : slotmatch::kBadUsage;
  }
  return slotmatch::Serve(options, level);
} catch (const std::exception& error) {
  std::cerr << "slotmatch-server: " << error.what() << "\n";
  return slotmatch::kCannotServe;
}
