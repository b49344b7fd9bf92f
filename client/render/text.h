// Responses as text for people. No control character passes through.

#ifndef SLOTMATCH_CLIENT_RENDER_TEXT_H_
#define SLOTMATCH_CLIENT_RENDER_TEXT_H_

#include <string>

#include "absl/status/statusor.h"
#include "client/render/grid.h"
#include "slotmatch/v1/matching_service.pb.h"

namespace slotmatch {

// The outcome must be compact.
absl::StatusOr<std::string> ToText(const v1::SolveResponse& response, const v1::Market& market,
                                   const TextStyle& style);
// The outcome must have its changes.
std::string ChangesToText(const v1::SolveResponse& response, const TextStyle& style);
std::string ToText(const v1::ValidateResponse& response, const TextStyle& style);

std::string ToText(const v1::VerifyResponse& response, const TextStyle& style);
std::string ToText(const v1::ExplainResponse& response, const TextStyle& style);
std::string ToText(const v1::TraceResponse& response, const TextStyle& style);
std::string ToText(const v1::ChooseResponse& response, const TextStyle& style);
std::string ToText(const v1::AnalyzeResponse& response, const TextStyle& style);

std::string ToText(const v1::CompareResponse& response, const TextStyle& style);
std::string ToText(const v1::PrecedenceResponse& response, const TextStyle& style);
std::string ToText(const v1::SimulateResponse& response, const TextStyle& style);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_RENDER_TEXT_H_
