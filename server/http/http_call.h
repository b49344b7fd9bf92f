#ifndef SLOTMATCH_SERVER_HTTP_HTTP_CALL_H_
#define SLOTMATCH_SERVER_HTTP_HTTP_CALL_H_

#include <functional>
#include <string>

#include "server/admission/passage.h"
#include "server/http/connect.h"

namespace slotmatch {

// The Passage of one HTTP request. Its methods do nothing once the call has ended.
class HttpCall final : public Passage {
 public:
  // Called once, on any thread, perhaps from within these methods. It must not call them.
  using Respond = std::function<void(HttpResponse)>;

  HttpCall(Dispatcher& dispatcher, const RequestHead& head, Route route, std::string peer,
           Respond respond);

  // Each of these returns whether the call still wants its body.
  bool Begin(const RequestHead& head);
  bool AddBody(absl::string_view bytes);
  void EndBody();

  // The request is malformed, or its sender has gone. Neither needs Begin() to have been called.
  void Refuse(const absl::Status& status) { Abort(status); }
  void Abandon() { Abort(CallerGone(deadline_)); }

 private:
  absl::StatusOr<Messages> Answer(Inbox request, Call& call) override;
  void Write(std::string message, bool last) override;
  void Finish(const absl::Status& status) override;

  absl::Status Keep(absl::string_view bytes);
  void Deliver(HttpResponse response);

  const Route route_;
  const absl::Time deadline_;
  const std::optional<uint64_t> content_length_;
  Respond respond_;
  uint64_t received_ = 0;
  size_t room_ = 0;  // In the last part of the body.
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_HTTP_HTTP_CALL_H_
