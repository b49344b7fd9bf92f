#include "client/render/json.h"

#include "google/protobuf/util/json_util.h"

namespace slotmatch {

absl::StatusOr<std::string> ToJson(const google::protobuf::Message& message, bool indented) {
  google::protobuf::util::JsonPrintOptions options;
  options.add_whitespace = indented;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = true;
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!status.ok())
    return absl::InternalError("cannot print the response as JSON: " + status.ToString());
  return json;
}

}  // namespace slotmatch
