#include "server/grpc/lingering_close.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>

#include "absl/time/clock.h"

namespace slotmatch {
namespace {

// Anyone can have a connection closed, so the descriptors that this holds are bounded.
constexpr size_t kMostLingering = 128;

struct LingeringPorts {
  std::mutex mutex;
  std::vector<LingeringClose*> all;
};

// Never destroyed, since gRPC's threads may close sockets until the process ends.
LingeringPorts& Ports() {
  static auto* const ports = new LingeringPorts;
  return *ports;
}

// Our port of a TCP connection, or 0.
int LocalPort(int descriptor) {
  sockaddr_in6 address{};  // The port is where it is in sockaddr_in.
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  if (getpeername(descriptor, generic, &size) != 0 || getsockname(descriptor, generic, &size) != 0)
    return 0;
  const bool is_ip = address.sin6_family == AF_INET || address.sin6_family == AF_INET6;
  return is_ip ? ntohs(address.sin6_port) : 0;
}

// Drops what the caller has sent, and says whether it has closed.
bool CallerHasClosed(int descriptor) {
  char dropped[16 << 10];
  const ssize_t size = recv(descriptor, dropped, sizeof dropped, MSG_DONTWAIT);
  return size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR);
}

}  // namespace

LingeringClose::LingeringClose(int port, absl::Duration patience)
    : port_(port),
      patience_(patience),
      watcher_([this](const std::stop_token& stop) { Watch(stop); }) {
  const std::lock_guard lock(Ports().mutex);
  Ports().all.push_back(this);
}

LingeringClose::~LingeringClose() {
  {
    const std::lock_guard lock(Ports().mutex);
    std::erase(Ports().all, this);
  }
  watcher_ = {};
  for (const Socket& socket : sockets_) close(socket.descriptor);
}

bool LingeringClose::has_sockets() const {
  const std::lock_guard lock(mutex_);
  return !sockets_.empty();
}

bool LingeringClose::Take(int descriptor) {
  const int port = LocalPort(descriptor);
  const std::lock_guard ports_lock(Ports().mutex);
  for (LingeringClose* each : Ports().all) {
    if (each->port_ != port) continue;
    const std::lock_guard lock(each->mutex_);
    if (each->sockets_.size() >= kMostLingering || CallerHasClosed(descriptor)) return false;
    const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    if (copy >= 0) each->sockets_.push_back({copy, absl::Now() + each->patience_});
    return copy >= 0;
  }
  return false;
}

void LingeringClose::Watch(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    absl::SleepFor(absl::Milliseconds(20));
    const std::lock_guard lock(mutex_);
    std::erase_if(sockets_, [now = absl::Now()](const Socket& socket) {
      if (now < socket.expiry && !CallerHasClosed(socket.descriptor)) return false;
      close(socket.descriptor);
      return true;
    });
  }
}

}  // namespace slotmatch

extern "C" int shutdown(int descriptor, int how) noexcept {
  if (how == SHUT_RDWR && slotmatch::LingeringClose::Take(descriptor)) how = SHUT_WR;
  return static_cast<int>(syscall(SYS_shutdown, descriptor, how));
}
