#include "server/admission/passage.h"

#include <new>
#include <utility>

#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "server/admission/headers.h"
#include "server/wire/exchange.h"

namespace slotmatch {
namespace {

// About 4,000 contracts in rows, or 20,000 in columns: usually a few milliseconds. One that takes
// more of the processor than kSmallWork starts again in the large lane.
constexpr size_t kSmallRequestBytes = size_t{128} << 10;
constexpr absl::Duration kSmallWork = absl::Milliseconds(40);
// A flight. It is too small to hold a door's thread for long, whatever its rules.
constexpr size_t kTinyRequestBytes = size_t{8} << 10;
// What a door and this class keep for a call, and for each part of its request.
constexpr size_t kCallBytes = size_t{32} << 10, kPartBytes = 128;
// A handler that sends as it goes waits while this much is unsent.
constexpr size_t kMostUnsentBytes = size_t{4} << 20;
constexpr absl::Duration kProgressInterval = absl::Milliseconds(100);

}  // namespace

Passage::Passage(Dispatcher& dispatcher, Arrival arrival)
    : dispatcher_(dispatcher),
      method_(arrival.method),
      protocol_(arrival.protocol),
      request_id_(RequestId(arrival.request_id)),
      traceparent_(Traceparent(arrival.traceparent)),
      peer_(std::move(arrival.peer)),
      started_(absl::Now()),
      deadline_(started_ + arrival.timeout),
      memory_(std::in_place, dispatcher.memory()) {
  record_.method = method_ != nullptr   ? method_->name
                   : arrival.reflection ? "Reflection"
                                        : "Unknown";
}

Passage::~Passage() {
  memory_.reset();
  dispatcher_.Remove(this);
}

absl::Status Passage::Admit(absl::string_view authorization, const absl::Status& fault) {
  dispatcher_.Add(shared_from_this());
  RETURN_IF_ERROR(dispatcher_.Admit(authorization));
  RETURN_IF_ERROR(fault);
  return memory_->Reserve(kCallBytes);
}

void Passage::CheckClock(absl::Time now) {
  const Lock lock(mutex_);
  Tick(now);
  if (now - std::min(awaited_since_, writing_since_) > options().stall_timeout) {
    End(absl::DeadlineExceededError(
        "the stream stalled for longer than the server's stall-timeout of " +
        absl::FormatDuration(options().stall_timeout)));
  } else if (now - started_ > options().time_limit) {
    End(absl::DeadlineExceededError("the call ran for longer than the server's time-limit of " +
                                    absl::FormatDuration(options().time_limit)));
  } else if (now > deadline_ && !ended_) {
    End(CallerGone(deadline_));
  } else if (small_work_ && small_work_->Elapsed() > kSmallWork) {
    stop_work_ = true;
  }
}

void Passage::Abort(const absl::Status& status) {
  const Lock lock(mutex_);
  End(status);
}

// A caller's own timer fires a moment before ours, and arrives as a cancellation.
absl::Status Passage::CallerGone(absl::Time deadline) {
  return deadline <= absl::Now() + absl::Milliseconds(20)
             ? absl::DeadlineExceededError("the caller's deadline passed")
             : absl::CancelledError("the call was cancelled");
}

void Passage::AwaitCaller() { awaited_since_ = absl::Now(); }

void Passage::StopAwaitingCaller() { awaited_since_ = absl::InfiniteFuture(); }

absl::Status Passage::CheckSize(uint64_t message_bytes, uint64_t more) const {
  if (message_bytes > options().max_message_bytes)
    return LimitError("max-message-bytes", options().max_message_bytes, "bytes in one message");
  if (request_bytes_ + more > options().max_request_bytes)
    return LimitError("max-request-bytes", options().max_request_bytes, "bytes");
  return absl::OkStatus();
}

absl::Status Passage::MakeRoom(size_t bytes, bool new_message) try {
  RETURN_IF_ERROR(memory_->Reserve(bytes + kPartBytes));
  if (new_message) inbox_.StartMessage();
  inbox_.MakeRoom(bytes);
  return absl::OkStatus();
} catch (const std::bad_alloc&) {
  return OverloadError("it is out of memory");
}

void Passage::Append(absl::string_view bytes) {
  inbox_.Append(bytes);
  request_bytes_ += bytes.size();
}

void Passage::Enqueue(Lock& lock, bool may_work) {
  StopAwaitingCaller();
  const bool tiny = may_work && method_->name == "Solve" && request_bytes_ <= kTinyRequestBytes;
  const bool small = method_->cost_follows_size && request_bytes_ <= kSmallRequestBytes;
  Submit(tiny ? Weight::kTiny : small ? Weight::kSmall : Weight::kLarge, lock);
}

void Passage::Submit(Weight weight, Lock& lock) {
  Lane::Task task = {&stop_work_, [this, weight] { Work(weight); },
                     [self = shared_from_this()] { self->Reply(); }};
  submitted_ = true;
  queued_since_ = absl::Now();
  lock.unlock();
  if (const absl::Status status = dispatcher_.Submit(weight, std::move(task)); !status.ok())
    Abort(status);
}

void Passage::LeaveQueue() {
  if (queued_since_) record_.queued += std::max(absl::Now() - *queued_since_, absl::Nanoseconds(1));
  queued_since_.reset();
}

void Passage::Work(Weight weight) {
  {
    const Lock lock(mutex_);
    if (ended_) return;
    LeaveQueue();
    if (weight == Weight::kSmall) small_work_.emplace();
  }
  const absl::Time begun = absl::Now();
  Call call{.limits = options().limits, .solved = options().solved};
  std::atomic<size_t> reserved = 0;
  const auto reserve = [&](size_t bytes) {
    absl::Status status = memory_->Reserve(bytes);
    if (status.ok()) reserved += bytes;
    return status;
  };
  call.execution = {weight == Weight::kLarge ? dispatcher_.ThreadShare() : 1, &stop_work_, reserve};
  call.progress = [this](uint64_t done, uint64_t total) { SendProgress(done, total); };
  // A small call may start again, and must not hold its worker for a slow reader.
  if (weight == Weight::kLarge && method_->framing != Method::kUnary)
    call.send = [this](std::string message) { return SendEarly(std::move(message)); };
  answer_ = Answer(weight == Weight::kSmall ? Inbox(inbox_) : std::exchange(inbox_, {}), call);
  // A call that starts again must not pay for both attempts.
  if (!answer_.ok()) memory_->Release(reserved);
  work_.worked = std::max(absl::Now() - begun, absl::Nanoseconds(1));
  work_.size = call.size;
  work_.unstable = call.unstable;
}

void Passage::Reply() {
  Lock lock(mutex_);
  small_work_.reset();
  if (ended_) return;
  // CheckClock() stopped a small request that turned out to be slow.
  if (stop_work_.exchange(false) && !answer_.ok()) return Submit(Weight::kLarge, lock);
  record_.worked = work_.worked;
  record_.size = work_.size;
  record_.unstable = work_.unstable;
  if (!answer_.ok()) return End(answer_.status());
  for (std::string& message : *answer_) {
    unsent_bytes_ += message.size();
    outbox_.push_back(std::move(message));
  }
  answered_ = true;
  WriteNext();
}

// Progress is skipped, not queued, while the caller is slow to read.
void Passage::SendProgress(uint64_t done, uint64_t total) {
  const absl::Time now = absl::Now();
  const Lock lock(mutex_);
  if (ended_ || writing_ || (now - last_progress_ < kProgressInterval && done < total)) return;
  last_progress_ = now;
  Send(ProgressMessage(done, total), false);
}

absl::Status Passage::SendEarly(std::string message) {
  Lock lock(mutex_);
  room_to_send_.wait(lock, [&] { return ended_ || unsent_bytes_ < kMostUnsentBytes; });
  if (ended_) return absl::CancelledError("the call was cancelled");
  Send(std::move(message), false);
  return absl::OkStatus();
}

void Passage::Send(std::string message, bool completes) {
  unsent_bytes_ += message.size();
  outbox_.push_back(std::move(message));
  answered_ = completes;
  WriteNext();
}

void Passage::WriteNext() {
  if (writing_) return;
  if (outbox_.empty()) {
    if (answered_) End(absl::OkStatus());
    return;
  }
  std::string message = std::move(outbox_.front());
  outbox_.pop_front();
  unsent_bytes_ -= message.size();
  room_to_send_.notify_one();
  writing_ = true;
  writing_since_ = absl::Now();
  const bool last = answered_ && outbox_.empty();
  if (last) Record(absl::OkStatus());
  Write(std::move(message), last);
}

void Passage::Written() {
  writing_ = false;
  writing_since_ = absl::InfiniteFuture();
  if (!ended_) WriteNext();
}

void Passage::End(const absl::Status& status) {
  // A status queues behind a message that the caller is not reading; only a reset frees the call.
  if (writing_ && (ended_ || absl::Now() - writing_since_ > options().stall_timeout)) Reset();
  if (ended_) return;
  stop_work_ = true;
  outbox_.clear();
  // A door may go on reading a refused request for a while, which must not hold the budget.
  if (!submitted_) {
    inbox_ = {};
    memory_.reset();
  }
  Record(status);
  room_to_send_.notify_one();
  Finish(status);
}

// Comes before the status is sent, so that a caller who then scrapes sees their call.
void Passage::Record(const absl::Status& status) {
  ended_ = true;
  StopAwaitingCaller();
  LeaveQueue();
  record_.status = status;
  record_.duration = absl::Now() - started_;
  dispatcher_.metrics().Record(record_);
  const auto millis = [](absl::Duration time) { return absl::ToInt64Microseconds(time) / 1000.0; };
  dispatcher_.log().Write(absl::IsInternal(status) ? Log::kError : Log::kInfo, "call",
                          {{"method", record_.method},
                           {"code", absl::StatusCodeToString(status.code())},
                           {"request_id", request_id_},
                           {"traceparent", traceparent_},
                           {"protocol", protocol_},
                           {"peer", peer_},
                           {"duration_ms", millis(record_.duration)},
                           {"queue_ms", millis(record_.queued)},
                           {"request_bytes", static_cast<double>(request_bytes_)},
                           {"agents", static_cast<double>(record_.size.agents)},
                           {"contracts", static_cast<double>(record_.size.contracts)},
                           {"limit", ExceededLimit(status).value_or("")}});
}

}  // namespace slotmatch
