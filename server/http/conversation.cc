#include "server/http/conversation.h"

#include <algorithm>
#include <cstring>

#include "absl/strings/match.h"
#include "absl/time/clock.h"

namespace slotmatch {
namespace {

// Longer than the minute for which balancers and clients keep an idle connection, so that it is
// they who close it.
constexpr absl::Duration kIdleTimeout = absl::Seconds(75);
constexpr absl::Duration kLastMoment = absl::Seconds(1);
// As for gRPC: callers then find new replicas, and old certificates stop working.
constexpr absl::Duration kLongestConnection = absl::Minutes(5);
// This much of a response must be read within the stall timeout.
constexpr size_t kResponseStepBytes = size_t{1} << 20;
// Responses up to this size go out with their head, in one packet if they fit.
constexpr size_t kShortBodyBytes = size_t{16} << 10;

}  // namespace

Conversation::Conversation(Host host)
    : host_(std::move(host)),
      close_after_(absl::Now() + kLongestConnection),
      buffer_(2 * RequestReader::kMostHeadBytes) {
  AwaitRequest();
  between_requests_ = false;
  expiry_ = idle_since_ + host_.dispatcher.options().stall_timeout;
}

Conversation::~Conversation() {
  if (call_) call_->Abandon();
}

void Conversation::AwaitRequest() {
  state_ = kHead;
  reader_.emplace();
  between_requests_ = true;
  idle_since_ = absl::Now();
  expiry_ = idle_since_ + (host_.dispatcher.leaving() ? kLastMoment : kIdleTimeout);
}

void Conversation::Hurry() {
  if (!call_) expiry_ = std::min(expiry_, absl::Now() + kLastMoment);
}

std::span<char> Conversation::Room() {
  std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= std::exchange(begin_, 0);
  return std::span(buffer_).subspan(end_);
}

void Conversation::Received(size_t bytes) {
  end_ += bytes;
  Parse();
}

void Conversation::Parse() {
  while (state_ == kHead || state_ == kBody) {
    absl::string_view bytes(buffer_.data() + begin_, end_ - begin_);
    if (bytes.empty()) break;
    // The whole head must come within one stall timeout.
    if (std::exchange(between_requests_, false) && !host_.dispatcher.leaving())
      expiry_ = absl::Now() + host_.dispatcher.options().stall_timeout;
    const absl::StatusOr<absl::string_view> body = reader_->Take(bytes);
    const size_t taken = end_ - begin_ - bytes.size();
    begin_ += taken;
    if (!body.ok()) {
      if (!call_) NewCall({});
      state_ = kWaiting;
      call_->Refuse(body.status());
      break;
    }
    if (state_ == kHead && reader_->has_head()) BeginCall();
    if (state_ == kBody && !body->empty() && !call_->AddBody(*body)) state_ = kWaiting;
    if (state_ == kBody && reader_->done()) {
      state_ = kWaiting;
      call_->EndBody();
    }
    if (taken == 0) break;
  }
  // Nothing can follow a request that was not read to its end.
  if (state_ != kHead && state_ != kBody && (!reader_->done() || !keep_alive_)) begin_ = end_;
}

void Conversation::NewCall(Route route) {
  expiry_ = absl::InfiniteFuture();
  call_ = std::make_shared<HttpCall>(host_.dispatcher, reader_->head(), std::move(route),
                                     host_.peer, host_.post);
}

void Conversation::BeginCall() {
  const RequestHead& head = reader_->head();
  Route route = RouteOf(head);
  state_ = kWaiting;
  // Like gRPC's health checks, these need no token and are not counted.
  if (route.health && route.fault.ok()) {
    return Respond(host_.healthy
                       ? HttpResponse{.body = "{\"status\":\"SERVING\"}\n"}
                       : HttpResponse{.status = 503, .body = "{\"status\":\"NOT_SERVING\"}\n"});
  }
  NewCall(std::move(route));
  if (!call_->Begin(head)) return;
  state_ = kBody;
  if (head.http_1_1 && !reader_->done() && absl::EqualsIgnoreCase(head.expect, "100-continue"))
    outbox_.emplace_back("HTTP/1.1 100 Continue\r\n\r\n");
}

void Conversation::Respond(HttpResponse response) {
  const absl::Time now = absl::Now();
  state_ = kResponding;
  keep_alive_ =
      reader_->done() && reader_->head().keep_alive && host_.healthy && now < close_after_;
  expiry_ = now + host_.dispatcher.options().stall_timeout;
  // Anyone can get an error, so one that is left unread keeps neither memory nor a place.
  if (response.status != 200) call_.reset();
  idle_since_ = now;
  outbox_.push_back(response.Head(keep_alive_));
  if (reader_->head().verb != "HEAD") {
    if (response.body.size() <= kShortBodyBytes) {
      outbox_.back() += response.body;
    } else {
      outbox_.push_back(std::move(response.body));
    }
  }
  if (!keep_alive_) begin_ = end_;
}

absl::string_view Conversation::Unsent() const {
  if (outbox_.empty()) return {};
  return absl::string_view(outbox_.front())
      .substr(sent_, kResponseStepBytes - sent_ % kResponseStepBytes);
}

void Conversation::Sent(size_t bytes) {
  const absl::Duration stall_timeout = host_.dispatcher.options().stall_timeout;
  sent_ += bytes;
  if (state_ == kResponding && sent_ % kResponseStepBytes == 0)
    expiry_ = absl::Now() + stall_timeout;
  if (sent_ < outbox_.front().size()) return;
  outbox_.pop_front();
  sent_ = 0;
  if (state_ != kResponding || !outbox_.empty()) return;
  call_.reset();
  if (keep_alive_) {
    AwaitRequest();
    return Parse();
  }
  state_ = kOver;
  idle_since_ = absl::Now();
  expiry_ =
      idle_since_ + (reader_->done() || host_.dispatcher.leaving() ? kLastMoment : stall_timeout);
}

}  // namespace slotmatch
