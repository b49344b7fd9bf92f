#include "protocol/error_details.h"

#include <algorithm>

#include "core/base/limit.h"
#include "core/base/violations.h"
#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"

namespace slotmatch {
namespace {

constexpr size_t kMostErrorBytes = 6500;

// The message is sent percent-encoded, and the details in base 64.
size_t WireSize(const WireError& error) {
  const size_t escaped = std::ranges::count_if(
      error.message, [](unsigned char c) { return c < ' ' || c > '~' || c == '%'; });
  return error.message.size() + 2 * escaped + error.details.size() * 4 / 3;
}

WireError WithDetails(const absl::Status& status, const Violations& violations) {
  google::rpc::Status details;
  details.set_code(static_cast<int>(status.code()));
  details.set_message(std::string(status.message()));
  if (!violations.kept().empty()) {
    google::rpc::BadRequest bad_request;
    for (const Violation& violation : violations.kept()) {
      auto& out = *bad_request.add_field_violations();
      out.set_field(violation.field);
      out.set_description(violation.description);
    }
    details.add_details()->PackFrom(bad_request);
  } else if (absl::IsResourceExhausted(status)) {
    const std::optional<std::string> limit = ExceededLimit(status);
    google::rpc::ErrorInfo info;
    info.set_domain("slotmatch");
    info.set_reason(limit ? "LIMIT_EXCEEDED" : "OVERLOADED");
    if (limit) (*info.mutable_metadata())["limit"] = *limit;
    details.add_details()->PackFrom(info);
    if (!limit) {
      google::rpc::RetryInfo retry;
      retry.mutable_retry_delay()->set_nanos(100'000'000);
      details.add_details()->PackFrom(retry);
    }
  }
  return {status.code(), details.message(),
          details.details().empty() ? "" : details.SerializeAsString()};
}

}  // namespace

absl::Status OverloadError(absl::string_view cause) {
  return absl::ResourceExhaustedError(
      absl::StrCat("the server is overloaded: ", cause, "; retry later"));
}

WireError ToWireError(const absl::Status& status) {
  Violations violations = Violations::FromStatus(status);
  WireError error = WithDetails(status, violations);
  while (WireSize(error) > kMostErrorBytes && !violations.kept().empty()) {
    violations.DropLast();
    error = WithDetails(violations.ToStatus(), violations);
  }
  return error;
}

absl::Status FromWireError(const WireError& error) {
  absl::Status status(error.code, error.message);
  google::rpc::Status details;
  if (status.ok() || !details.ParseFromString(error.details)) return status;
  for (const google::protobuf::Any& detail : details.details()) {
    if (google::rpc::BadRequest bad_request; detail.UnpackTo(&bad_request)) {
      Violations violations;
      for (const auto& each : bad_request.field_violations())
        violations.Add(each.field(), each.description());
      violations.ToStatus().ForEachPayload([&](absl::string_view type, const absl::Cord& payload) {
        status.SetPayload(type, payload);
      });
    } else if (google::rpc::ErrorInfo info;
               detail.UnpackTo(&info) && info.metadata().contains("limit")) {
      status.SetPayload(kLimitPayload, absl::Cord(info.metadata().at("limit")));
    }
  }
  return status;
}

}  // namespace slotmatch
