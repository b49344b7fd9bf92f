#include "server/grpc/goaway.h"

#ifdef SLOTMATCH_GRPC_1_51

#include <future>

#include "grpcpp/alarm.h"

// What a grpc_server* points to.
namespace grpc_core {
class Server {
 public:
  void StopListening();
  void SendGoaways();
  bool HasOpenConnections();
};
}  // namespace grpc_core

namespace slotmatch {
namespace {

grpc_core::Server& CoreOf(grpc::Server& server) {
  return *reinterpret_cast<grpc_core::Server*>(server.c_server());
}

}  // namespace

bool SendGoaway(grpc::Server& server) {
  // The core's functions need the context that its own threads have, and an alarm runs on one.
  const auto done = std::make_shared<std::promise<void>>();
  grpc::Alarm alarm;
  alarm.Set(std::chrono::system_clock::now(), [&server, done](bool) {
    CoreOf(server).StopListening();
    CoreOf(server).SendGoaways();
    done->set_value();
  });
  done->get_future().wait();
  return true;
}

bool HasConnections(grpc::Server& server) { return CoreOf(server).HasOpenConnections(); }

}  // namespace slotmatch

#else

bool slotmatch::SendGoaway(grpc::Server&) { return false; }
bool slotmatch::HasConnections(grpc::Server&) { return false; }

#endif
