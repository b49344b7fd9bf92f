#ifndef SLOTMATCH_SERVER_GRPC_REACTOR_H_
#define SLOTMATCH_SERVER_GRPC_REACTOR_H_

#include "grpcpp/generic/async_generic_service.h"
#include "server/admission/dispatcher.h"

namespace slotmatch {

// Makes a Passage of a gRPC call of any method.
//
// Calls arrive as bytes through gRPC's generic service, not through generated stubs. Stubs decode
// a message before any of our code runs, which is too late to check a token or to bound memory.
grpc::ServerGenericBidiReactor* StartCall(grpc::GenericCallbackServerContext& context,
                                          Dispatcher& dispatcher);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_GRPC_REACTOR_H_
