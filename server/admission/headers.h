// Reads a call's headers. They are logged only in their expected forms, so that they cannot carry
// data into the log.

#ifndef SLOTMATCH_SERVER_ADMISSION_HEADERS_H_
#define SLOTMATCH_SERVER_ADMISSION_HEADERS_H_

#include <string>

#include "absl/strings/string_view.h"
#include "server/service/methods.h"

namespace slotmatch {

// The caller's `x-request-id` if it is well formed, and otherwise a random one.
std::string RequestId(absl::string_view given);

// The caller's `traceparent` if it is well formed, and otherwise "".
std::string Traceparent(absl::string_view given);

// The RPC at `/SERVICE/METHOD`, or null.
const Method* MethodAt(absl::string_view path);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_ADMISSION_HEADERS_H_
