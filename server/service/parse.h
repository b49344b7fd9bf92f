#ifndef SLOTMATCH_SERVER_SERVICE_PARSE_H_
#define SLOTMATCH_SERVER_SERVICE_PARSE_H_

#include "absl/status/status.h"
#include "core/base/execution.h"
#include "google/protobuf/message_lite.h"

namespace slotmatch {

// Protobuf's parser, stopped soon after the call is cancelled. An error names `field`.
absl::Status Parse(absl::string_view bytes, absl::string_view field, const Execution& execution,
                   google::protobuf::MessageLite& message);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_SERVICE_PARSE_H_
