#include "protocol/json/reader.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "core/base/line_and_column.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/base/violations.h"
#include "google/protobuf/struct.pb.h"
#include "protocol/json/buffer.h"
#include "protocol/json/schema.h"
#include "protocol/wire_fields.h"
#include "rapidjson/error/en.h"
#include "rapidjson/memorystream.h"
#include "rapidjson/reader.h"

namespace slotmatch {
namespace json {
namespace {

using google::protobuf::Value;
using google::protobuf::io::CodedOutputStream;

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

bool IsText(absl::string_view text) {
  char all = 0;
  for (const char c : text) all |= c;
  return (all & 0x80) == 0 || IsUtf8(text);
}

// Writes the wire format in one pass, although a field's size comes before its content.
class WireBuilder : public Buffer {
 public:
  using Buffer::Buffer;

  void Varint(uint64_t value) {
    auto* at = reinterpret_cast<uint8_t*>(Room(10));
    EndAt(reinterpret_cast<char*>(CodedOutputStream::WriteVarint64ToArray(value, at)));
  }
  void Double(double value) {
    auto* at = reinterpret_cast<uint8_t*>(Room(8));
    EndAt(reinterpret_cast<char*>(
        CodedOutputStream::WriteLittleEndian64ToArray(std::bit_cast<uint64_t>(value), at)));
  }
  void Tag(uint32_t number, WireField::Type type) { Varint(number << 3 | type); }
  void Text(uint32_t number, absl::string_view text) {
    Tag(number, WireField::kBytes);
    Varint(text.size());
    Append(text);
  }

  // Starts a sized field, and returns where its content begins.
  size_t Open(uint32_t number) {
    Tag(number, WireField::kBytes);
    Append('\0');
    return size();
  }
  void Close(size_t begin) {
    const size_t length = size() - begin;
    if (length >= 0x80) {
      const size_t more = CodedOutputStream::VarintSize64(length) - 1;
      EndAt(Room(more) + more);
      std::memmove(data() + begin + more, data() + begin, length);
    }
    CodedOutputStream::WriteVarint64ToArray(length, reinterpret_cast<uint8_t*>(data() + begin - 1));
  }
};

// The keys given so far in a map. Most maps have a few, and then nothing is allocated or hashed.
class KeySet {
 public:
  void Clear() {
    count_ = 0;
    if (!others_.empty()) others_ = {};
  }

  // False if the key is there already.
  bool Insert(absl::string_view key) {
    const auto used = first_.begin() + count_;
    if (std::find(first_.begin(), used, key) != used) return false;
    if (count_ == kFew) return others_.emplace(key).second;
    if (count_ == first_.size()) first_.emplace_back();
    if (first_[count_] != key) first_[count_].assign(key.data(), key.size());
    ++count_;
    return true;
  }

 private:
  static constexpr size_t kFew = 16;

  std::vector<std::string> first_;
  size_t count_ = 0;
  absl::flat_hash_set<std::string> others_;
};

// Turns RapidJSON's events into a serialized message. Each event returns false to stop at a fault.
class Transcoder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Transcoder> {
 public:
  Transcoder(absl::string_view text, const rapidjson::MemoryStream& stream, const Type& root,
             const Execution& execution, const JsonDiversion& diversion)
      : text_(text),
        stream_(stream),
        root_(root),
        execution_(execution),
        diversion_(diversion),
        key_memory_(execution),
        wire_(execution) {}

  bool Null() { return Scalar(Token::kNull, "null"); }
  bool Bool(bool value) { return Scalar(Token::kFlag, value ? "true" : "false"); }
  bool RawNumber(const char* text, size_t size, bool) {
    return Scalar(Token::kNumber, {text, size});
  }
  bool String(const char* text, size_t size, bool) { return Scalar(Token::kText, {text, size}); }

  bool StartObject() {
    at_ = end_ = stream_.Tell();
    if (execution_.Cancelled()) Require(execution_.Check());
    if (top_ == nullptr) return Push(root_, 0, 0);
    const Field& field = *top_->field;
    top_->index += top_->open;
    if (field.is_map && !top_->open) {
      keys_.Clear();
      key_bytes_ = 0;
      return top_->open = true;
    }
    if (field.kind != Kind::kMessage || field.is_map || field.repeated != top_->open)
      return Mismatch("an object");
    const size_t tag = wire_.size();
    return Push(*field.message, tag, wire_.Open(field.number));
  }

  bool Key(const char* text, size_t size, bool) {
    Advance();
    const absl::string_view key(text, size);
    if (top_->open) return MapKey(key);
    for (const Field& field : top_->type->fields) {
      if (key != field.name && key != field.camel_name) continue;
      top_->field = &field;
      for (size_t k = top_->first_seen; k < seen_.size(); ++k) {
        if (seen_[k] == &field) return Duplicate(key);
      }
      seen_.push_back(&field);
      return true;
    }
    return Unknown(key);
  }

  bool EndObject(size_t) {
    if (top_->open) return CloseField();
    const size_t tag = top_->tag, begin = top_->begin;
    seen_.resize(top_->first_seen);
    top_ = top_ == stack_.data() ? nullptr : top_ - 1;
    if (top_ == nullptr) return true;
    if (top_->field->descriptor == diversion_.list) {
      if (!diversion_.take(wire_.view().substr(begin)))
        Require(absl::AbortedError("the list's reader stopped"));
      wire_.Truncate(tag);
    } else {
      wire_.Close(begin);
    }
    return top_->open || CloseField();
  }

  bool StartArray() {
    at_ = end_ = stream_.Tell();
    if (top_ == nullptr) return Fail("expected an object, {...}, but found a list");
    const Field& field = *top_->field;
    top_->index += top_->open;
    if (!field.repeated || field.is_map) return Mismatch("a list");
    if (top_->open)
      return Fail("nested list: a list inside a list is refused, and ties are not allowed");
    if (field.packed) packed_begin_ = wire_.Open(field.number);
    return top_->open = true;
  }

  bool EndArray(size_t) {
    if (top_->field->packed) wire_.Close(packed_begin_);
    return CloseField();
  }

  // The path of the field being read, such as agents[2].id.
  std::string Path() const {
    std::string path;
    for (const Frame* frame = stack_.data();
         top_ != nullptr && frame <= top_ && frame->field != nullptr; ++frame) {
      absl::StrAppend(&path, path.empty() ? "" : ".", frame->field->name);
      if (frame->field->is_map) {
        if (frame->has_key && !key_.empty()) absl::StrAppend(&path, "[", Quote(key_), "]");
      } else if (frame->index >= 0) {
        absl::StrAppend(&path, "[", frame->index, "]");
      }
    }
    return path;
  }

  const std::string& fault() const { return fault_; }
  size_t fault_offset() const { return at_; }
  std::string TakeWire() { return wire_.Take(); }

 private:
  // A message being read, and the place within it.
  struct Frame {
    const Type* type = nullptr;
    size_t tag = 0, begin = 0;  // Where its field and its content start in `wire_`.
    size_t first_seen = 0;      // Where its fields start in `seen_`.
    const Field* field = nullptr;
    bool open = false;  // Inside the list or map that is `field`.
    bool has_key = false;
    int64_t index = -1;
  };

  bool Push(const Type& type, size_t tag, size_t begin) {
    if (top_ == &stack_.back()) return Fail("nested too deeply");
    top_ = top_ == nullptr ? stack_.data() : top_ + 1;
    *top_ = {&type, tag, begin, seen_.size()};
    return true;
  }

  bool CloseField() {
    top_->field = nullptr;
    top_->open = top_->has_key = false;
    top_->index = -1;
    return true;
  }

  // A map's values are scalars, so only one map is open at a time.
  bool MapKey(absl::string_view key) {
    key_bytes_ += 96 + 2 * key.size();
    if (key_bytes_ > most_key_bytes_) {
      if (!key_memory_.Add(key_bytes_ - std::exchange(most_key_bytes_, key_bytes_)))
        Require(key_memory_.Check());
    }
    if (key_ != key) key_.assign(key.data(), key.size());
    top_->has_key = true;
    if (!IsText(key)) return NotText("key");
    return keys_.Insert(key) || Duplicate(key);
  }

  // Finds where the token that has just ended began.
  void Advance() {
    at_ = end_;
    end_ = stream_.Tell();
  }

  [[gnu::cold]] bool Fail(absl::string_view fault) {
    if (at_ != end_) at_ = std::min(end_, text_.find_first_not_of(" \t\r\n,:[]{}", at_));
    fault_ = std::string(fault);
    return false;
  }

  [[gnu::cold]] bool NotText(absl::string_view what) {
    return Fail(absl::StrCat(
        "the ", what,
        IsUtf8(text_.substr(at_, end_ - at_)) ? " has half of a surrogate pair" : " is not UTF-8"));
  }

  [[gnu::cold]] bool Duplicate(absl::string_view key) {
    return Fail(absl::StrCat("duplicate key ", Quote(key)));
  }

  [[gnu::cold]] bool Unknown(absl::string_view key) {
    std::vector<std::string> names;
    names.reserve(top_->type->fields.size());
    for (const Field& field : top_->type->fields) names.emplace_back(field.name);
    std::string hint = DidYouMean(key, names);
    if (hint.empty()) hint = absl::StrCat("; the fields here are ", absl::StrJoin(names, ", "));
    return Fail(absl::StrCat("unknown field ", Quote(key), hint));
  }

  [[gnu::cold]] bool Mismatch(absl::string_view found) {
    return Fail(absl::StrCat("expected ", Expected(), ", but found ", found));
  }

  [[gnu::cold]] bool Mismatch(Token token, absl::string_view text) {
    return Mismatch(token == Token::kText ? Quote(text) : std::string(text.substr(0, 100)));
  }

  const char* Expected() const {
    if (top_ == nullptr) return "an object, {...}";
    const Field& field = *top_->field;
    if (field.repeated && !top_->open) return field.is_map ? "an object, {...}" : "a list, [...]";
    switch (field.is_map ? field.message->fields[1].kind : field.kind) {
      case Kind::kMessage:
        return "an object, {...}";
      case Kind::kValue:
        return "a finite number, text, true, false or null";
      case Kind::kString:
        return "text in double quotes, or a whole number";
      case Kind::kBytes:
        return "base64 in double quotes";
      case Kind::kBool:
        return "true or false";
      case Kind::kEnum:
        return "the name of one of the field's values";
      case Kind::kDouble:
        return "a number";
      case Kind::kInt32:
      case Kind::kSint32:
        return "a whole number up to 2,147,483,647";
      default:
        return "a whole number in the field's range";
    }
  }

  bool Scalar(Token token, absl::string_view text) {
    Advance();
    if (top_ == nullptr) return Mismatch(token, text);
    if (execution_.Cancelled()) Require(execution_.Check());
    const Field& field = *top_->field;
    top_->index += top_->open;
    if (token == Token::kText && !IsText(text)) return NotText("text");
    if (!top_->open) {
      if (token == Token::kNull && field.kind != Kind::kValue) return CloseField();
      return !field.repeated && Store(field, token, text) ? CloseField() : Mismatch(token, text);
    }
    if (!field.is_map) return Store(field, token, text) || Mismatch(token, text);
    const size_t entry = wire_.Open(field.number);
    wire_.Text(field.message->fields[0].number, key_);
    if (!Store(field.message->fields[1], token, text)) return Mismatch(token, text);
    wire_.Close(entry);
    return true;
  }

  bool StoreValue(uint32_t number, Token token, absl::string_view text) {
    const size_t begin = wire_.Open(number);
    if (token == Token::kText) {
      wire_.Text(Value::kStringValueFieldNumber, text);
    } else if (token == Token::kNumber) {
      const std::optional<double> value = ParseAll<double>(text);
      if (!value) return false;
      wire_.Tag(Value::kNumberValueFieldNumber, WireField::kFixed64);
      wire_.Double(*value);
    } else {
      wire_.Tag(token == Token::kNull ? Value::kNullValueFieldNumber : Value::kBoolValueFieldNumber,
                WireField::kVarint);
      wire_.Varint(text[0] == 't');
    }
    wire_.Close(begin);
    return true;
  }

  template <typename T>
  bool StoreVarint(const Field& field, std::optional<T> value) {
    if (!value) return false;
    if (!field.packed) wire_.Tag(field.number, WireField::kVarint);
    const auto bits = static_cast<uint64_t>(*value);
    wire_.Varint(field.kind == Kind::kSint32 ? bits << 1 ^ (0 - (bits >> 63)) : bits);
    return true;
  }

  bool Store(const Field& field, Token token, absl::string_view text) {
    if (field.kind == Kind::kValue) return StoreValue(field.number, token, text);
    if (field.kind != Kind::kString) return StoreOther(field, token, text);
    if (token == Token::kNumber) text = WholeDigits(text);
    if (token != Token::kText && (token != Token::kNumber || text.empty())) return false;
    wire_.Text(field.number, text);
    return true;
  }

  bool StoreOther(const Field& field, Token token, absl::string_view text) {
    switch (field.kind) {
      case Kind::kBytes: {
        std::string bytes;
        if (token != Token::kText || !absl::Base64Unescape(text, &bytes)) return false;
        wire_.Text(field.number, bytes);
        return true;
      }
      case Kind::kBool:
        return (text == "true" || text == "false") &&
               StoreVarint(field, std::optional(text == "true"));
      case Kind::kEnum: {
        const auto* named = field.descriptor->enum_type()->FindValueByName(std::string(text));
        return StoreVarint(field, named != nullptr ? named->number() : ParseInteger<int>(text));
      }
      case Kind::kDouble: {
        const std::optional<double> value = ParseAll<double>(text);
        if (!value) return false;
        if (!field.packed) wire_.Tag(field.number, WireField::kFixed64);
        wire_.Double(*value);
        return true;
      }
      case Kind::kInt32:
      case Kind::kSint32:
        return StoreVarint(field, ParseInteger<int32_t>(text));
      case Kind::kUint32:
        return StoreVarint(field, ParseInteger<uint32_t>(text));
      case Kind::kInt64:
        return StoreVarint(field, ParseInteger<int64_t>(text));
      case Kind::kUint64:
        return StoreVarint(field, ParseInteger<uint64_t>(text));
      default:
        return false;
    }
  }

  absl::string_view text_;
  const rapidjson::MemoryStream& stream_;
  const Type& root_;
  const Execution& execution_;
  const JsonDiversion& diversion_;
  std::array<Frame, 32> stack_;
  Frame* top_ = nullptr;
  std::vector<const Field*> seen_;  // The fields given so far in each open message.
  std::string key_;
  KeySet keys_;
  MemoryMeter key_memory_;
  size_t key_bytes_ = 0, most_key_bytes_ = 0;  // Of the open map, and of the largest so far.
  WireBuilder wire_;
  size_t packed_begin_ = 0;
  size_t at_ = 0, end_ = 0;  // Bounds on the latest token.
  std::string fault_;
};

// The memory in which RapidJSON puts a text or a number together. RapidJSON would not notice that
// an allocation had failed.
class ReservingAllocator {
 public:
  explicit ReservingAllocator(const Execution* execution = nullptr) : execution_(execution) {}

  void* Realloc(void* memory, size_t old_size, size_t size) {
    if (execution_ != nullptr && size > old_size) Require(execution_->Reserve(size - old_size));
    void* moved = std::realloc(memory, size);
    if (moved == nullptr) throw std::bad_alloc();
    return moved;
  }
  static void Free(void* memory) { std::free(memory); }

 private:
  const Execution* execution_;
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

absl::StatusOr<std::string> Transcode(absl::string_view text, absl::string_view name,
                                      const Type& type, const Execution& execution,
                                      const JsonDiversion& diversion) {
  rapidjson::MemoryStream stream(text.data(), text.size());
  Transcoder transcoder(text, stream, type, execution, diversion);
  ReservingAllocator allocator(&execution);
  rapidjson::GenericReader<rapidjson::UTF8<>, rapidjson::UTF8<>, ReservingAllocator> reader(
      &allocator);
  // Numbers arrive as text, so that ids keep every digit and doubles are rounded correctly.
  constexpr unsigned kFlags =
      rapidjson::kParseIterativeFlag | rapidjson::kParseNumbersAsStringsFlag;
  const rapidjson::ParseResult result = reader.Parse<kFlags>(stream, transcoder);
  if (!result.IsError() && stream.Tell() == text.size()) return transcoder.TakeWire();

  size_t at = transcoder.fault_offset();
  std::string fault = transcoder.fault();
  if (fault.empty()) {
    at = result.IsError() ? result.Offset() : stream.Tell();
    fault = absl::StrCat("syntax error: ", result.IsError() ? SyntaxFault(text, at, result.Code())
                                                            : "a zero byte follows the JSON");
  }
  const std::string path = transcoder.Path(), place = LineAndColumn(text, at);
  return FieldError(path.empty() ? std::string(name) : path, absl::StrCat(place, ": ", fault),
                    absl::StrCat(name, ", ", place, ": ", path, path.empty() ? "" : ": ", fault));
}

}  // namespace
}  // namespace json

absl::StatusOr<std::string> JsonToWire(absl::string_view text, absl::string_view name,
                                       const google::protobuf::Descriptor& type,
                                       const Execution& execution, const JsonDiversion& diversion) {
  absl::ConsumePrefix(&text, "\xEF\xBB\xBF");
  return json::Guarded(
      [&] { return json::Transcode(text, name, json::TypeOf(type), execution, diversion); });
}

absl::Status ParseJson(absl::string_view text, absl::string_view name,
                       google::protobuf::Message& message, const JsonDiversion& diversion) {
  ASSIGN_OR_RETURN(const std::string wire,
                   JsonToWire(text, name, *message.GetDescriptor(), {}, diversion));
  if (wire.size() > kMostMessageBytes) {
    return absl::InvalidArgumentError(
        absl::StrCat(name, ": a message holds at most 2 GiB; keep more data as CSV tables"));
  }
  return message.ParseFromString(wire)
             ? absl::OkStatus()
             : absl::InternalError(absl::StrCat(name, ": the JSON became a malformed message"));
}

}  // namespace slotmatch
