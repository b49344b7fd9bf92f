// Prints proto3 JSON as Protobuf's own printer does, many times faster and without holding the
// whole. Fields at their default are printed too, so that `"stable": false` is there to be read;
// but a field that a message gained after 1.0 is printed only when it is set.

#ifndef SLOTMATCH_PROTOCOL_JSON_WRITER_H_
#define SLOTMATCH_PROTOCOL_JSON_WRITER_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/execution.h"
#include "google/protobuf/message.h"

namespace slotmatch {

struct JsonStyle {
  bool indented = true;     // A line for each value, and a line end after the last.
  bool camel_case = false;  // In place of the proto's own field names.
};

// Prints one message that arrives in pieces, whose merge it is.
class JsonPrinter {
 public:
  explicit JsonPrinter(const google::protobuf::Descriptor& type, JsonStyle style = {},
                       Execution execution = {});
  ~JsonPrinter();

  // Each returns the next part of the text, which lasts until the next call. A piece is serialized,
  // and may add to the last field so far or set later ones, as the parts of a serialized message
  // do.
  absl::StatusOr<absl::string_view> Add(absl::string_view piece);
  absl::StatusOr<absl::string_view> Finish();

 private:
  class State;
  friend absl::StatusOr<std::string> WireToJson(absl::string_view,
                                                const google::protobuf::Descriptor&, JsonStyle,
                                                const Execution&);

  std::unique_ptr<State> state_;
};

// Prints a message as Protobuf serializes it. Reserves its memory, and stops when cancelled.
absl::StatusOr<std::string> WireToJson(absl::string_view bytes,
                                       const google::protobuf::Descriptor& type,
                                       JsonStyle style = {}, const Execution& execution = {});

absl::StatusOr<std::string> ToJson(const google::protobuf::Message& message, JsonStyle style = {});

}  // namespace slotmatch

#endif  // SLOTMATCH_PROTOCOL_JSON_WRITER_H_
