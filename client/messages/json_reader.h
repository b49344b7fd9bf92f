// Reads proto3 JSON strictly. Protobuf's own parser gives no line numbers, accepts duplicate keys
// and flattens nested lists, which would turn a tie into a strict order.

#ifndef SLOTMATCH_CLIENT_MESSAGES_JSON_READER_H_
#define SLOTMATCH_CLIENT_MESSAGES_JSON_READER_H_

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/message.h"

namespace slotmatch {

// Fills the empty `message` from UTF-8 `text`. A whole number may stand for a string, digit for
// digit. A google.protobuf.Value must be a scalar. An error gives `name`, the line, the column
// and the field's path.
absl::Status ParseJson(absl::string_view text, absl::string_view name,
                       google::protobuf::Message& message);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_MESSAGES_JSON_READER_H_
