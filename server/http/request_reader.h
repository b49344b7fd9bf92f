#ifndef SLOTMATCH_SERVER_HTTP_REQUEST_READER_H_
#define SLOTMATCH_SERVER_HTTP_REQUEST_READER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace slotmatch {

// What we keep of a request's first line and headers.
struct RequestHead {
  std::string verb, path;  // The path has no query.
  std::string authorization, content_type, content_encoding, expect;
  std::string protocol_version, timeout_ms, request_id, traceparent;
  std::optional<uint64_t> content_length;
  bool http_1_1 = true, keep_alive = false;
};

// Reads one HTTP/1.x request from bytes as they arrive, with Boost.Beast's parser. It keeps nothing
// of the body, and does no input or output.
class RequestReader {
 public:
  // Bounds the head, and also a chunk's header and the trailers.
  static constexpr size_t kMostHeadBytes = size_t{16} << 10;

  RequestReader();
  ~RequestReader();

  // Removes the next part of the request from the front of `bytes`, and returns what that held of
  // the body. It stops at the end of the head, and at the end of the request. If it removes
  // nothing, it needs the same bytes again with more after them. An error is final.
  absl::StatusOr<absl::string_view> Take(absl::string_view& bytes);

  bool has_head() const;
  bool done() const;
  const RequestHead& head() const;

 private:
  class Parser;
  std::unique_ptr<Parser> parser_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_HTTP_REQUEST_READER_H_
