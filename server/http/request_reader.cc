#include "server/http/request_reader.h"

#include <array>
#include <boost/beast/http/basic_parser.hpp>
#include <limits>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/limit.h"

namespace slotmatch {
namespace {

namespace http = boost::beast::http;

constexpr std::array<std::pair<absl::string_view, std::string RequestHead::*>, 8> kKeptHeaders = {{
    {"authorization", &RequestHead::authorization},
    {"content-type", &RequestHead::content_type},
    {"content-encoding", &RequestHead::content_encoding},
    {"expect", &RequestHead::expect},
    {"connect-protocol-version", &RequestHead::protocol_version},
    {"connect-timeout-ms", &RequestHead::timeout_ms},
    {"x-request-id", &RequestHead::request_id},
    {"traceparent", &RequestHead::traceparent},
}};

absl::Status Malformed(absl::string_view cause) {
  return absl::InvalidArgumentError(absl::StrCat("the request is not HTTP/1.1: ", cause));
}

// A target may be a whole URL, as it is when sent to a proxy (RFC 9112, section 3.2.2).
absl::string_view PathOfTarget(absl::string_view target) {
  target = target.substr(0, target.find('?'));
  for (const absl::string_view scheme : {"http://", "https://"}) {
    if (absl::StartsWithIgnoreCase(target, scheme))
      return target.substr(std::min(target.size(), target.find('/', scheme.size())));
  }
  return target;
}

}  // namespace

class RequestReader::Parser final : public http::basic_parser<true> {
 public:
  Parser() {
    header_limit(kMostHeadBytes);
    body_limit(std::numeric_limits<uint64_t>::max());  // The door has limits with names.
  }

  absl::StatusOr<absl::string_view> Take(absl::string_view& bytes) {
    if (bytes.empty() || is_done()) return absl::string_view();
    if (!has_head_ && absl::StartsWith(bytes, "PRI * HTTP/2"))
      return Malformed("it is HTTP/2, which only the gRPC port speaks");
    if (!got_some() && bytes[0] == '\x16') return Malformed("it is TLS, and this port has none");
    const size_t room = has_head_ ? bytes.size() : kMostHeadBytes - head_bytes_;
    Error error;
    const size_t taken =
        put(boost::asio::const_buffer(bytes.data(), std::min(room, bytes.size())), error);
    bytes.remove_prefix(taken);
    if (!has_head_) head_bytes_ += taken;
    if (!fault_.ok()) return fault_;
    const bool starved = error == http::error::need_more;
    if (error == http::error::header_limit ||
        (starved && bytes.size() + (has_head_ ? 0 : head_bytes_) >= kMostHeadBytes)) {
      return LimitError("http-header-bytes", kMostHeadBytes, "bytes of headers");
    }
    if (error && !starved) return Malformed(error.message());
    if (!has_head_ && is_header_done()) {
      has_head_ = true;
      head_.keep_alive = head_.http_1_1 && keep_alive();
      if (const auto length = content_length()) head_.content_length = *length;
    }
    return std::exchange(body_, {});
  }

  bool has_head() const { return has_head_; }
  const RequestHead& head() const { return head_; }

 private:
  using Text = boost::beast::string_view;
  using Error = boost::beast::error_code;

  void on_request_impl(http::verb, Text verb, Text target, int version, Error&) override {
    head_.verb.assign(verb.data(), verb.size());
    head_.path = std::string(PathOfTarget({target.data(), target.size()}));
    head_.http_1_1 = version == 11;
  }

  void on_field_impl(http::field field, Text name_text, Text value_text, Error&) override {
    if (has_head_) return;  // A trailer.
    const absl::string_view name(name_text.data(), name_text.size()),
        value(value_text.data(), value_text.size());
    // We and a proxy before us could disagree on where such a body ends.
    if (field == http::field::transfer_encoding &&
        !(head_.http_1_1 && absl::EqualsIgnoreCase(value, "chunked"))) {
      fault_ = Malformed("the only Transfer-Encoding is chunked");
    }
    for (const auto& [kept, member] : kKeptHeaders) {
      // HTTP joins repeats with commas, so two tokens or two timeouts are not valid as one.
      if (absl::EqualsIgnoreCase(name, kept))
        absl::StrAppend(&(head_.*member), (head_.*member).empty() ? "" : ", ", value);
    }
  }

  size_t on_body_impl(Text body, Error&) override {
    body_ = {body.data(), body.size()};
    return body.size();
  }

  size_t on_chunk_body_impl(uint64_t, Text body, Error& error) override {
    return on_body_impl(body, error);
  }

  void on_response_impl(int, Text, int, Error&) override {}
  void on_header_impl(Error&) override {}
  void on_body_init_impl(const boost::optional<uint64_t>&, Error&) override {}
  void on_chunk_header_impl(uint64_t, Text, Error&) override {}
  void on_finish_impl(Error&) override {}

  RequestHead head_;
  bool has_head_ = false;
  size_t head_bytes_ = 0;
  absl::string_view body_;
  absl::Status fault_;
};

RequestReader::RequestReader() : parser_(std::make_unique<Parser>()) {}
RequestReader::~RequestReader() = default;

absl::StatusOr<absl::string_view> RequestReader::Take(absl::string_view& bytes) {
  return parser_->Take(bytes);
}

bool RequestReader::has_head() const { return parser_->has_head(); }
bool RequestReader::done() const { return parser_->is_done(); }
const RequestHead& RequestReader::head() const { return parser_->head(); }

}  // namespace slotmatch
