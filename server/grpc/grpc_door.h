#ifndef SLOTMATCH_SERVER_GRPC_GRPC_DOOR_H_
#define SLOTMATCH_SERVER_GRPC_GRPC_DOOR_H_

#include <memory>

#include "absl/status/statusor.h"
#include "server/admission/dispatcher.h"
#include "server/admission/door.h"

namespace slotmatch {

// The service, reflection and health, at the option `listen`.
absl::StatusOr<std::unique_ptr<Door>> OpenGrpcDoor(Dispatcher& dispatcher);

// Health alone, in plain text. It answers until it is destroyed, so that probes see a drain.
absl::StatusOr<std::unique_ptr<Door>> OpenHealthDoor(const std::string& address);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_GRPC_GRPC_DOOR_H_
