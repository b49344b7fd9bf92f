#include "server/wire/split.h"

#include "protocol/wire_fields.h"

namespace slotmatch {
namespace {

using google::protobuf::FieldDescriptor;

// Responses pack only varints, which may be cut after any byte below 0x80.
void SplitVarints(absl::string_view bytes, size_t size,
                  absl::FunctionRef<void(absl::string_view)> emit) {
  while (!bytes.empty()) {
    size_t cut = std::min(size, bytes.size());
    while ((bytes[cut - 1] & 0x80) != 0) ++cut;
    emit(bytes.substr(0, cut));
    bytes.remove_prefix(cut);
  }
}

}  // namespace

void SplitMessage(absl::string_view bytes, const google::protobuf::Descriptor& type, size_t size,
                  absl::FunctionRef<void(absl::string_view)> emit) {
  if (bytes.size() <= size) return emit(bytes);
  const char* unsent = bytes.begin();
  const auto flush = [&](const char* end) {
    if (end > unsent) emit({unsent, static_cast<size_t>(end - unsent)});
    unsent = end;
  };
  WireField field;
  for (const char* start = unsent; TakeField(bytes, field); start = bytes.begin()) {
    if (static_cast<size_t>(bytes.begin() - unsent) <= size) continue;
    flush(start);
    if (static_cast<size_t>(bytes.begin() - start) <= size || field.type != WireField::kBytes)
      continue;
    const FieldDescriptor& descriptor = *type.FindFieldByNumber(field.number);
    const auto emit_wrapped = [&](absl::string_view part) {
      emit(WrapAsField(field.number, part));
    };
    if (descriptor.is_packed()) {
      SplitVarints(field.payload, size, emit_wrapped);
    } else if (descriptor.message_type() != nullptr && !descriptor.is_repeated()) {
      SplitMessage(field.payload, *descriptor.message_type(), size, emit_wrapped);
    } else {
      flush(bytes.begin());
    }
    unsent = bytes.begin();
  }
  flush(bytes.end());
}

}  // namespace slotmatch
