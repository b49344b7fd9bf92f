#ifndef SLOTMATCH_PROTOCOL_ERROR_DETAILS_H_
#define SLOTMATCH_PROTOCOL_ERROR_DETAILS_H_

#include <string>

#include "absl/status/status.h"

namespace slotmatch {

// Says that the server is too busy now, and that a retry may succeed.
absl::Status OverloadError(absl::string_view cause);

// An error as it goes on the wire.
struct WireError {
  absl::StatusCode code = absl::StatusCode::kOk;
  std::string message;
  std::string details;  // A serialized google.rpc.Status, or empty.
};

// Adds the standard details, and drops violations until it all fits in the 8 KiB of metadata that
// clients accept. A larger error would hide behind one about its size.
WireError ToWireError(const absl::Status& status);

// The inverse, for clients: restores the violations or the limit's name.
absl::Status FromWireError(const WireError& error);

}  // namespace slotmatch

#endif  // SLOTMATCH_PROTOCOL_ERROR_DETAILS_H_
