#include "client/io/proto_reader.h"

#include <climits>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "google/protobuf/io/tokenizer.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "google/protobuf/stubs/logging.h"
#include "google/protobuf/text_format.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {
namespace {

namespace pb = google::protobuf;

class FirstError : public pb::io::ErrorCollector {
 public:
  void AddError(int line, int column, const std::string& message) override {
    if (!text.empty()) return;
    text = absl::StrCat("line ", line + 1, ", column ", column + 1, ": ",
                        Printable(message.substr(0, 300)));
  }

  std::string text;
};

// What the parser passed over in or below `message`, as ".path: cause"; "" if nothing.
std::string FindLoss(pb::Message& message) {
  const pb::Reflection* reflection = message.GetReflection();
  if (const pb::UnknownFieldSet& unknown = reflection->GetUnknownFields(message);
      !unknown.empty()) {
    return absl::StrCat(": unknown field number ", unknown.field(0).number(),
                        "; the file holds another kind of message, or is from a newer version");
  }
  const pb::Descriptor* type = message.GetDescriptor();
  for (int f = 0; f < type->field_count(); ++f) {
    const pb::FieldDescriptor* field = type->field(f);
    if (field->message_type() == nullptr) continue;
    const int size = field->is_repeated() ? reflection->FieldSize(message, field)
                                          : reflection->HasField(message, field);
    if (size == 0) continue;
    if (Attributes* attributes = MutableAttributes(message, field)) {
      // The text parser lists every entry; the map keeps only the last of each key.
      if (attributes->size() != static_cast<size_t>(size)) return ".attributes: duplicate key";
      for (auto& [key, value] : *attributes) {
        if (const std::string loss = FindLoss(value); !loss.empty()) {
          return absl::StrCat(".attributes[", Quote(key), "]", loss);
        }
      }
      continue;
    }
    for (int i = 0; i < size; ++i) {
      const std::string loss =
          FindLoss(field->is_repeated() ? *reflection->MutableRepeatedMessage(&message, field, i)
                                        : *reflection->MutableMessage(&message, field));
      if (loss.empty()) continue;
      return absl::StrCat(".", field->name(), field->is_repeated() ? absl::StrCat("[", i, "]") : "",
                          loss);
    }
  }
  return "";
}

absl::Status CheckNothingLost(pb::Message& message, absl::string_view name) {
  const std::string loss = FindLoss(message);
  if (loss.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(name, ": ", loss.substr(loss.find_first_not_of(".: "))));
}

absl::Status TooLarge(absl::string_view name) {
  return absl::InvalidArgumentError(
      absl::StrCat(name, ": Protobuf reads at most 2 GiB; keep a larger market as CSV tables"));
}

}  // namespace

Attributes* MutableAttributes(pb::Message& message, const pb::FieldDescriptor* field) {
  if (!field->is_map() || field->name() != "attributes") return nullptr;
  if (auto* it = dynamic_cast<v1::Preference*>(&message)) return it->mutable_attributes();
  if (auto* it = dynamic_cast<v1::Agent*>(&message)) return it->mutable_attributes();
  if (auto* it = dynamic_cast<v1::Branch*>(&message)) return it->mutable_attributes();
  return nullptr;
}

absl::Status ParseTextFormat(absl::string_view text, absl::string_view name, pb::Message& message) {
  if (text.size() > INT_MAX) return TooLarge(name);
  FirstError error;
  pb::TextFormat::Parser parser;
  parser.RecordErrorsTo(&error);
  parser.SetRecursionLimit(32);
  pb::io::ArrayInputStream stream(text.data(), static_cast<int>(text.size()));
  if (!parser.Parse(&stream, &message) || !error.text.empty()) {
    return absl::InvalidArgumentError(absl::StrCat(name, ", ", error.text));
  }
  return CheckNothingLost(message, name);
}

absl::Status ParseBinary(absl::string_view bytes, absl::string_view name, pb::Message& message) {
  if (bytes.size() > INT_MAX) return TooLarge(name);
  const pb::LogSilencer quiet;
  if (!message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    return absl::InvalidArgumentError(
        absl::StrCat(name, ": not a binary ", message.GetTypeName(), ", or damaged or cut short"));
  }
  return CheckNothingLost(message, name);
}

}  // namespace slotmatch
