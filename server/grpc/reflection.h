#ifndef SLOTMATCH_SERVER_GRPC_REFLECTION_H_
#define SLOTMATCH_SERVER_GRPC_REFLECTION_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace slotmatch {

// Server reflection, v1 and v1alpha, which are alike on the wire. gRPC's own knows only v1alpha,
// and would bypass the check of tokens.
bool IsReflection(absl::string_view path);

// Answers one serialized ServerReflectionRequest.
absl::StatusOr<std::string> Reflect(const std::string& message);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_GRPC_REFLECTION_H_
