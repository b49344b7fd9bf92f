#include "slotmatch/client.h"

#include "client/transport.h"
#include "core/base/limit.h"
#include "core/base/status_macros.h"
#include "core/base/violations.h"

namespace slotmatch {
namespace {

template <typename Response>
absl::StatusOr<Response> Send(const Client::Transport& transport, const char* method,
                              const google::protobuf::Message& request,
                              const CallOptions& options) try {
  Response response;
  RETURN_IF_ERROR(transport.Call(method, {request}, response, nullptr, options));
  return response;
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("out of memory");
}

template <typename Response>
absl::Status SendForPieces(const Client::Transport& transport, const char* method,
                           const google::protobuf::Message& request,
                           const PieceTaker<Response>& take, const CallOptions& options) try {
  if (!take) return absl::InvalidArgumentError("nothing is given to take the pieces");
  // What `take` throws would otherwise end the process, from one of the service's threads.
  const auto take_any = [&](google::protobuf::Message& piece) {
    try {
      return take(static_cast<Response&>(piece));
    } catch (const std::bad_alloc&) {
      return absl::ResourceExhaustedError("out of memory");
    } catch (const std::exception& error) {
      return absl::UnknownError(error.what());
    }
  };
  Response response;
  return transport.Call(method, {request}, response, take_any, options);
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("out of memory");
}

class AddingBlocks final : public Client::Transport {
 public:
  AddingBlocks(std::shared_ptr<const Transport> inner, std::span<const absl::string_view> blocks)
      : inner_(std::move(inner)), blocks_(blocks) {}

  absl::Status Call(const std::string& method, const Request& request,
                    google::protobuf::Message& response, const Take& take,
                    const CallOptions& options) const override {
    return inner_->Call(method, {request.message, blocks_}, response, take, options);
  }
  absl::Status CheckHealth(const CallOptions& options) const override {
    return inner_->CheckHealth(options);
  }

 private:
  std::shared_ptr<const Transport> inner_;
  std::span<const absl::string_view> blocks_;
};

}  // namespace

Client Client::Transport::WithBlocks(const Client& client,
                                     std::span<const absl::string_view> blocks) {
  return Client(std::make_shared<AddingBlocks>(client.transport_, blocks));
}

absl::StatusOr<Client> Client::Connect(const ClientOptions& options) {
  ASSIGN_OR_RETURN(auto transport, RemoteTransport(options));
  return Client(std::move(transport));
}

Client Client::InProcess(int threads) { return Client(LocalTransport(threads)); }

absl::StatusOr<v1::SolveResponse> Client::Solve(const v1::SolveRequest& request,
                                                const CallOptions& options) const {
  return Send<v1::SolveResponse>(*transport_, "Solve", request, options);
}

absl::StatusOr<v1::ValidateResponse> Client::Validate(const v1::ValidateRequest& request,
                                                      const CallOptions& options) const {
  return Send<v1::ValidateResponse>(*transport_, "Validate", request, options);
}

absl::StatusOr<v1::VerifyResponse> Client::Verify(const v1::VerifyRequest& request,
                                                  const CallOptions& options) const {
  return Send<v1::VerifyResponse>(*transport_, "Verify", request, options);
}

absl::StatusOr<v1::ExplainResponse> Client::Explain(const v1::ExplainRequest& request,
                                                    const CallOptions& options) const {
  return Send<v1::ExplainResponse>(*transport_, "Explain", request, options);
}

absl::StatusOr<v1::TraceResponse> Client::Trace(const v1::TraceRequest& request,
                                                const CallOptions& options) const {
  return Send<v1::TraceResponse>(*transport_, "Trace", request, options);
}

absl::StatusOr<v1::ChooseResponse> Client::Choose(const v1::ChooseRequest& request,
                                                  const CallOptions& options) const {
  return Send<v1::ChooseResponse>(*transport_, "Choose", request, options);
}

absl::StatusOr<v1::AnalyzeResponse> Client::Analyze(const v1::AnalyzeRequest& request,
                                                    const CallOptions& options) const {
  return Send<v1::AnalyzeResponse>(*transport_, "Analyze", request, options);
}

absl::StatusOr<v1::CompareResponse> Client::Compare(const v1::CompareRequest& request,
                                                    const CallOptions& options) const {
  return Send<v1::CompareResponse>(*transport_, "Compare", request, options);
}

absl::StatusOr<v1::PrecedenceResponse> Client::Precedence(const v1::PrecedenceRequest& request,
                                                          const CallOptions& options) const {
  return Send<v1::PrecedenceResponse>(*transport_, "Precedence", request, options);
}

absl::StatusOr<v1::SimulateResponse> Client::Simulate(const v1::SimulateRequest& request,
                                                      const CallOptions& options) const {
  return Send<v1::SimulateResponse>(*transport_, "Simulate", request, options);
}

absl::Status Client::SolveInPieces(const v1::SolveRequest& request,
                                   const PieceTaker<v1::SolveResponse>& take,
                                   const CallOptions& options) const {
  return SendForPieces(*transport_, "Solve", request, take, options);
}

absl::Status Client::ExplainInPieces(const v1::ExplainRequest& request,
                                     const PieceTaker<v1::ExplainResponse>& take,
                                     const CallOptions& options) const {
  return SendForPieces(*transport_, "Explain", request, take, options);
}

absl::Status Client::CheckHealth(const CallOptions& options) const {
  return transport_->CheckHealth(options);
}

std::vector<FieldViolation> FieldViolations(const absl::Status& status) {
  const Violations violations = Violations::FromStatus(status);
  std::vector<FieldViolation> fields;
  fields.reserve(violations.kept().size());
  for (const Violation& violation : violations.kept())
    fields.push_back({violation.field, violation.description});
  return fields;
}

bool IsRetryable(const absl::Status& status) {
  return absl::IsUnavailable(status) ||
         (absl::IsResourceExhausted(status) && !ExceededLimit(status));
}

}  // namespace slotmatch
