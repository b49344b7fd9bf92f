#include "server/grpc/reactor.h"

#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "server/admission/headers.h"
#include "server/admission/passage.h"
#include "server/grpc/lingering_close.h"
#include "server/grpc/reflection.h"
#include "server/wire/exchange.h"

namespace slotmatch {
namespace {

// How long an upload may be silent before a status that waits for its end is sent anyway.
constexpr absl::Duration kUploadPause = absl::Seconds(2);

absl::string_view Metadata(const grpc::CallbackServerContext& context, const char* name) {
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

// gRPC owns a reactor until OnDone(). Once `finished_` is set, no operation is started.
class Reactor final : public grpc::ServerGenericBidiReactor, public Passage {
 public:
  Reactor(grpc::GenericCallbackServerContext& context, Dispatcher& dispatcher)
      : Passage(dispatcher, {.protocol = "grpc",
                             .method = MethodAt(context.method()),
                             .reflection = IsReflection(context.method()),
                             .request_id = Metadata(context, "x-request-id"),
                             .traceparent = Metadata(context, "traceparent"),
                             .peer = context.peer()}),
        context_(context),
        dispatcher_(dispatcher),
        reflection_(IsReflection(context.method())) {}

  void Begin() {
    self_ = shared_from_this();
    const Lock lock(mutex_);
    const absl::Status status =
        Admit(Metadata(context_, "authorization"),
              method() != nullptr || reflection_
                  ? absl::OkStatus()
                  : absl::UnimplementedError("this server has no such method"));
    status.ok() ? Receive() : End(status);
  }

  void OnReadDone(bool ok) override {
    Lock lock(mutex_);
    reading_ = false;
    upload_over_ = !ok;
    got_message_ |= ok;
    if (ended() || queued_) return Discard();
    StopAwaitingCaller();
    // A read also fails when the caller has gone, and then the request may be incomplete.
    if (!ok && context_.IsCancelled()) return Abandon();
    if (const absl::Status status = ok ? Keep() : absl::OkStatus(); !status.ok())
      return End(status);
    if (reflection_) return ok ? AnswerReflection() : End(absl::OkStatus());
    if (ok && method()->framing == Method::kPieces) return Receive();
    queued_ = true;
    Discard();
    Enqueue(lock, true);
  }

  void OnWriteDone(bool ok) override {
    const Lock lock(mutex_);
    if (!ok && !ended()) Abandon();
    Written();
    if (reflection_ && !ended()) Receive();
  }

  void OnCancel() override {
    const Lock lock(mutex_);
    Abandon();
  }

  void OnDone() override {
    std::shared_ptr<Passage> last;
    const Lock lock(mutex_);
    done_ = true;
    last = std::move(self_);
  }

 private:
  absl::StatusOr<Messages> Answer(Inbox request, Call& call) override {
    return Exchange(*method(), std::move(request), call);
  }

  void Write(std::string message, bool last) override {
    // Headers commit a call, which gRPC's retry policies then leave alone (gRFC A6). So there are
    // none until there is something to answer.
    if (!std::exchange(wrote_, true)) context_.AddInitialMetadata("x-request-id", request_id());
    outgoing_ = ToBuffer(std::move(message));
    finished_ = last && upload_over_;
    if (finished_) {
      LingeringClose::NoteAnswer(peer());
      return StartWriteAndFinish(&outgoing_, {}, grpc::Status::OK);
    }
    StartWrite(&outgoing_);
    if (last) Finish(absl::OkStatus());
  }

  // With a status that comes before the upload's end, gRPC resets the stream, and HAProxy then
  // passes on the reset alone. So the rest of the upload is read and dropped first, for a while.
  // That goes for answers too: Node.js ends its upload a moment after its one message.
  void Finish(const absl::Status& status) override {
    status_ = status;
    if (reflection_) return SendStatus();
    const absl::Time now = absl::Now();
    discard_until_ = now + std::min(options().stall_timeout, (deadline() - now) / 2);
    if (absl::IsDeadlineExceeded(status))
      discard_until_ = std::min(discard_until_, now + kUploadPause);
    Discard();
  }

  void Reset() override {
    if (!done_) context_.TryCancel();
  }

  void Tick(absl::Time now) override {
    if (finished_) return;
    if (ended()) {
      // A lone message may be large, and we cannot see it arriving.
      const bool stream =
          got_message_ || method() == nullptr || method()->framing == Method::kPieces;
      if (now > discard_until_ || (stream && now - read_since_ > kUploadPause) ||
          dispatcher_.refusing())
        SendStatus();
    } else if (IsIdleReflection() &&
               (now - read_since_ > options().stall_timeout ||
                now - opened_ > options().time_limit || dispatcher_.leaving())) {
      End(absl::OkStatus());
    }
  }

  absl::Time deadline() const {
    const auto time = context_.deadline();
    return time == std::chrono::system_clock::time_point::max() ? absl::InfiniteFuture()
                                                                : absl::FromChrono(time);
  }

  // Tools keep such a stream open in case they have another question, so its end is no failure.
  bool IsIdleReflection() const { return reflection_ && !writing(); }

  void Abandon() {
    upload_over_ = true;
    if (ended()) return SendStatus();
    End(IsIdleReflection() ? absl::OkStatus() : CallerGone(deadline()));
  }

  void Read() {
    reading_ = true;
    read_since_ = absl::Now();
    StartRead(&incoming_);
  }

  void Receive() {
    if (!reflection_) AwaitCaller();
    Read();
  }

  // Reads on to the end of the upload, and then sends the status if there is one.
  void Discard() {
    if (reading_) return;
    incoming_.Clear();
    if (!upload_over_ && !finished_) return Read();
    if (ended()) SendStatus();
  }

  // Copies the message out of gRPC's buffers, whose quota is for messages still arriving.
  absl::Status Keep() {
    const size_t size = incoming_.Length();
    RETURN_IF_ERROR(CheckSize(size, size));
    RETURN_IF_ERROR(MakeRoom(size, true));
    std::vector<grpc::Slice> slices;
    if (!incoming_.Dump(&slices).ok())
      return absl::InvalidArgumentError("the message cannot be read");
    for (const grpc::Slice& slice : slices)
      Append({reinterpret_cast<const char*>(slice.begin()), slice.size()});
    incoming_.Clear();
    return absl::OkStatus();
  }

  void AnswerReflection() {
    absl::StatusOr<std::string> answer = Reflect(std::string(inbox().message(0)));
    inbox() = {};
    answer.ok() ? Send(*std::move(answer), false) : End(answer.status());
  }

  void SendStatus() {
    if (std::exchange(finished_, true)) return;
    LingeringClose::NoteAnswer(peer());
    context_.AddTrailingMetadata("x-request-id", request_id());
    // Tells gRPC's own retry policy to give up.
    if (ExceededLimit(status_)) context_.AddTrailingMetadata("grpc-retry-pushback-ms", "-1");
    const WireError error = ToWireError(status_);
    grpc::ServerGenericBidiReactor::Finish(
        {static_cast<grpc::StatusCode>(error.code), error.message, error.details});
  }

  grpc::GenericCallbackServerContext& context_;
  const Dispatcher& dispatcher_;
  const bool reflection_;
  const absl::Time opened_ = absl::Now();
  std::shared_ptr<Passage> self_;
  grpc::ByteBuffer incoming_, outgoing_;
  absl::Status status_;  // Set when the call ends, and sent when it is finished.
  absl::Time read_since_, discard_until_;
  bool reading_ = false, got_message_ = false, upload_over_ = false;
  bool queued_ = false, wrote_ = false, finished_ = false, done_ = false;
};

}  // namespace

grpc::ServerGenericBidiReactor* StartCall(grpc::GenericCallbackServerContext& context,
                                          Dispatcher& dispatcher) {
  const auto reactor = std::make_shared<Reactor>(context, dispatcher);
  reactor->Begin();
  return reactor.get();
}

}  // namespace slotmatch
