#include "server/service/methods.h"

#include <algorithm>
#include <array>
#include <new>

#include "server/service/handlers.h"

namespace slotmatch {
namespace {

template <typename Request, typename Response>
Method Entry(absl::string_view name, Method::Framing framing, bool cost_follows_size) {
  const auto handle = [](const google::protobuf::Message& request, Call& call,
                         google::protobuf::Message& response) {
    try {
      return Handle(static_cast<const Request&>(request), call, static_cast<Response&>(response));
    } catch (const std::bad_alloc&) {
      return absl::ResourceExhaustedError("out of memory");
    }
  };
  return {
      name,  framing, cost_follows_size, Request::default_instance(), Response::default_instance(),
      handle};
}

}  // namespace

std::span<const Method> Methods() {
  static const std::array methods = {
      Entry<v1::SolveRequest, v1::SolveResponse>("Solve", Method::kUnary, true),
      Entry<v1::SolveRequest, v1::SolveResponse>("SolveStream", Method::kPieces, true),
      Entry<v1::ValidateRequest, v1::ValidateResponse>("Validate", Method::kUnary, true),
      Entry<v1::ValidateRequest, v1::ValidateResponse>("ValidateStream", Method::kPieces, true),
      Entry<v1::VerifyRequest, v1::VerifyResponse>("Verify", Method::kUnary, true),
      Entry<v1::VerifyRequest, v1::VerifyResponse>("VerifyStream", Method::kPieces, true),
      Entry<v1::ExplainRequest, v1::ExplainResponse>("Explain", Method::kUnary, true),
      Entry<v1::ExplainRequest, v1::ExplainResponse>("ExplainStream", Method::kPieces, true),
      Entry<v1::TraceRequest, v1::TraceResponse>("Trace", Method::kUnary, false),
      Entry<v1::ChooseRequest, v1::ChooseResponse>("Choose", Method::kUnary, true),
      Entry<v1::AnalyzeRequest, v1::AnalyzeResponse>("Analyze", Method::kUnary, false),
      Entry<v1::CompareRequest, v1::CompareResponse>("Compare", Method::kProgress, false),
      Entry<v1::PrecedenceRequest, v1::PrecedenceResponse>("Precedence", Method::kProgress, false),
      Entry<v1::SimulateRequest, v1::SimulateResponse>("Simulate", Method::kProgress, false),
  };
  return methods;
}

const Method* FindMethod(absl::string_view name) {
  const auto found = std::ranges::find(Methods(), name, &Method::name);
  return found == Methods().end() ? nullptr : &*found;
}

}  // namespace slotmatch
