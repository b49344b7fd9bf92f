// Protobuf's wire format, read and written without decoding a message.

#ifndef SLOTMATCH_PROTOCOL_WIRE_FIELDS_H_
#define SLOTMATCH_PROTOCOL_WIRE_FIELDS_H_

#include <cstdint>
#include <string>

#include "absl/strings/string_view.h"
#include "google/protobuf/io/coded_stream.h"

namespace slotmatch {

// Protobuf's own bound on a message.
inline constexpr size_t kMostMessageBytes = (size_t{1} << 31) - 1024;

// The fields of every StreamRequest and StreamResponse, and of every study's response.
inline constexpr uint32_t kPieceField = 1, kFragmentField = 2, kProgressField = 1;

struct WireField {
  enum Type : uint8_t { kVarint = 0, kFixed64 = 1, kBytes = 2, kFixed32 = 5 };

  uint32_t number = 0;
  Type type = kVarint;
  absl::string_view payload;  // For kBytes.
  uint64_t integer = 0;       // For kVarint and kFixed64.
};

[[gnu::always_inline]] inline bool TakeVarint(absl::string_view& bytes, uint64_t& value) {
  if (!bytes.empty() && (bytes[0] & 0x80) == 0) [[likely]] {
    value = static_cast<uint8_t>(bytes[0]);
    bytes.remove_prefix(1);
    return true;
  }
  value = 0;
  for (size_t i = 0; i < bytes.size() && i < 10; ++i) {
    value |= uint64_t{static_cast<uint8_t>(bytes[i]) & 0x7FU} << (7 * i);
    if ((bytes[i] & 0x80) == 0) {
      bytes.remove_prefix(i + 1);
      return true;
    }
  }
  return false;
}

// Removes the first field from `bytes`. Returns false if it is malformed.
[[gnu::always_inline]] inline bool TakeField(absl::string_view& bytes, WireField& field) {
  uint64_t tag = 0, size = 0;
  if (!TakeVarint(bytes, tag) || tag >> 32 != 0) return false;
  field.number = tag >> 3;
  field.type = static_cast<WireField::Type>(tag & 7);
  if (field.type == WireField::kVarint) return TakeVarint(bytes, field.integer);
  if (field.type == WireField::kFixed64 || field.type == WireField::kFixed32) {
    size = field.type == WireField::kFixed64 ? 8 : 4;
  } else if (field.type != WireField::kBytes || !TakeVarint(bytes, size)) {
    return false;
  }
  if (size > bytes.size()) return false;
  field.payload = {bytes.data(), size};
  if (field.type == WireField::kFixed64)
    google::protobuf::io::CodedInputStream::ReadLittleEndian64FromArray(
        reinterpret_cast<const uint8_t*>(bytes.data()), &field.integer);
  bytes.remove_prefix(size);
  return true;
}

// What comes before the `size` bytes of a kBytes field.
inline std::string FieldHead(uint32_t number, size_t size) {
  std::string head;
  for (uint64_t value : {uint64_t{number} << 3 | WireField::kBytes, uint64_t{size}}) {
    for (; value >= 0x80; value >>= 7) head += static_cast<char>(value | 0x80);
    head += static_cast<char>(value);
  }
  return head;
}

// A kBytes field.
inline std::string WrapAsField(uint32_t number, absl::string_view payload) {
  std::string field = FieldHead(number, payload.size());
  field.append(payload.data(), payload.size());
  return field;
}

}  // namespace slotmatch

#endif  // SLOTMATCH_PROTOCOL_WIRE_FIELDS_H_
