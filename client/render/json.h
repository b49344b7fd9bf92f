#ifndef SLOTMATCH_CLIENT_RENDER_JSON_H_
#define SLOTMATCH_CLIENT_RENDER_JSON_H_

#include <string>

#include "absl/status/statusor.h"
#include "google/protobuf/message.h"

namespace slotmatch {

// Proto3 JSON with the proto's field names. Fields at their default are printed too, so that
// `"stable": false` is there to be read.
absl::StatusOr<std::string> ToJson(const google::protobuf::Message& message, bool indented = true);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_RENDER_JSON_H_
