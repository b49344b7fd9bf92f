#include "server/server.h"

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "protocol/wire_fields.h"
#include "server/grpc/reactor.h"
#include "server/service/resources.h"
#include "settings/address.h"
#include "settings/secrets.h"

namespace slotmatch {
namespace {

// Brings a setting to the form HOST:PORT that both gRPC and the metrics endpoint read alike.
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

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> Credentials(
    const Server::Options& options) {
  if (options.tls_cert.empty() && options.tls_key.empty() && options.tls_client_ca.empty())
    return grpc::InsecureServerCredentials();
  // gRPC would start with bad files, and then fail every handshake.
  RETURN_IF_ERROR(ReadKeyPair("tls", options.tls_cert, options.tls_key).status());
  const bool mutual = !options.tls_client_ca.empty();
  if (mutual) RETURN_IF_ERROR(ReadCertificates("tls-client-ca", options.tls_client_ca).status());
  constexpr unsigned kReloadSeconds = 1;
  grpc::experimental::TlsServerCredentialsOptions tls(
      std::make_shared<grpc::experimental::FileWatcherCertificateProvider>(
          options.tls_key, options.tls_cert, options.tls_client_ca, kReloadSeconds));
  tls.watch_identity_key_cert_pairs();
  if (mutual) {
    tls.watch_root_certs();
    tls.set_cert_request_type(GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  }
  return grpc::experimental::TlsServerCredentials(tls);
}

class GrpcServer final : public Server, private grpc::CallbackGenericService {
 public:
  explicit GrpcServer(std::unique_ptr<Dispatcher> dispatcher)
      : dispatcher_(std::move(dispatcher)), options_(dispatcher_->options()) {}

  ~GrpcServer() override {
    dispatcher_->RefuseNewCalls();
    for (const auto& call : dispatcher_->Calls())
      call->Abort(absl::UnavailableError("the server stopped before the call was done"));
    for (const auto& server : servers_)
      server->Shutdown(std::chrono::system_clock::now() + std::chrono::milliseconds(500));
  }

  absl::Status Listen(const std::shared_ptr<grpc::ServerCredentials>& credentials) {
    ASSIGN_OR_RETURN(port_, Open(options_.listen, credentials, *this, options_.memory_budget / 3));
    if (!options_.health_listen.empty()) {
      ASSIGN_OR_RETURN(health_port_, Open(options_.health_listen, grpc::InsecureServerCredentials(),
                                          no_service_, 0));
    }
    return absl::OkStatus();
  }

  int port() const override { return port_; }
  int health_port() const { return health_port_; }
  int metrics_port() const override { return dispatcher_->metrics().port(); }

  void Drain() override {
    for (const auto& server : servers_) server->GetHealthCheckService()->Shutdown();
    absl::SleepFor(options_.drain_delay);
    dispatcher_->RefuseNewCalls();
    const absl::Time deadline = absl::Now() + options_.grace_period;
    while (dispatcher_->in_flight() > 0 && absl::Now() < deadline)
      absl::SleepFor(absl::Milliseconds(5));
  }

 private:
  grpc::ServerGenericBidiReactor* CreateReactor(
      grpc::GenericCallbackServerContext* context) override {
    return StartCall(*context, *dispatcher_);
  }

  absl::StatusOr<int> Open(const std::string& address,
                           const std::shared_ptr<grpc::ServerCredentials>& credentials,
                           grpc::CallbackGenericService& service, size_t buffer_bytes) {
    grpc::EnableDefaultHealthCheckService(true);
    grpc::ServerBuilder builder;
    int port = 0;
    builder.AddListeningPort(address, credentials, &port);
    builder.RegisterCallbackGenericService(&service);
    // gRPC buffers a message whole before we see it. Past the quota, it resets streams on this
    // port.
    builder.SetResourceQuota(
        grpc::ResourceQuota().Resize(std::max(buffer_bytes, size_t{32} << 20)));
    // The default would let a second server share the port in silence.
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    // The reactor checks sizes itself, so that the error names the limit.
    builder.SetMaxReceiveMessageSize(-1);
    // gRPC inflates a message whole before anyone can check its size, so nothing is inflated.
    builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_GZIP, false);
    builder.SetCompressionAlgorithmSupportStatus(GRPC_COMPRESS_DEFLATE, false);
    builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);
    builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS, 1000);
    // Clients may ping to keep a long study's connection open, and we ping to find dead peers.
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5000);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
    // Clients look the name up again when they reconnect, and so find new replicas. Old
    // certificates stop working then too. Calls in flight are left to finish.
    builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_AGE_MS, 300'000);
    std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
    if (server == nullptr || port == 0) {
      return absl::UnavailableError(
          absl::StrCat("cannot listen on ", address,
                       ": the port is already in use, or the address is not this machine's"));
    }
    server->GetHealthCheckService()->SetServingStatus(std::string(kServiceName), true);
    servers_.push_back(std::move(server));
    return port;
  }

  std::unique_ptr<Dispatcher> dispatcher_;
  const Options& options_;

  grpc::CallbackGenericService no_service_;  // Refuses every call, on the port for health alone.
  std::vector<std::unique_ptr<grpc::Server>> servers_;
  int port_ = 0, health_port_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Start(Options options, Log& log) {
  RETURN_IF_ERROR(CheckAddress("listen", options.listen));
  if (!options.metrics_listen.empty())
    RETURN_IF_ERROR(CheckAddress("metrics-listen", options.metrics_listen));
  if (!options.health_listen.empty())
    RETURN_IF_ERROR(CheckAddress("health-listen", options.health_listen));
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

  ASSIGN_OR_RETURN(const auto credentials, Credentials(options));
  ASSIGN_OR_RETURN(auto dispatcher, Dispatcher::Create(options, log));
  auto server = std::make_unique<GrpcServer>(std::move(dispatcher));
  RETURN_IF_ERROR(server->Listen(credentials));

  const bool tls = !options.tls_cert.empty();
  if (!tls && !IsLoopback(options.listen)) {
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
