#ifndef SLOTMATCH_SERVER_HTTP_CONVERSATION_H_
#define SLOTMATCH_SERVER_HTTP_CONVERSATION_H_

#include <atomic>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "server/http/http_call.h"
#include "server/http/request_reader.h"

namespace slotmatch {

// The requests and responses of one connection, one at a time, apart from its socket. The socket's
// owner reads into Room(), writes Unsent(), and says what it has done. For one thread at a time.
class Conversation {
 public:
  // What the owner does for a conversation.
  struct Host {
    Dispatcher& dispatcher;
    const std::atomic<bool>& healthy;
    std::string peer;
    // Has Respond() called later, on the owner's thread. It is called on any thread.
    HttpCall::Respond post;
  };

  explicit Conversation(Host host);
  // Cancels the call, if there is one.
  ~Conversation();

  // Where to read to. It is empty while requests that were sent ahead fill the buffer.
  std::span<char> Room();
  void Received(size_t bytes);
  // What to write next, or nothing. It stays valid until Sent().
  absl::string_view Unsent() const;
  void Sent(size_t bytes);
  void Respond(HttpResponse response);

  // Whether nothing more will happen until Respond().
  bool awaits_response() const { return state_ == kWaiting; }
  // Whether all has been said. The caller may still be sending, and closing the socket on unread
  // bytes could destroy our response, so the owner goes on reading until it expires.
  bool over() const { return state_ == kOver; }
  // Whether the connection has waited on its caller for too long. A call keeps its own clock.
  bool Expired(absl::Time now) const { return now > expiry_; }
  // Since when it has had no call, which would be lost by closing it. The future if it has one.
  absl::Time idle_since() const { return call_ ? absl::InfiniteFuture() : idle_since_; }
  // Gives the caller a last moment to send a request.
  void Hurry();

 private:
  enum State : uint8_t { kHead, kBody, kWaiting, kResponding, kOver };

  void AwaitRequest();
  void Parse();
  void BeginCall();
  void NewCall(Route route);

  const Host host_;
  const absl::Time close_after_;
  State state_ = kHead;
  std::vector<char> buffer_;
  size_t begin_ = 0, end_ = 0;  // Of the bytes in it that are not yet parsed.
  std::optional<RequestReader> reader_;
  std::shared_ptr<HttpCall> call_;  // Kept until its response is sent, since it holds that memory.
  std::deque<std::string> outbox_;
  size_t sent_ = 0;  // Of the first in the outbox.
  bool keep_alive_ = true, between_requests_ = false;
  absl::Time idle_since_, expiry_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_HTTP_CONVERSATION_H_
