#include "server/http/http_door.h"

#include <sys/resource.h>

#include <algorithm>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/ssl/context.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/asio/steady_timer.hpp>
#include <thread>
#include <unordered_set>

#include "absl/strings/strip.h"
#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "server/http/conversation.h"
#include "server/http/tls.h"

namespace slotmatch {
namespace {

namespace asio = boost::asio;
using Tcp = asio::ip::tcp;
using SocketError = boost::system::error_code;
// One type for every handler, so that Asio's templates are compiled once.
using Completion = std::function<void(SocketError, size_t)>;

// Connections are outside the memory budget, since strangers can open them. Together they may take
// a third as much again, and half of the process's descriptors.
size_t MostConnections(const Server::Options& options) {
  constexpr size_t kConnectionBytes = size_t{160} << 10;  // With TLS.
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  return std::min<size_t>(
      std::clamp<size_t>(options.memory_budget / 3 / kConnectionBytes, 16, 4096),
      files.rlim_cur / 2);
}

// In gRPC's form, such as ipv4:127.0.0.1:34766.
std::string PeerOf(const Tcp::socket& socket) {
  SocketError ignored;
  const Tcp::endpoint peer = socket.remote_endpoint(ignored);
  const std::string host = peer.address().to_string();
  return absl::StrCat(peer.address().is_v4() ? "ipv4:" + host : "ipv6:[" + host + "]", ":",
                      peer.port());
}

// A socket, and the Conversation over it. A read is kept waiting even while a call is worked on,
// which is how we see a caller hang up.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(Tcp::socket socket, std::function<void(const std::shared_ptr<Connection>&)> closed)
      : socket_(std::move(socket)), closed_(std::move(closed)) {}

  void Start(asio::io_context& loop, Dispatcher& dispatcher, const std::atomic<bool>& healthy,
             const std::optional<TlsContext>& tls) {
    SocketError ignored;
    socket_.set_option(Tcp::no_delay(true), ignored);
    const auto post = [&loop, weak = weak_from_this()](HttpResponse response) {
      asio::post(loop, [weak, response = std::move(response)]() mutable {
        if (const auto self = weak.lock(); self && self->open()) {
          self->conversation_->Respond(std::move(response));
          self->Pump();
        }
      });
    };
    const std::string peer = PeerOf(socket_);
    conversation_.emplace(Conversation::Host{dispatcher, healthy, peer, post});
    if (!tls) return Pump();
    asio::ssl::context context(tls->NewReference());
    secure_.emplace(socket_, context);
    secure_->async_handshake(
        asio::ssl::stream_base::server,
        [self = shared_from_this(), &log = dispatcher.log(), peer](SocketError error) {
          if (error.category() == asio::error::get_ssl_category())
            log.Write(Log::kWarning, "tls_refused", {{"peer", peer}, {"message", error.message()}});
          error || !self->open() ? self->Close() : self->Pump();
        });
  }

  // Only while it is open.
  Conversation& conversation() { return *conversation_; }

  void Close() {
    if (!open()) return;
    SocketError ignored;
    socket_.close(ignored);
    closed_(shared_from_this());
  }

 private:
  bool open() const { return socket_.is_open(); }

  // Starts whichever of a read and a write is due.
  void Pump() {
    if (const absl::string_view unsent = conversation_->Unsent(); !unsent.empty() && !writing_) {
      const asio::const_buffer bytes(unsent.data(), unsent.size());
      Completion done = Then(writing_, &Conversation::Sent);
      secure_ ? secure_->async_write_some(bytes, std::move(done))
              : socket_.async_write_some(bytes, std::move(done));
    }
    if (conversation_->over() && !std::exchange(shut_, true)) {
      SocketError ignored;
      socket_.shutdown(Tcp::socket::shutdown_send, ignored);
    }
    if (reading_) return;
    if (const std::span<char> room = conversation_->Room(); !room.empty()) {
      const asio::mutable_buffer bytes(room.data(), room.size());
      Completion done = Then(reading_, &Conversation::Received);
      secure_ ? secure_->async_read_some(bytes, std::move(done))
              : socket_.async_read_some(bytes, std::move(done));
    }
  }

  Completion Then(bool& busy, void (Conversation::*tell)(size_t)) {
    busy = true;
    return [self = shared_from_this(), &busy, tell](SocketError error, size_t bytes) {
      busy = false;
      if (error || !self->open()) return self->Close();
      (*self->conversation_.*tell)(bytes);
      self->Pump();
    };
  }

  Tcp::socket socket_;
  std::optional<asio::ssl::stream<Tcp::socket&>> secure_;
  std::optional<Conversation> conversation_;
  const std::function<void(const std::shared_ptr<Connection>&)> closed_;
  bool reading_ = false, writing_ = false, shut_ = false;
};

class HttpDoor final : public Door {
 public:
  explicit HttpDoor(Dispatcher& dispatcher)
      : dispatcher_(dispatcher), most_connections_(MostConnections(dispatcher.options())) {}

  // The server has ended every call, and they are given a moment to say so.
  ~HttpDoor() override {
    stopping_ = true;
    if (thread_.joinable()) thread_.join();
  }

  absl::Status Listen(const std::string& address) {
    if (!dispatcher_.options().tls_cert.empty())
      RETURN_IF_ERROR(tls_.emplace(dispatcher_.options()).Refresh());
    const size_t colon = address.rfind(':');
    const std::string host(
        absl::StripSuffix(absl::StripPrefix(address.substr(0, colon), "["), "]"));
    try {
      acceptor_ = Tcp::acceptor(
          loop_, Tcp::resolver(loop_)
                     .resolve(host, address.substr(colon + 1), Tcp::resolver::numeric_service)
                     .begin()
                     ->endpoint());
      acceptor_.non_blocking(true);
      port_ = acceptor_.local_endpoint().port();
    } catch (const boost::system::system_error&) {
      return CannotListen(address);
    }
    Sweep();
    thread_ = std::thread([this] { Run(); });
    return absl::OkStatus();
  }

  int port() const override { return port_; }

  void FailHealth() override { healthy_ = false; }

  void TurnAway() override {
    asio::post(loop_, [this] {
      AcceptWaiting();  // Closing the port would reset these.
      SocketError ignored;
      acceptor_.close(ignored);
      for (const auto& connection : connections_) connection->conversation().Hurry();
      listening_ = false;
    });
  }

  bool HasCallers() override { return listening_ || open_connections_ > 0; }

 private:
  void Run() {
    while (!loop_.stopped()) {
      try {
        loop_.run();
      } catch (const std::exception& error) {
        // Such as a lack of memory. The connection that met it will expire.
        dispatcher_.log().Write(Log::kError, "http", {{"message", error.what()}});
      }
    }
  }

  void AwaitCallers() {
    if (!acceptor_.is_open() || std::exchange(awaiting_callers_, true)) return;
    acceptor_.async_wait(Tcp::acceptor::wait_read, [this](SocketError error) {
      awaiting_callers_ = false;
      if (!error && AcceptWaiting()) AwaitCallers();
    });
  }

  // Returns false if it had to leave some waiting, for the next sweep to try again.
  bool AcceptWaiting() {
    // The newest may not have had their turn to be read yet.
    const absl::Time evictable = absl::Now() - absl::Milliseconds(250);
    while (true) {
      // When full, the connection that has gone longest without a call makes way, so that
      // connections which say nothing cannot keep callers out.
      std::shared_ptr<Connection> idlest;
      if (connections_.size() >= most_connections_) {
        idlest = std::ranges::min(connections_, {}, [](const auto& connection) {
          return connection->conversation().idle_since();
        });
        if (idlest->conversation().idle_since() > evictable) return false;
      }
      Tcp::socket socket(loop_);
      SocketError error;
      acceptor_.accept(socket, error);
      if (error) return error == asio::error::would_block;
      if (idlest) idlest->Close();
      if (tls_) tls_->Refresh().IgnoreError();
      const auto connection = std::make_shared<Connection>(
          std::move(socket), [this](const std::shared_ptr<Connection>& closed) {
            connections_.erase(closed);
            open_connections_ = connections_.size();
          });
      connection->Start(loop_, dispatcher_, healthy_, tls_);
      connections_.insert(connection);
      open_connections_ = connections_.size();
    }
  }

  // Closes the connections whose time is up.
  void Sweep() {
    const absl::Time now = absl::Now();
    const bool stopping = stopping_;
    if (stopping) stop_at_ = std::min(stop_at_, now + absl::Milliseconds(500));
    if (!stopping || !connections_.empty()) {
      timer_.expires_after(std::chrono::milliseconds(stopping ? 5 : 100));
      timer_.async_wait([this](SocketError error) {
        if (!error) Sweep();
      });
    }
    for (const auto& connection : std::vector(connections_.begin(), connections_.end())) {
      const Conversation& conversation = connection->conversation();
      const bool idle = conversation.idle_since() <= now && conversation.Unsent().empty();
      if (conversation.Expired(now) || now > stop_at_ || (stopping && idle)) connection->Close();
    }
    SocketError ignored;
    if (stopping) acceptor_.close(ignored);
    AwaitCallers();
  }

  Dispatcher& dispatcher_;
  const size_t most_connections_;
  int port_ = 0;
  std::atomic<bool> healthy_ = true, listening_ = true, stopping_ = false;
  std::atomic<size_t> open_connections_ = 0;

  // These are the thread's alone once it runs.
  std::optional<TlsContext> tls_;
  asio::io_context loop_{1};
  Tcp::acceptor acceptor_{loop_};
  asio::steady_timer timer_{loop_};
  std::unordered_set<std::shared_ptr<Connection>> connections_;
  bool awaiting_callers_ = false;
  absl::Time stop_at_ = absl::InfiniteFuture();
  std::thread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Door>> OpenHttpDoor(Dispatcher& dispatcher) {
  auto door = std::make_unique<HttpDoor>(dispatcher);
  RETURN_IF_ERROR(door->Listen(dispatcher.options().http_listen));
  return door;
}

}  // namespace slotmatch
