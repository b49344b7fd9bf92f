#include "server/http/connect.h"

#include <algorithm>
#include <array>
#include <new>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "core/base/limit.h"
#include "core/base/status_macros.h"
#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"
#include "protocol/error_details.h"
#include "protocol/json/reader.h"
#include "protocol/json/writer.h"
#include "server/admission/headers.h"
#include "server/http/json_text.h"
#include "server/wire/exchange.h"

namespace slotmatch {
namespace {

// Where HTTP has a status for a fault, it is used in place of the code's usual one.
constexpr absl::string_view kHttpStatusPayload = "slotmatch/http-status",
                            kHttpHeaderPayload = "slotmatch/http-header";

absl::Status WithHttp(absl::Status status, int http_status, absl::string_view header = "") {
  status.SetPayload(kHttpStatusPayload, absl::Cord(absl::AlphaNum(http_status).Piece()));
  if (!header.empty()) status.SetPayload(kHttpHeaderPayload, absl::Cord(header));
  return status;
}

absl::Status WrongVerb(absl::string_view allowed) {
  return WithHttp(absl::UnimplementedError(absl::StrCat("this path takes only ", allowed)), 405,
                  absl::StrCat("Allow: ", allowed));
}

absl::Status ReadContentType(const RequestHead& head, Route& route) {
  const std::string header = absl::AsciiStrToLower(
      absl::StrReplaceAll(head.content_type, {{" ", ""}, {"\t", ""}, {"\"", ""}}));
  const std::vector<absl::string_view> parts = absl::StrSplit(header, ';');
  const auto other_charset = [](absl::string_view part) {
    return absl::StartsWith(part, "charset=") && part != "charset=utf-8" && part != "charset=utf8";
  };
  route.content_type = parts[0] == kProtoType ? kProtoType : kJsonType;
  if (parts[0] == route.content_type && std::ranges::none_of(parts, other_charset))
    return absl::OkStatus();
  return WithHttp(
      absl::InvalidArgumentError(absl::StrCat("Content-Type is ", Quote(head.content_type),
                                              "; send ", kJsonType, " in UTF-8, or ", kProtoType)),
      415, absl::StrCat("Accept-Post: ", kJsonType, ", ", kProtoType));
}

absl::Status ReadTimeout(const RequestHead& head, Route& route) {
  if (head.timeout_ms.empty()) return absl::OkStatus();
  int64_t millis = 0;
  if (head.timeout_ms.size() > 10 || !std::ranges::all_of(head.timeout_ms, absl::ascii_isdigit) ||
      !absl::SimpleAtoi(head.timeout_ms, &millis)) {
    return absl::InvalidArgumentError(absl::StrCat("Connect-Timeout-Ms is ", Quote(head.timeout_ms),
                                                   ", not a whole number of up to 10 digits"));
  }
  route.timeout = absl::Milliseconds(millis);
  return millis > 0 ? absl::OkStatus()
                    : absl::DeadlineExceededError("the caller's deadline passed");
}

absl::Status ReadCall(const RequestHead& head, Route& route) {
  if (route.method == nullptr) {
    return WithHttp(absl::UnimplementedError(absl::StrCat("this server has no such method; GET ",
                                                          kOpenApiPath, " lists them")),
                    404);
  }
  if (route.method->framing != Method::kUnary) {
    return absl::UnimplementedError(
        absl::StrCat(route.method->name, " streams, so only the gRPC port serves it"));
  }
  if (head.verb != "POST") return WrongVerb("POST");
  RETURN_IF_ERROR(ReadContentType(head, route));
  if (!head.content_encoding.empty() &&
      !absl::EqualsIgnoreCase(head.content_encoding, "identity")) {
    return WithHttp(absl::UnimplementedError(
                        "compressed requests are refused; the only Content-Encoding is identity"),
                    501, "Accept-Encoding: identity");
  }
  if (!head.protocol_version.empty() && head.protocol_version != "1") {
    return absl::InvalidArgumentError(
        absl::StrCat("Connect-Protocol-Version is ", Quote(head.protocol_version), ", not 1"));
  }
  return ReadTimeout(head, route);
}

// A detail's fields, for callers who have no Protobuf to decode its `value` with.
std::string DetailAsJson(const google::protobuf::Any& detail) {
  std::vector<std::string> items;
  if (google::rpc::BadRequest bad; detail.UnpackTo(&bad)) {
    for (const auto& each : bad.field_violations()) {
      items.push_back(absl::StrCat(R"({"field":)", JsonText(each.field()), R"(,"description":)",
                                   JsonText(each.description()), "}"));
    }
    return absl::StrCat(R"({"field_violations":[)", absl::StrJoin(items, ","), "]}");
  }
  if (google::rpc::ErrorInfo info; detail.UnpackTo(&info)) {
    for (const auto& [key, value] : info.metadata())
      items.push_back(absl::StrCat(JsonText(key), ":", JsonText(value)));
    return absl::StrCat(R"({"reason":)", JsonText(info.reason()), R"(,"domain":)",
                        JsonText(info.domain()), R"(,"metadata":{)", absl::StrJoin(items, ","),
                        "}}");
  }
  if (google::rpc::RetryInfo retry; detail.UnpackTo(&retry)) {
    return absl::StrCat(R"({"retry_delay":")", retry.retry_delay().seconds(), ".",
                        absl::Dec(retry.retry_delay().nanos() / 1'000'000, absl::kZeroPad3),
                        "s\"}");
  }
  return "{}";
}

std::string DetailsAsJson(const std::string& serialized_status) {
  google::rpc::Status status;
  if (!status.ParseFromString(serialized_status)) return "";
  std::vector<std::string> items;
  for (const google::protobuf::Any& detail : status.details()) {
    std::string value = absl::Base64Escape(detail.value());
    std::erase(value, '=');
    items.push_back(absl::StrCat(
        R"({"type":)", JsonText(detail.type_url().substr(detail.type_url().rfind('/') + 1)),
        R"(,"value":")", value, R"(","debug":)", DetailAsJson(detail), "}"));
  }
  return absl::StrJoin(items, ",");
}

absl::string_view ReasonPhrase(int status) {
  static constexpr std::pair<int, absl::string_view> kPhrases[] = {
      {200, "OK"},
      {400, "Bad Request"},
      {401, "Unauthorized"},
      {404, "Not Found"},
      {405, "Method Not Allowed"},
      {415, "Unsupported Media Type"},
      {429, "Too Many Requests"},
      {431, "Request Header Fields Too Large"},
      {500, "Internal Server Error"},
      {501, "Not Implemented"},
      {503, "Service Unavailable"},
      {504, "Gateway Timeout"}};
  for (const auto& [number, phrase] : kPhrases) {
    if (number == status) return phrase;
  }
  return "Error";
}

}  // namespace

Route RouteOf(const RequestHead& head) {
  Route route{.method = MethodAt(head.path),
              .openapi = head.path == kOpenApiPath,
              .health = head.path == kHealthPath};
  if (!route.openapi && !route.health) {
    route.fault = ReadCall(head, route);
  } else if (head.verb != "GET" && head.verb != "HEAD") {
    route.fault = WrongVerb("GET, HEAD");
  }
  return route;
}

absl::StatusOr<std::string> ExchangeBodies(const Route& route, Inbox request, Call& call) try {
  const bool json = route.content_type == kJsonType;
  if (request.message_count() == 0) request.StartMessage();
  if (json) {
    ASSIGN_OR_RETURN(const std::string wire,
                     JsonToWire(request.message(0), "request",
                                *route.method->request.GetDescriptor(), call.execution));
    // The text is freed first, and the copy is seldom the larger.
    const size_t freed = std::exchange(request, {}).message(0).size();
    RETURN_IF_ERROR(call.execution.Reserve(wire.size() - std::min(wire.size(), freed)));
    request = {wire};
  }
  ASSIGN_OR_RETURN(std::vector<std::string> messages,
                   Exchange(*route.method, std::move(request), call));
  if (!json) return std::move(messages[0]);
  ASSIGN_OR_RETURN(std::string body,
                   WireToJson(messages[0], *route.method->response.GetDescriptor(),
                              {.indented = false}, call.execution));
  if (body.size() == body.capacity()) RETURN_IF_ERROR(call.execution.Reserve(2 * body.size()));
  body += '\n';
  return body;
} catch (const std::bad_alloc&) {
  return OverloadError("it is out of memory");
}

std::string HttpResponse::Head(bool keep_alive) const {
  return absl::StrCat("HTTP/1.1 ", status, " ", ReasonPhrase(status),
                      "\r\nContent-Type: ", content_type, "\r\nContent-Length: ", body.size(),
                      "\r\n", headers, keep_alive ? "" : "Connection: close\r\n", "\r\n");
}

ConnectCode ConnectCodeOf(absl::StatusCode code) {
  static constexpr std::array<ConnectCode, 17> kCodes = {{{"ok", 200},
                                                          {"canceled", 499},
                                                          {"unknown", 500},
                                                          {"invalid_argument", 400},
                                                          {"deadline_exceeded", 504},
                                                          {"not_found", 404},
                                                          {"already_exists", 409},
                                                          {"permission_denied", 403},
                                                          {"resource_exhausted", 429},
                                                          {"failed_precondition", 400},
                                                          {"aborted", 409},
                                                          {"out_of_range", 400},
                                                          {"unimplemented", 501},
                                                          {"internal", 500},
                                                          {"unavailable", 503},
                                                          {"data_loss", 500},
                                                          {"unauthenticated", 401}}};
  return kCodes.at(static_cast<size_t>(code));
}

HttpResponse ErrorResponse(const absl::Status& status) {
  const WireError error = ToWireError(status);
  const ConnectCode code = ConnectCodeOf(error.code);
  HttpResponse response{.status = code.http_status};
  if (const auto number = status.GetPayload(kHttpStatusPayload))
    response.status = std::stoi(std::string(*number));
  if (const auto header = status.GetPayload(kHttpHeaderPayload))
    response.headers = std::string(*header) + "\r\n";
  if (ExceededLimit(status) == "http-header-bytes") response.status = 431;
  if (absl::IsUnauthenticated(status)) response.headers = "WWW-Authenticate: Bearer\r\n";
  // It is how a caller who reads no details tells overload from a limit.
  if (absl::IsUnavailable(status) || (absl::IsResourceExhausted(status) && !ExceededLimit(status)))
    response.headers = "Retry-After: 1\r\n";
  const std::string details = DetailsAsJson(error.details);
  response.body =
      absl::StrCat(R"({"code":")", code.name, R"(","message":)", JsonText(error.message),
                   details.empty() ? "" : R"(,"details":[)" + details + "]", "}\n");
  return response;
}

}  // namespace slotmatch
