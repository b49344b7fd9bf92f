// The work of each RPC: decode, call the core, encode. Nothing here knows of gRPC.

#ifndef SLOTMATCH_SERVER_SERVICE_HANDLERS_H_
#define SLOTMATCH_SERVER_SERVICE_HANDLERS_H_

#include "absl/status/status.h"
#include "server/service/call.h"
#include "slotmatch/v1/matching_service.pb.h"

namespace slotmatch {

absl::Status Handle(const v1::SolveRequest& request, Call& call, v1::SolveResponse& response);
absl::Status Handle(const v1::ValidateRequest& request, Call& call, v1::ValidateResponse& response);

absl::Status Handle(const v1::VerifyRequest& request, Call& call, v1::VerifyResponse& response);
absl::Status Handle(const v1::ExplainRequest& request, Call& call, v1::ExplainResponse& response);

absl::Status Handle(const v1::TraceRequest& request, Call& call, v1::TraceResponse& response);
absl::Status Handle(const v1::ChooseRequest& request, Call& call, v1::ChooseResponse& response);
absl::Status Handle(const v1::AnalyzeRequest& request, Call& call, v1::AnalyzeResponse& response);

absl::Status Handle(const v1::CompareRequest& request, Call& call, v1::CompareResponse& response);
absl::Status Handle(const v1::PrecedenceRequest& request, Call& call,
                    v1::PrecedenceResponse& response);
absl::Status Handle(const v1::SimulateRequest& request, Call& call, v1::SimulateResponse& response);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_SERVICE_HANDLERS_H_
