#ifndef SLOTMATCH_SERVER_GRPC_LINGERING_CLOSE_H_
#define SLOTMATCH_SERVER_GRPC_LINGERING_CLOSE_H_

#include <mutex>
#include <thread>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/time/time.h"

namespace slotmatch {

// Lets the callers of a gRPC port read the end of their last answer.
//
// After a GOAWAY, at a drain or at a connection's greatest age, gRPC shuts the socket in both
// directions once the kernel has the last byte. The caller's next WINDOW_UPDATE then draws a TCP
// reset, which destroys what it has not read: behind a proxy, often any answer of over 16 KiB.
// gRPC has no setting or hook for this. So lingering_close.cc defines shutdown() in place of the C
// library's. For this port's connections it keeps a copy of the descriptor, which a thread reads
// until the caller closes too. Other sockets are not affected.
//
// Even our own direction stays open for a while, since nginx drops an answer if it finds the
// connection's end before it has replied to a PING. A connection that never carried a call, such as
// a refused handshake, has no answer to lose, and its caller is told at once.
class LingeringClose {
 public:
  // A caller has `patience` to close.
  LingeringClose(int port, absl::Duration patience);
  ~LingeringClose();

  bool has_sockets() const;

  // Notes that the connection from `peer`, which ends in ":PORT", is about to carry a call's end.
  static void NoteAnswer(absl::string_view peer);

  // For shutdown(). Returns whether the socket is one of ours, and now lingers.
  static bool Take(int descriptor);

 private:
  struct Socket {
    int descriptor;
    absl::Time end_ours;  // When to shut our direction. InfiniteFuture() once that is done.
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
