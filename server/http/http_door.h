#ifndef SLOTMATCH_SERVER_HTTP_HTTP_DOOR_H_
#define SLOTMATCH_SERVER_HTTP_HTTP_DOOR_H_

#include <memory>

#include "absl/status/statusor.h"
#include "server/admission/dispatcher.h"
#include "server/admission/door.h"

namespace slotmatch {

// The unary RPCs over HTTP/1.1, at the option `http_listen`. One thread moves the bytes of every
// connection, so a slow caller holds none.
absl::StatusOr<std::unique_ptr<Door>> OpenHttpDoor(Dispatcher& dispatcher);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_HTTP_HTTP_DOOR_H_
