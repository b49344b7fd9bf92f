// Reads proto3 JSON strictly. Protobuf's own parser gives no line numbers, accepts duplicate keys
// and flattens nested lists, which would turn a tie into a strict order.
//
// A whole number may stand for a string, digit for digit. A google.protobuf.Value must be a scalar.
// A fault is INVALID_ARGUMENT, and gives `name`, the line, the column and the field's path.

#ifndef SLOTMATCH_PROTOCOL_JSON_READER_H_
#define SLOTMATCH_PROTOCOL_JSON_READER_H_

#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/base/execution.h"
#include "google/protobuf/message.h"

namespace slotmatch {

// Takes the entries of one list of messages as they are read, so that they are never all held.
struct JsonDiversion {
  const google::protobuf::FieldDescriptor* list = nullptr;
  // Gets a serialized entry, which lasts until it returns. False ends the read with ABORTED.
  std::function<bool(absl::string_view entry)> take;
};

// The serialized message of `type` that `text` spells. It is safe on any bytes: it builds no
// message, reserves the memory that it takes, and stops when cancelled.
absl::StatusOr<std::string> JsonToWire(absl::string_view text, absl::string_view name,
                                       const google::protobuf::Descriptor& type,
                                       const Execution& execution = {},
                                       const JsonDiversion& diversion = {});

// Fills the empty `message`, which can take 50 times the memory of `text`.
absl::Status ParseJson(absl::string_view text, absl::string_view name,
                       google::protobuf::Message& message, const JsonDiversion& diversion = {});

}  // namespace slotmatch

#endif  // SLOTMATCH_PROTOCOL_JSON_READER_H_
