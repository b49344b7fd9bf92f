#include "protocol/json/writer.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "google/protobuf/struct.pb.h"
#include "protocol/json/buffer.h"
#include "protocol/json/schema.h"
#include "protocol/wire_fields.h"

namespace slotmatch {
namespace json {
namespace {

[[noreturn]] void CannotPrint(absl::string_view cause) {
  throw Stopped{absl::InternalError(absl::StrCat("cannot print the response as JSON: ", cause))};
}

constexpr std::array<bool, 256> kIsPlainByte = [] {
  std::array<bool, 256> table{};
  for (int c = ' '; c < 0x7F; ++c) table[c] = c != '"' && c != '\\' && c != '<' && c != '>';
  return table;
}();

// Controls, and the characters that format text invisibly or that end a line in JavaScript.
bool IsEscaped(uint32_t code) {
  static constexpr std::pair<uint32_t, uint32_t> kRanges[] = {
      {0, 0x9F},          {0xAD, 0xAD},       {0x600, 0x603},    {0x6DD, 0x6DD},
      {0x70F, 0x70F},     {0x17B4, 0x17B5},   {0x200B, 0x200F},  {0x2028, 0x202E},
      {0x2060, 0x2064},   {0x206A, 0x206F},   {0xFEFF, 0xFEFF},  {0xFFF9, 0xFFFB},
      {0x1D173, 0x1D17A}, {0xE0001, 0xE0001}, {0xE0020, 0xE007F}};
  for (const auto& [first, last] : kRanges) {
    if (code <= last) return code >= first;
  }
  return false;
}

// Appends the first character of `text`, which is not a plain byte, and returns its length.
size_t AppendCharacter(absl::string_view text, Buffer& out) {
  constexpr absl::string_view kRaw = "\"\\\b\t\n\f\r", kLetters = "\"\\btnfr";
  if (const size_t at = kRaw.find(text[0]); at != absl::string_view::npos) {
    out.Append('\\');
    out.Append(kLetters[at]);
    return 1;
  }
  const auto lead = static_cast<uint8_t>(text[0]);
  const size_t length = std::max(1, std::countl_one(lead));
  const absl::string_view character = text.substr(0, length);
  if (!IsUtf8(character)) CannotPrint("a text is not UTF-8");
  uint32_t code = length == 1 ? lead : lead & (0x7FU >> length);
  for (const char c : character.substr(1)) code = code << 6 | (c & 0x3F);
  const auto escape = [&](uint32_t unit) {
    out.Append("\\u");
    for (int shift = 12; shift >= 0; shift -= 4) out.Append("0123456789abcdef"[unit >> shift & 15]);
  };
  if (!IsEscaped(code)) {
    out.Append(character);
  } else if (code < 0x10000) {
    escape(code);
  } else {
    escape(0xD800 + ((code - 0x10000) >> 10));
    escape(0xDC00 + (code & 0x3FF));
  }
  return length;
}

void AppendText(absl::string_view text, Buffer& out) {
  out.Append('"');
  while (!text.empty()) {
    size_t plain = 0;
    while (plain < text.size() && kIsPlainByte[static_cast<uint8_t>(text[plain])]) ++plain;
    out.Append(text.substr(0, plain));
    text.remove_prefix(plain);
    if (!text.empty()) text.remove_prefix(AppendCharacter(text, out));
  }
  out.Append('"');
}

template <typename T>
void AppendInteger(T value, Buffer& out) {
  char* at = out.Room(24);
  out.EndAt(std::to_chars(at, at + 24, value).ptr);
}

// Fifteen digits, or seventeen where those would read back as another number.
void AppendDouble(double value, Buffer& out) {
  if (std::isnan(value)) return out.Append("\"NaN\"");
  if (std::isinf(value)) return out.Append(value > 0 ? "\"Infinity\"" : "\"-Infinity\"");
  if (value != 0 && std::abs(value) < 1e15 && value == std::trunc(value))
    return AppendInteger(static_cast<int64_t>(value), out);
  char* at = out.Room(32);
  char* end = std::to_chars(at, at + 32, value, std::chars_format::general, 15).ptr;
  double read = 0;
  std::from_chars(at, end, read);
  if (read != value) end = std::to_chars(at, at + 32, value, std::chars_format::general, 17).ptr;
  out.EndAt(end);
}

void AppendValue(absl::string_view bytes, Buffer& out) {
  using google::protobuf::Value;
  WireField kind;
  if (!TakeField(bytes, kind) || kind.number == Value::kNullValueFieldNumber) {
    out.Append("null");
  } else if (kind.number == Value::kNumberValueFieldNumber) {
    AppendDouble(std::bit_cast<double>(kind.integer), out);
  } else if (kind.number == Value::kStringValueFieldNumber) {
    AppendText(kind.payload, out);
  } else if (kind.number == Value::kBoolValueFieldNumber) {
    out.Append(kind.integer != 0 ? "true" : "false");
  } else {
    CannotPrint("a value is not a scalar");
  }
}

void AppendScalar(const Field& field, const WireField& value, Buffer& out) {
  switch (field.kind) {
    case Kind::kString:
      return AppendText(value.payload, out);
    case Kind::kUint32:
      return AppendInteger(static_cast<uint32_t>(value.integer), out);
    case Kind::kInt32:
      return AppendInteger(static_cast<int32_t>(value.integer), out);
    case Kind::kSint32:
      return AppendInteger(static_cast<int32_t>(value.integer >> 1 ^ (0 - (value.integer & 1))),
                           out);
    case Kind::kInt64:
      return AppendText(absl::AlphaNum(static_cast<int64_t>(value.integer)).Piece(), out);
    case Kind::kUint64:
      return AppendText(absl::AlphaNum(value.integer).Piece(), out);
    case Kind::kBool:
      return out.Append(value.integer != 0 ? "true" : "false");
    case Kind::kDouble:
      return AppendDouble(std::bit_cast<double>(value.integer), out);
    case Kind::kBytes:
      return AppendText(absl::Base64Escape(value.payload), out);
    case Kind::kValue:
      return AppendValue(value.payload, out);
    case Kind::kEnum: {
      const auto number = static_cast<int>(value.integer);
      const auto* named = field.descriptor->enum_type()->FindValueByNumber(number);
      return named != nullptr ? AppendText(named->name(), out) : AppendInteger(number, out);
    }
    default:
      CannotPrint(absl::StrCat("field ", field.name, " has an unsupported type"));
  }
}

}  // namespace
}  // namespace json

// A message that is not an entry of a list stays open until a later field comes, since the next
// piece may add to it.
class JsonPrinter::State {
 public:
  State(const json::Type& type, JsonStyle style, Execution execution)
      : root_(type), style_(style), execution_(std::move(execution)), out_(execution_) {}

  json::Buffer& out() { return out_; }

  void Add(absl::string_view piece) {
    if (open_.empty()) OpenMessage(root_);
    Write(piece, 0);
  }

  void Finish() {
    Add("");
    CloseMessage(0);
    if (style_.indented) out_.Append('\n');
  }

 private:
  using Field = json::Field;

  struct Open {
    const Field *begin, *next, *end;  // Its fields. Those from `next` are still to come.
    const Field* current = nullptr;   // The last one printed, if it may be added to.
  };

  void NewLine() {
    if (!style_.indented) return;
    char* at = out_.Room(depth_ + 1);
    *at = '\n';
    out_.EndAt(std::fill_n(at + 1, depth_, ' '));
  }

  void OpenBracket(char bracket) {
    out_.Append(bracket);
    ++depth_;
    is_empty_ = true;
  }

  void CloseBracket(char bracket) {
    --depth_;
    if (!std::exchange(is_empty_, false)) NewLine();
    out_.Append(bracket);
  }

  void StartEntry() {
    if (!std::exchange(is_empty_, false)) out_.Append(',');
    NewLine();
  }

  void Colon() {
    out_.Append(':');
    if (style_.indented) out_.Append(' ');
  }

  void Key(const Field& field) {
    StartEntry();
    out_.Append('"');
    out_.Append(style_.camel_case ? field.camel_name : field.name);
    out_.Append('"');
    Colon();
  }

  void OpenMessage(const json::Type& type) {
    OpenBracket('{');
    const Field* fields = type.fields.data();
    open_.push_back({fields, fields, fields + type.fields.size()});
  }

  void CloseMessage(size_t level) {
    MoveOn(level, UINT32_MAX);
    open_.pop_back();
    CloseBracket('}');
  }

  // Closes the current field, and prints the defaults of those before `number`.
  void MoveOn(size_t level, uint32_t number) {
    if (const Field* field = std::exchange(open_[level].current, nullptr))
      field->repeated ? CloseBracket(field->is_map ? '}' : ']') : CloseMessage(level + 1);
    for (Open& open = open_[level]; open.next != open.end && open.next->number < number;) {
      const Field& field = *open.next++;
      if (!field.printed_at_default) continue;
      Key(field);
      field.repeated ? out_.Append(field.is_map ? "{}" : "[]")
                     : json::AppendScalar(field, {}, out_);
    }
  }

  void Write(absl::string_view bytes, size_t level) {
    for (WireField value; !bytes.empty();) {
      if (!TakeField(bytes, value)) json::CannotPrint("it is not valid Protobuf");
      const Field* field = open_[level].current;
      if (field == nullptr || field->number != value.number) field = Start(level, value);
      if (field == nullptr) continue;
      field->repeated ? WriteEntries(*field, value) : Write(value.payload, level + 1);
    }
  }

  // Returns the field if it is now open, and `value` is still to be printed.
  const Field* Start(size_t level, const WireField& value) {
    const Open& open = open_[level];
    const auto is_it = [&](const Field& each) { return each.number == value.number; };
    const Field* field = std::find_if(open.next, open.end, is_it);
    if (field == open.end) {
      if (std::any_of(open.begin, open.next, is_it))
        json::CannotPrint("its fields are out of order");
      return nullptr;  // A newer server may send fields that this program does not know.
    }
    MoveOn(level, value.number);
    ++open_[level].next;
    if (field->kind == json::Kind::kValue && !field->repeated && value.payload.empty())
      return nullptr;
    Key(*field);
    if (field->repeated) {
      OpenBracket(field->is_map ? '{' : '[');
    } else if (field->message != nullptr) {
      OpenMessage(*field->message);
    } else {
      json::AppendScalar(*field, value, out_);
      return nullptr;
    }
    return open_[level].current = field;
  }

  void WriteEntries(const Field& field, const WireField& value) {
    if (execution_.Cancelled()) json::Require(execution_.Check());
    if (field.packed && value.type == WireField::kBytes) return WritePacked(field, value.payload);
    StartEntry();
    if (field.is_map) return WriteMapEntry(field.message->fields[1], value.payload);
    if (field.message == nullptr) return json::AppendScalar(field, value, out_);
    const size_t level = open_.size();
    OpenMessage(*field.message);
    Write(value.payload, level);
    CloseMessage(level);
  }

  void WritePacked(const Field& field, absl::string_view bytes) {
    for (WireField value; !bytes.empty();) {
      if (field.kind == json::Kind::kDouble && bytes.size() >= 8) {
        google::protobuf::io::CodedInputStream::ReadLittleEndian64FromArray(
            reinterpret_cast<const uint8_t*>(bytes.data()), &value.integer);
        bytes.remove_prefix(8);
      } else if (field.kind == json::Kind::kDouble || !TakeVarint(bytes, value.integer)) {
        json::CannotPrint("it is not valid Protobuf");
      }
      StartEntry();
      json::AppendScalar(field, value, out_);
    }
  }

  void WriteMapEntry(const Field& value_field, absl::string_view entry) {
    WireField key, value;
    for (WireField part; TakeField(entry, part);)
      (part.number == value_field.number ? value : key) = part;
    json::AppendText(key.payload, out_);
    Colon();
    json::AppendScalar(value_field, value, out_);
  }

  const json::Type& root_;
  const JsonStyle style_;
  const Execution execution_;
  json::Buffer out_;
  std::vector<Open> open_;
  size_t depth_ = 0;
  bool is_empty_ = false;  // Nothing follows the last opening bracket yet.
};

JsonPrinter::JsonPrinter(const google::protobuf::Descriptor& type, JsonStyle style,
                         Execution execution)
    : state_(std::make_unique<State>(json::TypeOf(type), style, std::move(execution))) {}

JsonPrinter::~JsonPrinter() = default;

absl::StatusOr<absl::string_view> JsonPrinter::Add(absl::string_view piece) {
  return json::Guarded([&]() -> absl::StatusOr<absl::string_view> {
    state_->out().Truncate(0);
    state_->Add(piece);
    return state_->out().view();
  });
}

absl::StatusOr<absl::string_view> JsonPrinter::Finish() {
  return json::Guarded([&]() -> absl::StatusOr<absl::string_view> {
    state_->out().Truncate(0);
    state_->Finish();
    return state_->out().view();
  });
}

absl::StatusOr<std::string> WireToJson(absl::string_view bytes,
                                       const google::protobuf::Descriptor& type, JsonStyle style,
                                       const Execution& execution) {
  return json::Guarded([&]() -> absl::StatusOr<std::string> {
    JsonPrinter::State state(json::TypeOf(type), style, execution);
    state.Add(bytes);
    state.Finish();
    return state.out().Take();
  });
}

absl::StatusOr<std::string> ToJson(const google::protobuf::Message& message, JsonStyle style) {
  std::string bytes;
  if (!message.SerializeToString(&bytes))
    return absl::InternalError("cannot print the response as JSON: it is over 2 GiB");
  return WireToJson(bytes, *message.GetDescriptor(), style);
}

}  // namespace slotmatch
