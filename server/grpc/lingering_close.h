#ifndef SLOTMATCH_SERVER_GRPC_LINGERING_CLOSE_H_
#define SLOTMATCH_SERVER_GRPC_LINGERING_CLOSE_H_

#include <mutex>
#include <thread>
#include <vector>

#include "absl/time/time.h"

namespace slotmatch {

// Lets the callers of a gRPC port read the end of their last answer.
//
// After a GOAWAY, at a drain or at a connection's greatest age, gRPC shuts the socket in both
// directions once the kernel has the last byte. The caller's next WINDOW_UPDATE then draws a TCP
// reset, which destroys what it has not read: behind a proxy, often any answer of over 16 KiB.
// gRPC has no setting or hook for this. So lingering_close.cc defines shutdown() in place of the C
// library's. For this port's connections it shuts only our direction, and keeps a copy of the
// descriptor, which a thread reads until the caller closes too. Other sockets are not affected.
class LingeringClose {
 public:
  // A caller has `patience` to close.
  LingeringClose(int port, absl::Duration patience);
  ~LingeringClose();

  bool has_sockets() const;

  // For shutdown(). Returns whether the socket is one of ours, and now lingers.
  static bool Take(int descriptor);

 private:
  struct Socket {
    int descriptor;
    absl::Time expiry;
  };

  void Watch(const std::stop_token& stop);

  const int port_;
  const absl::Duration patience_;
  mutable std::mutex mutex_;
  std::vector<Socket> sockets_;
  std::jthread watcher_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_GRPC_LINGERING_CLOSE_H_
