#include "server/http/http_call.h"

#include <algorithm>

#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "server/http/openapi.h"

namespace slotmatch {
namespace {

// A body is given room in steps that double up to this size, so that it takes memory as it arrives
// and not as it is announced. Like a stream's message, each such amount must come within the stall
// timeout.
constexpr uint64_t kFirstPartBytes = 16 << 10, kLargestPartBytes = 1 << 20;

}  // namespace

HttpCall::HttpCall(Dispatcher& dispatcher, const RequestHead& head, Route route, std::string peer,
                   Respond respond)
    : Passage(dispatcher, {.protocol = "http",
                           .method = route.method,
                           .reflection = route.openapi,
                           .request_id = head.request_id,
                           .traceparent = head.traceparent,
                           .peer = std::move(peer),
                           .timeout = route.timeout}),
      route_(std::move(route)),
      deadline_(absl::Now() + route_.timeout),
      content_length_(head.content_length),
      respond_(std::move(respond)) {}

bool HttpCall::Begin(const RequestHead& head) {
  const Lock lock(mutex_);
  absl::Status status = Admit(head.authorization, route_.fault);
  if (status.ok()) status = CheckSize(content_length_.value_or(0), content_length_.value_or(0));
  if (status.ok() && route_.openapi) status = Reserve(OpenApi().size());
  if (!status.ok()) {
    End(status);
  } else if (route_.openapi) {
    Send(OpenApi(), true);
  } else {
    AwaitCaller();
  }
  return !ended();
}

bool HttpCall::AddBody(absl::string_view bytes) {
  const Lock lock(mutex_);
  if (const absl::Status status = ended() ? absl::OkStatus() : Keep(bytes); !status.ok())
    End(status);
  return !ended();
}

absl::Status HttpCall::Keep(absl::string_view bytes) {
  RETURN_IF_ERROR(CheckSize(received_ + bytes.size(), bytes.size()));
  while (!bytes.empty()) {
    if (room_ == 0) {
      room_ = std::clamp(received_, kFirstPartBytes, kLargestPartBytes);
      if (content_length_) room_ = std::min(room_, *content_length_ - received_);
      RETURN_IF_ERROR(MakeRoom(room_, received_ == 0));
    }
    const size_t size = std::min(room_, bytes.size());
    Append(bytes.substr(0, size));
    bytes.remove_prefix(size);
    room_ -= size;
    received_ += size;
    if (received_ % kLargestPartBytes == 0) AwaitCaller();
  }
  return absl::OkStatus();
}

void HttpCall::EndBody() {
  Lock lock(mutex_);
  // One thread serves every connection, so it does no work itself.
  if (!ended()) Enqueue(lock, false);
}

absl::StatusOr<Passage::Messages> HttpCall::Answer(Inbox request, Call& call) {
  Messages answer(1);
  ASSIGN_OR_RETURN(answer[0], ExchangeBodies(route_, std::move(request), call));
  return answer;
}

void HttpCall::Write(std::string message, bool /*last*/) {
  Deliver({.content_type = route_.content_type, .body = std::move(message)});
}

void HttpCall::Finish(const absl::Status& status) { Deliver(ErrorResponse(status)); }

void HttpCall::Deliver(HttpResponse response) {
  absl::StrAppend(&response.headers, "X-Request-Id: ", request_id(), "\r\n");
  std::exchange(respond_, nullptr)(std::move(response));
}

}  // namespace slotmatch
