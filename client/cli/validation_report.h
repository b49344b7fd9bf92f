// What `slotmatch validate` prints.

#ifndef SLOTMATCH_CLIENT_CLI_VALIDATION_REPORT_H_
#define SLOTMATCH_CLIENT_CLI_VALIDATION_REPORT_H_

#include <string>

#include "absl/status/statusor.h"
#include "client/cli/inputs.h"
#include "client/render/grid.h"
#include "slotmatch/v1/matching_service.pb.h"

namespace slotmatch {

absl::StatusOr<std::string> ValidationReport(const v1::ValidateResponse& response,
                                             const Inputs& inputs, Format format,
                                             const TextStyle& style);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_CLI_VALIDATION_REPORT_H_
