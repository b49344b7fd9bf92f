// Reads Protobuf's text and binary formats, refusing what Protobuf would silently drop.

#ifndef SLOTMATCH_CLIENT_MESSAGES_PROTO_READER_H_
#define SLOTMATCH_CLIENT_MESSAGES_PROTO_READER_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/message.h"
#include "google/protobuf/struct.pb.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

using AttributeValueMap = google::protobuf::Map<std::string, google::protobuf::Value>;

// The map that `field` names if it is the attributes of an agent, contract or branch, else null.
// Reflection would keep a second copy of every entry.
AttributeValueMap* MutableAttributes(google::protobuf::Message& message,
                                     const google::protobuf::FieldDescriptor* field);

// Each fills an empty message. `name` is the file's name in errors.
absl::Status ParseTextFormat(absl::string_view text, absl::string_view name,
                             google::protobuf::Message& message);
absl::Status ParseBinary(absl::string_view bytes, absl::string_view name, v1::Market& market);
// Whether a binary market's first agents are in a block.
bool HasAgentBlocks(absl::string_view bytes);
// As ParseBinary, but the agent blocks are neither decoded nor checked, and are returned instead.
absl::StatusOr<std::vector<absl::string_view>> ParseAllButBlocks(absl::string_view bytes,
                                                                 absl::string_view name,
                                                                 v1::Market& market);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_MESSAGES_PROTO_READER_H_
