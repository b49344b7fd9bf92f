#include "server/grpc/reactor.h"

#include <deque>

#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "server/admission/cpu_stopwatch.h"
#include "server/admission/headers.h"
#include "server/grpc/reflection.h"
#include "server/wire/exchange.h"

namespace slotmatch {
namespace {

// About 4,000 contracts in rows, or 20,000 in columns: usually a few milliseconds. One that takes
// more of the processor than kSmallWork starts again in the large lane.
constexpr size_t kSmallRequestBytes = size_t{128} << 10;
constexpr absl::Duration kSmallWork = absl::Milliseconds(40);
// A flight. It is too small to hold one of gRPC's threads for long, whatever its rules.
constexpr size_t kTinyRequestBytes = size_t{8} << 10;
// What gRPC and this class keep for a call, and for each of its messages.
constexpr size_t kCallBytes = size_t{32} << 10, kMessageBytes = 128;
constexpr absl::Duration kProgressInterval = absl::Milliseconds(100);

absl::string_view Header(const grpc::CallbackServerContext& context, const char* name) {
  const auto found = context.client_metadata().find(name);
  return found == context.client_metadata().end()
             ? ""
             : absl::string_view(found->second.data(), found->second.size());
}

grpc::ByteBuffer ToBuffer(std::string bytes) {
  auto* owned = new std::string(std::move(bytes));
  const grpc::Slice slice(
      owned->data(), owned->size(), [](void* text) { delete static_cast<std::string*>(text); },
      owned);
  return {&slice, 1};
}

// gRPC owns a reactor until OnDone(), and a worker may own it for longer. Once `ended_` is set,
// nothing touches gRPC or the context.
class Reactor final : public grpc::ServerGenericBidiReactor,
                      public LiveCall,
                      public std::enable_shared_from_this<Reactor> {
 public:
  Reactor(grpc::GenericCallbackServerContext& context, Dispatcher& dispatcher)
      : context_(context),
        dispatcher_(dispatcher),
        options_(dispatcher.options()),
        method_(MethodAt(context.method())),
        reflection_(IsReflection(context.method())),
        request_id_(RequestId(Header(context, "x-request-id"))),
        traceparent_(Traceparent(Header(context, "traceparent"))),
        memory_(std::in_place, dispatcher.memory()) {
    record_.method = method_ != nullptr ? method_->name : reflection_ ? "Reflection" : "Unknown";
  }

  ~Reactor() override {
    memory_.reset();
    dispatcher_.Remove(this);
  }

  void Begin() {
    self_ = shared_from_this();
    context_.AddInitialMetadata("x-request-id", request_id_);
    absl::Status status = dispatcher_.Admit(Header(context_, "authorization"));
    if (method_ == nullptr && !reflection_)
      status.Update(absl::UnimplementedError("this server has no such method"));
    if (status.ok()) status = memory_->Reserve(kCallBytes);
    const std::lock_guard lock(mutex_);
    dispatcher_.Add(self_);
    status.ok() ? Receive() : End(status);
  }

  void CheckClock(absl::Time now) override {
    const std::lock_guard lock(mutex_);
    if (now - waiting_since_ > options_.stall_timeout) {
      End(absl::DeadlineExceededError(
          "the stream stalled for longer than the server's stall-timeout of " +
          absl::FormatDuration(options_.stall_timeout)));
    } else if (now - started_ > options_.time_limit) {
      End(absl::DeadlineExceededError("the call ran for longer than the server's time-limit of " +
                                      absl::FormatDuration(options_.time_limit)));
    } else if (small_work_ && small_work_->Elapsed() > kSmallWork) {
      stop_work_ = true;
    }
  }

  void Abort(const absl::Status& status) override {
    const std::lock_guard lock(mutex_);
    End(status);
  }

  void OnReadDone(bool ok) override {
    std::unique_lock lock(mutex_);
    if (ended_) return;
    waiting_since_ = absl::InfiniteFuture();
    // A read also fails when the caller has gone, and then the request may be incomplete.
    if (!ok && context_.IsCancelled()) return End(CallerGone());
    if (const absl::Status status = ok ? Keep() : absl::OkStatus(); !status.ok())
      return End(status);
    if (reflection_) return ok ? AnswerReflection() : End(absl::OkStatus());
    ok && method_->framing == Method::kPieces ? Receive() : Enqueue(WeightBySize(), lock);
  }

  void OnWriteDone(bool ok) override {
    const std::lock_guard lock(mutex_);
    writing_ = false;
    if (ended_) return;
    waiting_since_ = absl::InfiniteFuture();
    if (!ok) return End(CallerGone());
    reflection_ ? Receive() : SendNext();
  }

  void OnCancel() override {
    const std::lock_guard lock(mutex_);
    if (!ended_) End(CallerGone());
  }

  void OnDone() override {
    std::shared_ptr<Reactor> last;
    const std::lock_guard lock(mutex_);
    done_ = true;
    last = std::move(self_);
  }

 private:
  // A caller's own timer fires a moment before ours, and arrives as a cancellation.
  absl::Status CallerGone() const {
    const bool late =
        context_.deadline() <= std::chrono::system_clock::now() + std::chrono::milliseconds(20);
    return late ? absl::DeadlineExceededError("the caller's deadline passed")
                : absl::CancelledError("the call was cancelled");
  }

  void Receive() {
    waiting_since_ = absl::Now();
    StartRead(&incoming_);
  }

  // Copies the message out of gRPC's buffers, whose quota is for messages still arriving.
  absl::Status Keep() {
    const size_t size = incoming_.Length();
    request_bytes_ += size;
    if (size > options_.max_message_bytes)
      return LimitError("max-message-bytes", options_.max_message_bytes, "bytes in one message");
    if (request_bytes_ > options_.max_request_bytes)
      return LimitError("max-request-bytes", options_.max_request_bytes, "bytes");
    RETURN_IF_ERROR(memory_->Reserve(size + kMessageBytes));
    std::vector<grpc::Slice> slices;
    if (!incoming_.Dump(&slices).ok())
      return absl::InvalidArgumentError("the message cannot be read");
    try {
      std::string& message = inbox_.emplace_back();
      message.reserve(size);
      for (const grpc::Slice& slice : slices)
        message.append(reinterpret_cast<const char*>(slice.begin()), slice.size());
    } catch (const std::bad_alloc&) {
      return OverloadError("it is out of memory");
    }
    incoming_.Clear();
    return absl::OkStatus();
  }

  void AnswerReflection() {
    absl::StatusOr<std::string> answer = Reflect(inbox_.back());
    inbox_.clear();
    if (!answer.ok()) return End(answer.status());
    outbox_.push_back(*std::move(answer));
    SendNext();
  }

  Weight WeightBySize() const {
    if (method_->name == "Solve" && request_bytes_ <= kTinyRequestBytes) return Weight::kTiny;
    return method_->cost_follows_size && request_bytes_ <= kSmallRequestBytes ? Weight::kSmall
                                                                              : Weight::kLarge;
  }

  // Releases the lock, since the work may run at once.
  void Enqueue(Weight weight, std::unique_lock<std::mutex>& lock) {
    Lane::Task task = {&stop_work_, [this, weight] { Work(weight); },
                       [self = shared_from_this()] { self->Reply(); }};
    queued_since_ = absl::Now();
    lock.unlock();
    if (const absl::Status status = dispatcher_.Submit(weight, std::move(task)); !status.ok())
      Abort(status);
  }

  void StopWaiting() {
    if (queued_since_)
      record_.queued += std::max(absl::Now() - *queued_since_, absl::Nanoseconds(1));
    queued_since_.reset();
  }

  void Work(Weight weight) {
    {
      const std::lock_guard lock(mutex_);
      if (ended_) return;
      StopWaiting();
      if (weight == Weight::kSmall) small_work_.emplace();
    }
    const absl::Time begun = absl::Now();
    Call call{.limits = options_.limits, .solved = options_.solved};
    call.execution = {weight == Weight::kLarge ? dispatcher_.ThreadShare() : 1, &stop_work_,
                      [this](size_t bytes) { return memory_->Reserve(bytes); }};
    call.progress = [this](uint64_t done, uint64_t total) { SendProgress(done, total); };
    answer_ = Exchange(
        *method_, weight == Weight::kSmall ? std::vector(inbox_) : std::exchange(inbox_, {}), call);
    worked_ = std::max(absl::Now() - begun, absl::Nanoseconds(1));
    size_ = call.size;
  }

  void Reply() {
    std::unique_lock lock(mutex_);
    small_work_.reset();
    if (ended_) return;
    // CheckClock() stopped a small request that turned out to be slow.
    if (stop_work_.exchange(false) && !answer_.ok()) return Enqueue(Weight::kLarge, lock);
    record_.worked = worked_;
    record_.size = size_;
    if (!answer_.ok()) return End(answer_.status());
    for (std::string& message : *answer_) outbox_.push_back(std::move(message));
    answered_ = true;
    SendNext();
  }

  // Progress is skipped, not queued, while the caller is slow to read.
  void SendProgress(uint64_t done, uint64_t total) {
    const absl::Time now = absl::Now();
    const std::lock_guard lock(mutex_);
    if (ended_ || writing_ || (now - last_progress_ < kProgressInterval && done < total)) return;
    last_progress_ = now;
    outbox_.push_back(ProgressMessage(done, total));
    SendNext();
  }

  void SendNext() {
    if (writing_ || outbox_.empty()) return;
    outgoing_ = ToBuffer(std::move(outbox_.front()));
    outbox_.pop_front();
    writing_ = true;
    waiting_since_ = absl::Now();
    if (!answered_ || !outbox_.empty()) return StartWrite(&outgoing_);
    Record(absl::OkStatus());
    StartWriteAndFinish(&outgoing_, {}, grpc::Status::OK);
  }

  void End(const absl::Status& status) {
    if (done_) return;
    // A status queues behind a message that the caller is not reading; only a reset frees the call.
    if (writing_ && (ended_ || absl::Now() - waiting_since_ > options_.stall_timeout))
      context_.TryCancel();
    if (ended_) return;
    stop_work_ = true;
    outbox_.clear();
    Record(status);
    // Tells gRPC's own retry policy to give up.
    if (ExceededLimit(status)) context_.AddTrailingMetadata("grpc-retry-pushback-ms", "-1");
    const WireError error = ToWireError(status);
    Finish({static_cast<grpc::StatusCode>(error.code), error.message, error.details});
  }

  // Comes before the status is sent, so that a caller who then scrapes sees their call.
  void Record(const absl::Status& status) {
    ended_ = true;
    StopWaiting();
    record_.status = status;
    record_.duration = absl::Now() - started_;
    dispatcher_.metrics().Record(record_);
    const auto millis = [](absl::Duration time) {
      return absl::ToInt64Microseconds(time) / 1000.0;
    };
    dispatcher_.log().Write(absl::IsInternal(status) ? Log::kError : Log::kInfo, "call",
                            {{"method", record_.method},
                             {"code", absl::StatusCodeToString(status.code())},
                             {"request_id", request_id_},
                             {"traceparent", traceparent_},
                             {"peer", context_.peer()},
                             {"duration_ms", millis(record_.duration)},
                             {"queue_ms", millis(record_.queued)},
                             {"request_bytes", static_cast<double>(request_bytes_)},
                             {"agents", static_cast<double>(record_.size.agents)},
                             {"contracts", static_cast<double>(record_.size.contracts)},
                             {"limit", ExceededLimit(status).value_or("")}});
  }

  grpc::GenericCallbackServerContext& context_;
  Dispatcher& dispatcher_;
  const Server::Options& options_;
  const Method* const method_;
  const bool reflection_;
  const std::string request_id_, traceparent_;
  const absl::Time started_ = absl::Now();
  std::optional<MemoryBudget::Share> memory_;  // Thread-safe, and set until destruction.
  std::atomic<bool> stop_work_ = false;

  // These are the worker's alone once the call is queued.
  std::vector<std::string> inbox_;
  absl::Duration worked_;
  absl::StatusOr<std::vector<std::string>> answer_;
  MarketSize size_;

  std::mutex mutex_;
  std::shared_ptr<Reactor> self_;
  grpc::ByteBuffer incoming_, outgoing_;

  std::deque<std::string> outbox_;
  size_t request_bytes_ = 0;
  std::optional<absl::Time> queued_since_;
  std::optional<CpuStopwatch> small_work_;  // Set while a worker of the small lane has the call.
  absl::Time waiting_since_ = absl::InfiniteFuture();  // On the caller, to send or to read.
  absl::Time last_progress_ = absl::InfinitePast();
  bool writing_ = false, answered_ = false, ended_ = false, done_ = false;
  CallRecord record_;
};

}  // namespace

grpc::ServerGenericBidiReactor* StartCall(grpc::GenericCallbackServerContext& context,
                                          Dispatcher& dispatcher) {
  const auto reactor = std::make_shared<Reactor>(context, dispatcher);
  reactor->Begin();
  return reactor.get();
}

}  // namespace slotmatch
