#include "client/messages/json_reader.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "client/messages/proto_reader.h"
#include "client/sheets/encoding.h"
#include "core/base/text.h"
#include "google/protobuf/struct.pb.h"
#include "rapidjson/error/en.h"
#include "rapidjson/memorystream.h"
#include "rapidjson/reader.h"

namespace slotmatch {
namespace {

namespace pb = google::protobuf;
using Field = pb::FieldDescriptor;

enum class Token { kNull, kFlag, kNumber, kText };

template <typename T>
std::optional<T> ParseAll(absl::string_view text) {
  T value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

// The digits of a number such as 12 or 12.0, or "" if it is written in any other way.
absl::string_view WholeDigits(absl::string_view number) {
  const size_t end = number.find_first_not_of("-0123456789");
  if (end == absl::string_view::npos) return number;
  const bool whole =
      number[end] == '.' && number.find_first_not_of('0', end + 1) == absl::string_view::npos;
  return whole ? number.substr(0, end) : "";
}

template <typename T>
std::optional<T> ParseInteger(absl::string_view text) {
  if (const std::optional<T> exact = ParseAll<T>(WholeDigits(text))) return exact;
  const double value = ParseAll<double>(text).value_or(0.5);  // Such as 2e9.
  const bool fits = value == std::trunc(value) && std::abs(value) < 1e15 &&
                    value >= static_cast<double>(std::numeric_limits<T>::min()) &&
                    value <= static_cast<double>(std::numeric_limits<T>::max());
  return fits ? std::optional<T>(static_cast<T>(value)) : std::nullopt;
}

bool IsValue(const Field* field) { return field->message_type() == pb::Value::descriptor(); }

// Builds a message from RapidJSON's events. Each event returns false to stop at a fault.
class Builder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Builder> {
 public:
  Builder(absl::string_view text, const rapidjson::MemoryStream& stream, pb::Message& root)
      : text_(text), stream_(stream), root_(root) {}

  bool Null() { return Scalar(Token::kNull, "null"); }
  bool Bool(bool value) { return Scalar(Token::kFlag, value ? "true" : "false"); }
  bool RawNumber(const char* text, size_t size, bool) {
    return Scalar(Token::kNumber, {text, size});
  }
  bool String(const char* text, size_t size, bool) { return Scalar(Token::kText, {text, size}); }

  bool StartObject() {
    at_ = end_ = stream_.Tell();
    if (stack_.empty()) return Push(&root_);
    Frame& top = stack_.back();
    top.index += top.open;
    if (top.field->is_map() && !top.open) {
      top.attributes = MutableAttributes(*top.message, top.field);
      return top.open = true;
    }
    if (top.field->is_repeated() && !top.open) return Mismatch("an object");
    if (top.attributes != nullptr) return Mismatch("an object");
    const auto [message, field] = Target();
    if (field->message_type() == nullptr || IsValue(field)) return Mismatch("an object");
    return Push(Child(message, field));
  }

  bool Key(const char* text, size_t size, bool) {
    Advance();
    const absl::string_view key(text, size);
    Frame& top = stack_.back();
    if (top.open) {
      top.key.assign(text, size);
      if (!IsUtf8(key)) return Fail("the key has half of a surrogate pair");
      const bool repeated = top.attributes != nullptr ? top.attributes->contains(top.key)
                                                      : !top.keys.insert(top.key).second;
      return !repeated || Fail(absl::StrCat("duplicate key ", Quote(key)));
    }
    const pb::Descriptor* type = top.message->GetDescriptor();
    for (int i = 0; i < type->field_count(); ++i) {
      const Field* field = type->field(i);
      if (key != field->name() && key != field->json_name()) continue;
      top.field = field;
      for (size_t k = top.first_seen; k < seen_.size(); ++k) {
        if (seen_[k] == field) return Fail(absl::StrCat("duplicate key ", Quote(key)));
      }
      seen_.push_back(field);
      return true;
    }
    std::vector<std::string> names(type->field_count());
    for (int i = 0; i < type->field_count(); ++i) names[i] = type->field(i)->name();
    std::string hint = DidYouMean(key, names);
    if (hint.empty()) hint = absl::StrCat("; the fields here are ", absl::StrJoin(names, ", "));
    return Fail(absl::StrCat("unknown field ", Quote(key), hint));
  }

  bool EndObject(size_t) {
    if (!stack_.back().open) {
      seen_.resize(stack_.back().first_seen);
      stack_.pop_back();
      if (stack_.empty() || stack_.back().open) return true;
    }
    return CloseField();
  }

  bool StartArray() {
    at_ = end_ = stream_.Tell();
    if (stack_.empty()) return Fail("expected an object, {...}, but found a list");
    Frame& top = stack_.back();
    top.index += top.open;
    if (!top.field->is_repeated() || top.field->is_map()) return Mismatch("a list");
    if (top.open)
      return Fail("nested list: a list inside a list is refused, and ties are not allowed");
    return top.open = true;
  }

  bool EndArray(size_t) { return CloseField(); }

  // The path of the field being read, such as agents[2].id.
  std::string Path() const {
    std::string path;
    for (const Frame& frame : stack_) {
      if (frame.field == nullptr) break;
      absl::StrAppend(&path, path.empty() ? "" : ".", frame.field->name());
      if (frame.field->is_map()) {
        if (!frame.key.empty()) absl::StrAppend(&path, "[", Quote(frame.key), "]");
      } else if (frame.index >= 0) {
        absl::StrAppend(&path, "[", frame.index, "]");
      }
    }
    return path;
  }

  const std::string& fault() const { return fault_; }
  size_t fault_offset() const { return at_; }

 private:
  // A message being read, and the place within it.
  struct Frame {
    pb::Message* message = nullptr;
    size_t first_seen = 0;  // Where this message's fields start in `seen_`.
    const Field* field = nullptr;
    bool open = false;  // Inside the list or map that is `field`.
    int64_t index = -1;
    std::string key;
    AttributeMap* attributes = nullptr;  // The open map, if it can be filled without reflection.
    absl::flat_hash_set<std::string> keys;
  };

  bool Push(pb::Message* message) {
    if (stack_.size() >= 100) return Fail("nested too deeply");
    stack_.push_back({message, seen_.size()});
    return true;
  }

  bool CloseField() {
    stack_.back() = {stack_.back().message, stack_.back().first_seen};
    return true;
  }

  // Finds where the token that has just ended began.
  void Advance() {
    at_ = end_;
    end_ = stream_.Tell();
  }

  bool Fail(std::string fault) {
    if (at_ != end_) at_ = std::min(end_, text_.find_first_not_of(" \t\r\n,:[]{}", at_));
    fault_ = std::move(fault);
    return false;
  }

  bool Mismatch(absl::string_view found) {
    return Fail(absl::StrCat("expected ", Expected(), ", but found ", found));
  }

  const char* Expected() const {
    if (stack_.empty()) return "an object, {...}";
    const Frame& top = stack_.back();
    const Field* field = top.field;
    if (field->is_repeated() && !top.open) {
      return field->is_map() ? "an object, {...}" : "a list, [...]";
    }
    if (field->is_map()) field = field->message_type()->map_value();
    switch (field->cpp_type()) {
      case Field::CPPTYPE_MESSAGE:
        return IsValue(field) ? "a finite number, text, true, false or null" : "an object, {...}";
      case Field::CPPTYPE_STRING:
        return "text in double quotes, or a whole number";
      case Field::CPPTYPE_BOOL:
        return "true or false";
      case Field::CPPTYPE_ENUM:
        return "the name of one of the field's values";
      case Field::CPPTYPE_DOUBLE:
      case Field::CPPTYPE_FLOAT:
        return "a number";
      case Field::CPPTYPE_INT32:
        return "a whole number up to 2,147,483,647";
      default:
        return "a whole number in the field's range";
    }
  }

  // The message and field that the next value goes to. In a map, this adds the entry.
  std::pair<pb::Message*, const Field*> Target() {
    const Frame& top = stack_.back();
    if (!top.field->is_map()) return {top.message, top.field};
    pb::Message* entry = Child(top.message, top.field);
    Store(entry, top.field->message_type()->map_key(), Token::kText, top.key);
    return {entry, top.field->message_type()->map_value()};
  }

  static pb::Message* Child(pb::Message* message, const Field* field) {
    return field->is_repeated() ? message->GetReflection()->AddMessage(message, field)
                                : message->GetReflection()->MutableMessage(message, field);
  }

  bool Scalar(Token token, absl::string_view text) {
    Advance();
    const auto mismatch = [&] {
      return Mismatch(token == Token::kText ? Quote(text) : std::string(text.substr(0, 100)));
    };
    if (stack_.empty()) return mismatch();
    Frame& top = stack_.back();
    top.index += top.open;
    if (token == Token::kText && !IsUtf8(text))
      return Fail("the text has half of a surrogate pair");
    if (top.attributes != nullptr) {
      return StoreValue((*top.attributes)[top.key], token, text) || mismatch();
    }
    if (!top.open && token == Token::kNull && !IsValue(top.field)) return CloseField();
    if (!top.open && top.field->is_repeated()) return mismatch();
    const auto [message, field] = Target();
    if (!Store(message, field, token, text)) return mismatch();
    return top.open || CloseField();
  }

  static bool StoreValue(pb::Value& value, Token token, absl::string_view text) {
    if (token == Token::kNull) value.set_null_value(pb::NULL_VALUE);
    if (token == Token::kFlag) value.set_bool_value(text == "true");
    if (token == Token::kText) value.set_string_value(std::string(text));
    if (token != Token::kNumber) return true;
    const std::optional<double> number = ParseAll<double>(text);
    if (number) value.set_number_value(*number);
    return number.has_value();
  }

  static bool Store(pb::Message* message, const Field* field, Token token, absl::string_view text) {
    using R = pb::Reflection;
    const auto put = [&](auto value, auto set, auto add) {
      if (value)
        (message->GetReflection()->*(field->is_repeated() ? add : set))(message, field, *value);
      return value.has_value();
    };
    switch (field->cpp_type()) {
      case Field::CPPTYPE_MESSAGE:
        return IsValue(field) &&
               StoreValue(*static_cast<pb::Value*>(Child(message, field)), token, text);
      case Field::CPPTYPE_STRING:
        if (token == Token::kNumber) text = WholeDigits(text);
        return (token == Token::kText || (token == Token::kNumber && !text.empty())) &&
               put(std::optional<std::string>(text), &R::SetString, &R::AddString);
      case Field::CPPTYPE_BOOL:
        return (text == "true" || text == "false") &&
               put(std::optional(text == "true"), &R::SetBool, &R::AddBool);
      case Field::CPPTYPE_ENUM: {
        const auto* named = field->enum_type()->FindValueByName(std::string(text));
        return put(named != nullptr ? named->number() : ParseInteger<int>(text), &R::SetEnumValue,
                   &R::AddEnumValue);
      }
      case Field::CPPTYPE_DOUBLE:
        return put(ParseAll<double>(text), &R::SetDouble, &R::AddDouble);
      case Field::CPPTYPE_FLOAT:
        return put(ParseAll<float>(text), &R::SetFloat, &R::AddFloat);
      case Field::CPPTYPE_INT32:
        return put(ParseInteger<int32_t>(text), &R::SetInt32, &R::AddInt32);
      case Field::CPPTYPE_INT64:
        return put(ParseInteger<int64_t>(text), &R::SetInt64, &R::AddInt64);
      case Field::CPPTYPE_UINT32:
        return put(ParseInteger<uint32_t>(text), &R::SetUInt32, &R::AddUInt32);
      case Field::CPPTYPE_UINT64:
        return put(ParseInteger<uint64_t>(text), &R::SetUInt64, &R::AddUInt64);
    }
    return false;
  }

  absl::string_view text_;
  const rapidjson::MemoryStream& stream_;
  pb::Message& root_;
  std::vector<Frame> stack_;
  std::vector<const Field*> seen_;  // The fields given so far in each open message.
  size_t at_ = 0, end_ = 0;         // Bounds on the latest token.
  std::string fault_;
};

// Names the habits of people and of other languages that JSON forbids.
std::string SyntaxFault(absl::string_view text, size_t at, rapidjson::ParseErrorCode code) {
  const absl::string_view rest = text.substr(std::min(at, text.size()));
  if (rest.empty()) return "the file ends before the JSON does";
  if (rest[0] == '/' || rest[0] == '#') return "JSON has no comments";
  if (rest[0] == '\'' || absl::StartsWith(rest, "“")) return "JSON needs straight double quotes";
  if ((rest[0] == ']' || rest[0] == '}') &&
      absl::EndsWith(absl::StripTrailingAsciiWhitespace(text.substr(0, at)), ",")) {
    return "JSON allows no comma before a closing bracket";
  }
  if (absl::StartsWith(rest, "NaN") || absl::StartsWith(rest, "Infinity")) {
    return "numbers must be finite; write null for a missing value";
  }
  std::string fault(absl::StripSuffix(rapidjson::GetParseError_En(code), "."));
  fault[0] = absl::ascii_tolower(fault[0]);
  return fault;
}

}  // namespace

absl::Status ParseJson(absl::string_view text, absl::string_view name, pb::Message& message) {
  rapidjson::MemoryStream stream(text.data(), text.size());
  Builder builder(text, stream, message);
  // Numbers arrive as text, so that ids keep every digit and doubles are rounded correctly.
  constexpr unsigned kFlags =
      rapidjson::kParseIterativeFlag | rapidjson::kParseNumbersAsStringsFlag;
  const rapidjson::ParseResult result = rapidjson::Reader().Parse<kFlags>(stream, builder);
  if (!result.IsError() && stream.Tell() == text.size()) return absl::OkStatus();

  size_t at = builder.fault_offset();
  std::string fault = builder.fault();
  if (fault.empty()) {
    at = result.IsError() ? result.Offset() : stream.Tell();
    fault = absl::StrCat("syntax error: ", result.IsError() ? SyntaxFault(text, at, result.Code())
                                                            : "a zero byte follows the JSON");
  }
  const std::string path = builder.Path();
  return absl::InvalidArgumentError(absl::StrCat(name, ", ", LineAndColumn(text, at), ": ", path,
                                                 path.empty() ? "" : ": ", fault));
}

}  // namespace slotmatch
