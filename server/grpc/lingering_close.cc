#include "server/grpc/lingering_close.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>

#include "absl/strings/numbers.h"
#include "absl/time/clock.h"

namespace slotmatch {
namespace {

// Anyone can have a connection closed, so the descriptors that this holds are bounded.
constexpr size_t kMostLingering = 128;

// How long our direction outlasts gRPC's close of a connection that carried an answer. Most callers
// close first, but HAProxy waits this out on its idle connections.
constexpr absl::Duration kTimeToCloseFirst = absl::Seconds(5);

// By the caller's port alone, which needs no lock and cannot grow. A stale mark costs a caller the
// wait above. Another host's connection from the same port may clear one, so each answer sets it.
std::array<std::atomic<bool>, 1 << 16> carried_an_answer;

struct LingeringPorts {
  std::mutex mutex;
  std::vector<LingeringClose*> all;
};

// Never destroyed, since gRPC's threads may close sockets until the process ends.
LingeringPorts& Ports() {
  static auto* const ports = new LingeringPorts;
  return *ports;
}

// The port of one end of a TCP connection, by getsockname() or getpeername(), or 0.
int PortOf(int descriptor, int (*get_name)(int, sockaddr*, socklen_t*)) {
  sockaddr_in6 address{};  // The port is where it is in sockaddr_in.
  socklen_t size = sizeof address;
  if (get_name(descriptor, reinterpret_cast<sockaddr*>(&address), &size) != 0) return 0;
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

void LingeringClose::NoteAnswer(absl::string_view peer) {
  size_t port = 0;
  if (absl::SimpleAtoi(peer.substr(peer.rfind(':') + 1), &port) && port < carried_an_answer.size())
    carried_an_answer[port].store(true, std::memory_order_relaxed);
}

bool LingeringClose::Take(int descriptor) {
  const int port = PortOf(descriptor, getsockname), callers_port = PortOf(descriptor, getpeername);
  if (callers_port == 0) return false;
  const std::lock_guard ports_lock(Ports().mutex);
  for (LingeringClose* each : Ports().all) {
    if (each->port_ != port) continue;
    const bool answered =
        carried_an_answer[callers_port].exchange(false, std::memory_order_relaxed);
    const std::lock_guard lock(each->mutex_);
    if (each->sockets_.size() >= kMostLingering || CallerHasClosed(descriptor)) return false;
    const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    if (copy < 0) return false;
    const absl::Time now = absl::Now();
    const absl::Time end_ours = answered ? now + kTimeToCloseFirst : now;
    each->sockets_.push_back({copy, end_ours, std::max(end_ours, now + each->patience_)});
    return true;
  }
  return false;
}

void LingeringClose::Watch(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    absl::SleepFor(absl::Milliseconds(20));
    const std::lock_guard lock(mutex_);
    const absl::Time now = absl::Now();
    for (Socket& socket : sockets_) {
      if (now < socket.end_ours) continue;
      shutdown(socket.descriptor, SHUT_WR);
      socket.end_ours = absl::InfiniteFuture();
    }
    std::erase_if(sockets_, [now](const Socket& socket) {
      if (now < socket.expiry && !CallerHasClosed(socket.descriptor)) return false;
      close(socket.descriptor);
      return true;
    });
  }
}

}  // namespace slotmatch

extern "C" int shutdown(int descriptor, int how) noexcept {
  if (how == SHUT_RDWR && slotmatch::LingeringClose::Take(descriptor)) return 0;
  return static_cast<int>(syscall(SYS_shutdown, descriptor, how));
}
