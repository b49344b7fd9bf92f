// The Connect protocol's unary calls (https://connectrpc.com/docs/protocol): what a request's head
// asks for, and how answers and errors are written.

#ifndef SLOTMATCH_SERVER_HTTP_CONNECT_H_
#define SLOTMATCH_SERVER_HTTP_CONNECT_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/http/request_reader.h"
#include "server/service/methods.h"
#include "server/wire/inbox.h"

namespace slotmatch {

inline constexpr absl::string_view kJsonType = "application/json", kProtoType = "application/proto";
inline constexpr absl::string_view kOpenApiPath = "/openapi.json", kHealthPath = "/healthz";

struct Route {
  const Method* method = nullptr;  // The RPC at the path, even if it cannot be served.
  bool openapi = false, health = false;
  absl::string_view content_type = kJsonType;  // Of the request, and so of its answer.
  absl::Duration timeout = absl::InfiniteDuration();
  absl::Status fault;  // Why it cannot be served.
};

Route RouteOf(const RequestHead& head);

// Answers a request's body, which is one message or none, with the body to send back.
absl::StatusOr<std::string> ExchangeBodies(const Route& route, Inbox request, Call& call);

struct HttpResponse {
  int status = 200;
  absl::string_view content_type = kJsonType;
  std::string headers;  // Further lines, each with its CRLF.
  std::string body;

  // The status line and headers.
  std::string Head(bool keep_alive) const;
};

// Has the code, message and details that gRPC would send.
HttpResponse ErrorResponse(const absl::Status& status);

// Connect's name for a code, and its usual HTTP status.
struct ConnectCode {
  absl::string_view name;
  int http_status;
};
ConnectCode ConnectCodeOf(absl::StatusCode code);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_HTTP_CONNECT_H_
