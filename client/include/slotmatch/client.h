// Calls slotmatch, on a server or in this process. Link slotmatch::client.
//
//   absl::StatusOr<slotmatch::Client> client = slotmatch::Client::Connect({.address =
//   "host:50051"}); slotmatch::v1::SolveRequest request; *request.mutable_market() = ...;
//   absl::StatusOr<slotmatch::v1::SolveResponse> response =
//       client->Solve(request, {.timeout = absl::Seconds(5)});
//
// The protos' comments describe each call. Later releases may add fields at the end of these
// structs.

#ifndef SLOTMATCH_CLIENT_H_
#define SLOTMATCH_CLIENT_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "slotmatch/v1/matching_service.pb.h"

namespace slotmatch {

struct ClientOptions {
  // HOST:PORT, or any gRPC target. Calls are spread over all the addresses of a name.
  std::string address = "127.0.0.1:50051";
  // Use TLS. Any of the next four settings turns it on too.
  bool tls = false;
  // A PEM file of authorities to trust in place of the system's.
  std::string tls_ca = {};
  // PEM files for mutual TLS. They are read once, by Connect().
  std::string client_cert = {};
  std::string client_key = {};
  // The name to expect in the server's certificate, if it is not the address's host.
  std::string tls_server_name = {};
  // A bearer token; or a file whose first token is read at each call, so that it may rotate.
  std::string token = {};
  std::string token_file = {};
  // How often to try a call while IsRetryable(), with pauses that grow from 0.1 s to 2 s.
  int max_attempts = 4;
};

struct CallOptions {
  // For all attempts together.
  absl::Duration timeout = absl::InfiniteDuration();
  // For the server's log. Without a request id, the server makes one.
  std::string request_id = {};
  std::string traceparent = {};
  // Told how a study is going, by one thread at a time.
  std::function<void(uint64_t done, uint64_t total)> progress = {};
  // If set, and made true by another thread, the call ends with CANCELLED. Not owned.
  const std::atomic<bool>* cancelled = nullptr;
};

// Takes the pieces of an answer in order, on any thread but one at a time. The answer is their
// merge, and is whole only if the call then returns OK. A piece may be changed, and lasts until
// this returns. The service waits for a slow taker. An error ends the call, which returns it.
template <typename Response>
using PieceTaker = std::function<absl::Status(Response& piece)>;

// Thread-safe and cheap to copy; copies share a connection. Throws nothing. Large requests go
// through the streaming RPCs by themselves.
class Client {
 public:
  // Fails on a bad setting. An unreachable server shows at the first call, as UNAVAILABLE.
  static absl::StatusOr<Client> Connect(const ClientOptions& options);
  // Runs the server's own code in this process, without its limits. 0 threads is one a core.
  static Client InProcess(int threads = 0);

  absl::StatusOr<v1::SolveResponse> Solve(const v1::SolveRequest& request,
                                          const CallOptions& options = {}) const;
  absl::StatusOr<v1::ValidateResponse> Validate(const v1::ValidateRequest& request,
                                                const CallOptions& options = {}) const;
  absl::StatusOr<v1::VerifyResponse> Verify(const v1::VerifyRequest& request,
                                            const CallOptions& options = {}) const;
  absl::StatusOr<v1::ExplainResponse> Explain(const v1::ExplainRequest& request,
                                              const CallOptions& options = {}) const;
  absl::StatusOr<v1::TraceResponse> Trace(const v1::TraceRequest& request,
                                          const CallOptions& options = {}) const;
  absl::StatusOr<v1::ChooseResponse> Choose(const v1::ChooseRequest& request,
                                            const CallOptions& options = {}) const;
  absl::StatusOr<v1::AnalyzeResponse> Analyze(const v1::AnalyzeRequest& request,
                                              const CallOptions& options = {}) const;
  absl::StatusOr<v1::CompareResponse> Compare(const v1::CompareRequest& request,
                                              const CallOptions& options = {}) const;
  absl::StatusOr<v1::PrecedenceResponse> Precedence(const v1::PrecedenceRequest& request,
                                                    const CallOptions& options = {}) const;
  absl::StatusOr<v1::SimulateResponse> Simulate(const v1::SimulateRequest& request,
                                                const CallOptions& options = {}) const;

  // For answers that neither end should hold whole, or that are over Protobuf's 2 GiB. Each entry
  // of a list, such as an explanation, is in one piece. A call is not tried again once it has given
  // one.
  absl::Status SolveInPieces(const v1::SolveRequest& request,
                             const PieceTaker<v1::SolveResponse>& take,
                             const CallOptions& options = {}) const;
  absl::Status ExplainInPieces(const v1::ExplainRequest& request,
                               const PieceTaker<v1::ExplainResponse>& take,
                               const CallOptions& options = {}) const;

  // OK if the server is serving. Tries once.
  absl::Status CheckHealth(const CallOptions& options = {}) const;

  class Transport;  // Not part of the API.

 private:
  explicit Client(std::shared_ptr<const Transport> transport) : transport_(std::move(transport)) {}

  std::shared_ptr<const Transport> transport_;
};

struct FieldViolation {
  std::string field;  // Such as "market.agents[2].id".
  std::string description;
};

// The fields at fault, if `status` is an INVALID_ARGUMENT from a call.
std::vector<FieldViolation> FieldViolations(const absl::Status& status);

// Whether the same call may succeed later: the server is overloaded, stopping or out of reach.
bool IsRetryable(const absl::Status& status);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_H_
