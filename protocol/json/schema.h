// What the reader and the writer need of Protobuf's descriptors, in a form that is quick to
// consult.

#ifndef SLOTMATCH_PROTOCOL_JSON_SCHEMA_H_
#define SLOTMATCH_PROTOCOL_JSON_SCHEMA_H_

#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"
#include "google/protobuf/descriptor.h"

namespace slotmatch::json {

enum class Kind {
  kMessage,
  kValue,  // A google.protobuf.Value that is a scalar.
  kString,
  kBytes,
  kBool,
  kEnum,
  kDouble,
  kInt32,
  kSint32,
  kUint32,
  kInt64,
  kUint64,
  kUnsupported,  // Floats, fixed-width numbers and sint64, which the API does not use.
};

struct Type;

struct Field {
  const google::protobuf::FieldDescriptor* descriptor = nullptr;
  absl::string_view name, camel_name;
  uint32_t number = 0;
  Kind kind = Kind::kUnsupported;
  const Type* message = nullptr;  // For kMessage. A map's has the key and the value.
  bool repeated = false, is_map = false, packed = false;
  bool printed_at_default = false;
};

struct Type {
  std::vector<Field> fields;  // By ascending number.
};

// Lives as long as the program. Thread-safe.
const Type& TypeOf(const google::protobuf::Descriptor& descriptor);

}  // namespace slotmatch::json

#endif  // SLOTMATCH_PROTOCOL_JSON_SCHEMA_H_
