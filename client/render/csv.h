// Each response's main table as CSV. docs/commands.md lists the columns, which never change.

#ifndef SLOTMATCH_CLIENT_RENDER_CSV_H_
#define SLOTMATCH_CLIENT_RENDER_CSV_H_

#include <string>

#include "absl/status/statusor.h"
#include "slotmatch/v1/matching_service.pb.h"

namespace slotmatch {

// The outcome must be compact.
absl::StatusOr<std::string> AssignmentsToCsv(const v1::Outcome& outcome, const v1::Market& market);
std::string WaitlistsToCsv(const v1::Outcome& outcome);

std::string ToCsv(const v1::ValidateResponse& response);
std::string ToCsv(const v1::VerifyResponse& response);
std::string ToCsv(const v1::ExplainResponse& response);
std::string ToCsv(const v1::TraceResponse& response);
std::string ToCsv(const v1::ChooseResponse& response);
std::string ToCsv(const v1::AnalyzeResponse& response);
std::string ToCsv(const v1::CompareResponse& response);
std::string ToCsv(const v1::PrecedenceResponse& response);
std::string ToCsv(const v1::SimulateResponse& response);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_RENDER_CSV_H_
