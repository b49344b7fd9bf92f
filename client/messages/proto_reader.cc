#include "client/messages/proto_reader.h"

#include <algorithm>
#include <atomic>
#include <climits>
#include <future>
#include <thread>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "google/protobuf/io/tokenizer.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "google/protobuf/stubs/logging.h"
#include "google/protobuf/text_format.h"
#include "protocol/wire_fields.h"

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
    if (AttributeValueMap* attributes = MutableAttributes(message, field)) {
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

// Moves the agent blocks of a serialized market to `blocks`, and returns its other fields. If any
// field is not a sized one, as all of a Market's are, it moves nothing.
absl::string_view SplitOffBlocks(absl::string_view bytes, std::vector<absl::string_view>& blocks,
                                 std::string& rest) {
  for (absl::string_view unread = bytes; !unread.empty();) {
    const char* start = unread.begin();
    WireField field;
    if (!TakeField(unread, field) || field.type != WireField::kBytes) {
      blocks.clear();
      return bytes;
    }
    if (field.number == v1::Market::kAgentBlocksFieldNumber) {
      blocks.push_back(field.payload);
    } else {
      rest.append(start, unread.begin());
    }
  }
  return rest;
}

// Nearly all of a large market is blocks, so several threads share them.
bool ParseInParallel(absl::string_view bytes, v1::Market& market) {
  std::vector<absl::string_view> blocks;
  std::string storage;
  const absl::string_view rest = SplitOffBlocks(bytes, blocks, storage);
  if (!market.ParseFromArray(rest.data(), static_cast<int>(rest.size()))) return false;
  std::vector<v1::AgentBlock*> targets(blocks.size());
  for (v1::AgentBlock*& target : targets) target = market.add_agent_blocks();
  std::atomic<size_t> next = 0;
  const auto work = [&] {
    for (size_t i = next++; i < blocks.size(); i = next++) {
      if (!targets[i]->ParseFromArray(blocks[i].data(), static_cast<int>(blocks[i].size())))
        return false;
    }
    return true;
  };
  std::vector<std::future<bool>> helpers;
  const size_t threads =
      std::min<size_t>({std::thread::hardware_concurrency(), 8, bytes.size() >> 20});
  // Deferred, if no thread can be started.
  while (helpers.size() + 1 < threads)
    helpers.push_back(std::async(std::launch::async | std::launch::deferred, work));
  bool parsed = work();
  for (std::future<bool>& helper : helpers) parsed &= helper.get();
  return parsed;
}

}  // namespace

AttributeValueMap* MutableAttributes(pb::Message& message, const pb::FieldDescriptor* field) {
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

absl::Status ParseBinary(absl::string_view bytes, absl::string_view name, v1::Market& market) {
  if (bytes.size() > INT_MAX) return TooLarge(name);
  const pb::LogSilencer quiet;
  if (!ParseInParallel(bytes, market)) {
    return absl::InvalidArgumentError(
        absl::StrCat(name, ": not a binary market, or damaged or cut short"));
  }
  return CheckNothingLost(market, name);
}

bool HasAgentBlocks(absl::string_view bytes) {
  for (WireField field;
       TakeField(bytes, field) && field.number != v1::Market::kAgentsFieldNumber;) {
    if (field.number == v1::Market::kAgentBlocksFieldNumber) return true;
  }
  return false;
}

absl::StatusOr<std::vector<absl::string_view>> ParseAllButBlocks(absl::string_view bytes,
                                                                 absl::string_view name,
                                                                 v1::Market& market) {
  if (bytes.size() > INT_MAX) return TooLarge(name);
  std::vector<absl::string_view> blocks;
  std::string storage;
  RETURN_IF_ERROR(ParseBinary(SplitOffBlocks(bytes, blocks, storage), name, market));
  return blocks;
}

}  // namespace slotmatch
