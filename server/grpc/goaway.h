// Sends a gRPC server's callers elsewhere without losing a call.
//
// grpc::Server::Shutdown() sends GOAWAY too, but cancels every call that arrives before its caller
// has seen it, and no retry policy retries CANCELLED. gRPC's core can send GOAWAY and serve on. It
// exports the functions for that but installs no header for them, so goaway.cc declares them, for
// the release of gRPC that it is tested with.

#ifndef SLOTMATCH_SERVER_GRPC_GOAWAY_H_
#define SLOTMATCH_SERVER_GRPC_GOAWAY_H_

#include "grpcpp/server.h"

namespace slotmatch {

// Closes the server's ports, and sends GOAWAY on its connections. With another release of gRPC it
// does nothing, and returns false.
bool SendGoaway(grpc::Server& server);

// Only after SendGoaway() has returned true.
bool HasConnections(grpc::Server& server);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_GRPC_GOAWAY_H_
