#include "protocol/json/schema.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "absl/container/node_hash_map.h"

namespace slotmatch::json {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using Types = absl::node_hash_map<const Descriptor*, Type>;

// The messages that have gained fields since 1.0, each with the last number that it had then. The
// later fields are printed only when set, so a market that uses none of them keeps its output.
constexpr std::pair<absl::string_view, int> kLastOriginalField[] = {
    {"slotmatch.v1.Assignment", 5}, {"slotmatch.v1.CompactAssignments", 2},
    {"slotmatch.v1.Decision", 18},  {"slotmatch.v1.Explanation", 5},
    {"slotmatch.v1.Outcome", 6},    {"slotmatch.v1.SlotGroupOutcome", 6},
    {"slotmatch.v1.Summary", 7}};

bool IsPrintedAtDefault(const FieldDescriptor& field) {
  return !field.has_presence() && std::ranges::none_of(kLastOriginalField, [&](const auto& last) {
    return last.first == field.containing_type()->full_name() && field.number() > last.second;
  });
}

Kind KindOf(const FieldDescriptor& field) {
  switch (field.type()) {
    case FieldDescriptor::TYPE_MESSAGE:
      return field.message_type()->full_name() == "google.protobuf.Value" ? Kind::kValue
                                                                          : Kind::kMessage;
    case FieldDescriptor::TYPE_STRING:
      return Kind::kString;
    case FieldDescriptor::TYPE_BYTES:
      return Kind::kBytes;
    case FieldDescriptor::TYPE_BOOL:
      return Kind::kBool;
    case FieldDescriptor::TYPE_ENUM:
      return Kind::kEnum;
    case FieldDescriptor::TYPE_DOUBLE:
      return Kind::kDouble;
    case FieldDescriptor::TYPE_INT32:
      return Kind::kInt32;
    case FieldDescriptor::TYPE_SINT32:
      return Kind::kSint32;
    case FieldDescriptor::TYPE_UINT32:
      return Kind::kUint32;
    case FieldDescriptor::TYPE_INT64:
      return Kind::kInt64;
    case FieldDescriptor::TYPE_UINT64:
      return Kind::kUint64;
    default:
      return Kind::kUnsupported;
  }
}

const Type& AddType(const Descriptor& descriptor, Types& types) {
  const auto [entry, is_new] = types.try_emplace(&descriptor);
  Type& type = entry->second;
  if (!is_new) return type;
  for (int i = 0; i < descriptor.field_count(); ++i) {
    const FieldDescriptor& field = *descriptor.field(i);
    const Kind kind = KindOf(field);
    type.fields.push_back(
        {.descriptor = &field,
         .name = field.name(),
         .camel_name = field.json_name(),
         .number = static_cast<uint32_t>(field.number()),
         .kind = kind,
         .message = kind == Kind::kMessage ? &AddType(*field.message_type(), types) : nullptr,
         .repeated = field.is_repeated(),
         .is_map = field.is_map(),
         .packed = field.is_packed(),
         .printed_at_default = IsPrintedAtDefault(field)});
  }
  std::ranges::sort(type.fields, {}, &Field::number);
  return type;
}

}  // namespace

const Type& TypeOf(const Descriptor& descriptor) {
  static std::mutex mutex;
  static auto* const types = new Types;
  const std::lock_guard lock(mutex);
  return AddType(descriptor, *types);
}

}  // namespace slotmatch::json
