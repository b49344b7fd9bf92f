#include "server/grpc/grpc_door.h"

#include <optional>
#include <thread>

#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server_builder.h"
#include "server/grpc/goaway.h"
#include "server/grpc/lingering_close.h"
#include "server/grpc/reactor.h"

namespace slotmatch {
namespace {

// An idle client of gRPC's C core reads its connection only every 5 s. If we went sooner, it would
// send its next call there, and lose it.
constexpr absl::Duration kTimeToSeeGoaway = absl::Seconds(6);

std::shared_ptr<grpc::ServerCredentials> GrpcCredentials(const Server::Options& options) {
  if (options.tls_cert.empty()) return grpc::InsecureServerCredentials();
  constexpr unsigned kReloadSeconds = 1;
  grpc::experimental::TlsServerCredentialsOptions tls(
      std::make_shared<grpc::experimental::FileWatcherCertificateProvider>(
          options.tls_key, options.tls_cert, options.tls_client_ca, kReloadSeconds));
  tls.watch_identity_key_cert_pairs();
  if (!options.tls_client_ca.empty()) {
    tls.watch_root_certs();
    tls.set_cert_request_type(GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  }
  return grpc::experimental::TlsServerCredentials(tls);
}

class GrpcDoor final : public Door, private grpc::CallbackGenericService {
 public:
  // Without a dispatcher, it refuses every call but health checks.
  explicit GrpcDoor(Dispatcher* dispatcher) : dispatcher_(dispatcher) {}

  ~GrpcDoor() override {
    if (server_ != nullptr && !shutdown_.joinable())
      server_->Shutdown(std::chrono::system_clock::now() + std::chrono::milliseconds(500));
  }

  absl::Status Listen(const std::string& address,
                      const std::shared_ptr<grpc::ServerCredentials>& credentials,
                      size_t buffer_bytes) {
    grpc::EnableDefaultHealthCheckService(true);
    grpc::ServerBuilder builder;
    builder.AddListeningPort(address, credentials, &port_);
    builder.RegisterCallbackGenericService(this);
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
    server_ = builder.BuildAndStart();
    if (server_ == nullptr || port_ == 0) return CannotListen(address);
    if (dispatcher_ != nullptr) closing_.emplace(port_, dispatcher_->options().stall_timeout);
    server_->GetHealthCheckService()->SetServingStatus(std::string(kServiceName), true);
    return absl::OkStatus();
  }

  int port() const override { return port_; }

  void FailHealth() override { server_->GetHealthCheckService()->Shutdown(); }

  void TurnAway() override {
    if (dispatcher_ == nullptr) return;
    if (SendGoaway(*server_)) {
      await_callers_until_ = absl::Now() + kTimeToSeeGoaway;
      return;
    }
    const absl::Time deadline =
        absl::Now() + dispatcher_->options().grace_period + absl::Seconds(1);
    shutdown_ = std::jthread([this, deadline] { server_->Shutdown(absl::ToChronoTime(deadline)); });
  }

  bool HasCallers() override {
    // A call ends before gRPC closes its connection, and only then does the connection linger.
    if (await_callers_until_ && dispatcher_->in_flight() > 0)
      await_callers_until_ = absl::Now() + kTimeToSeeGoaway;
    return (await_callers_until_ && absl::Now() < *await_callers_until_ &&
            HasConnections(*server_)) ||
           (closing_ && closing_->has_sockets());
  }

 private:
  grpc::ServerGenericBidiReactor* CreateReactor(
      grpc::GenericCallbackServerContext* context) override {
    return dispatcher_ != nullptr ? StartCall(*context, *dispatcher_)
                                  : CallbackGenericService::CreateReactor(context);
  }

  Dispatcher* const dispatcher_;
  std::unique_ptr<grpc::Server> server_;
  int port_ = 0;
  std::optional<absl::Time> await_callers_until_;  // Set once GOAWAY is sent.
  std::optional<LingeringClose> closing_;
  std::jthread shutdown_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Door>> OpenGrpcDoor(Dispatcher& dispatcher) {
  const Server::Options& options = dispatcher.options();
  auto door = std::make_unique<GrpcDoor>(&dispatcher);
  RETURN_IF_ERROR(
      door->Listen(options.listen, GrpcCredentials(options), options.memory_budget / 3));
  return door;
}

absl::StatusOr<std::unique_ptr<Door>> OpenHealthDoor(const std::string& address) {
  auto door = std::make_unique<GrpcDoor>(nullptr);
  RETURN_IF_ERROR(door->Listen(address, grpc::InsecureServerCredentials(), 0));
  return door;
}

}  // namespace slotmatch
