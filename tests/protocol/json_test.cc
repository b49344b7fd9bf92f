// The JSON reader and printer, held against Protobuf's own on random messages of every RPC.

#include <bit>
#include <cmath>
#include <memory>
#include <random>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/message_differencer.h"
#include "gtest/gtest.h"
#include "protocol/json/reader.h"
#include "protocol/json/schema.h"
#include "protocol/json/writer.h"
#include "server/service/methods.h"
#include "server/wire/split.h"
#include "slotmatch/v1/matching_service.pb.h"

namespace slotmatch {
namespace {

namespace pb = google::protobuf;
using ::testing::HasSubstr;
using ::testing::Not;

// Sets each field with even odds, or always if it would otherwise be left out of the JSON.
class MessageFiller {
 public:
  explicit MessageFiller(uint64_t seed) : random_(seed) {}

  void Fill(pb::Message& message) {
    if (auto* value = dynamic_cast<pb::Value*>(&message)) return FillValue(*value);
    for (const json::Field& field : json::TypeOf(*message.GetDescriptor()).fields) {
      const bool needed = !field.printed_at_default && !field.descriptor->has_presence();
      if (!needed && random_() % 2 == 0) continue;
      const int count = field.repeated && !field.is_map ? 1 + random_() % 3 : 1;
      for (int i = 0; i < count; ++i) Set(message, field.descriptor);
    }
  }

 private:
  double Number() {
    const double any = std::bit_cast<double>(random_());
    const double choices[] = {std::isfinite(any) ? any : 0.5, (1 + random_() % 9999) / 100.0, -7,
                              1e15, 1.0 / 3};
    return choices[random_() % std::size(choices)];
  }

  std::string Text() {
    const std::string choices[] = {"a", "Zoë \"\\\n</script>", "李\U0001F600",
                                   std::string(200, 'x')};
    return choices[random_() % std::size(choices)];
  }

  void FillValue(pb::Value& value) {
    const int kind = random_() % 4;
    if (kind == 0) value.set_null_value(pb::NULL_VALUE);
    if (kind == 1) value.set_number_value(Number());
    if (kind == 2) value.set_string_value(Text());
    if (kind == 3) value.set_bool_value(random_() % 2 == 0);
  }

  void Set(pb::Message& message, const pb::FieldDescriptor* field) {
    using R = pb::Reflection;
    const R& reflection = *message.GetReflection();
    const auto put = [&](const auto& value, auto set, auto add) {
      (reflection.*(field->is_repeated() ? add : set))(&message, field, value);
    };
    const uint64_t bits = random_() >> random_() % 64 | 1;
    switch (field->cpp_type()) {
      case pb::FieldDescriptor::CPPTYPE_MESSAGE:
        if (field->is_map()) {
          pb::Message& entry = *reflection.AddMessage(&message, field);
          Set(entry, field->message_type()->map_key());
          return Set(entry, field->message_type()->map_value());
        }
        return Fill(field->is_repeated() ? *reflection.AddMessage(&message, field)
                                         : *reflection.MutableMessage(&message, field));
      case pb::FieldDescriptor::CPPTYPE_STRING:
        return put(Text(), &R::SetString, &R::AddString);
      case pb::FieldDescriptor::CPPTYPE_BOOL:
        return put(true, &R::SetBool, &R::AddBool);
      case pb::FieldDescriptor::CPPTYPE_ENUM:
        return put(1 + bits % 30, &R::SetEnumValue, &R::AddEnumValue);
      case pb::FieldDescriptor::CPPTYPE_DOUBLE:
        return put(Number(), &R::SetDouble, &R::AddDouble);
      case pb::FieldDescriptor::CPPTYPE_INT32:
        return put(bits, &R::SetInt32, &R::AddInt32);
      case pb::FieldDescriptor::CPPTYPE_UINT32:
        return put(bits, &R::SetUInt32, &R::AddUInt32);
      case pb::FieldDescriptor::CPPTYPE_INT64:
        return put(bits, &R::SetInt64, &R::AddInt64);
      case pb::FieldDescriptor::CPPTYPE_UINT64:
        return put(bits, &R::SetUInt64, &R::AddUInt64);
      default:
        ADD_FAILURE() << field->full_name() << " has a type that JSON is not read or printed for";
    }
  }

  std::mt19937_64 random_;
};

std::string ByProtobuf(const pb::Message& message, JsonStyle style) {
  pb::util::JsonPrintOptions options;
  options.add_whitespace = style.indented;
  options.preserve_proto_field_names = !style.camel_case;
  options.always_print_primitive_fields = true;
  std::string text;
  EXPECT_TRUE(pb::util::MessageToJsonString(message, &text, options).ok());
  return text;
}

template <typename Check>
void ForRandomMessages(const Check& check) {
  for (const Method& method : Methods()) {
    for (const pb::Message* prototype : {&method.request, &method.response}) {
      for (int seed = 0; seed < 12; ++seed) {
        const std::unique_ptr<pb::Message> message(prototype->New());
        MessageFiller(seed).Fill(*message);
        check(*message, JsonStyle{.indented = seed % 2 == 0, .camel_case = seed % 3 == 0});
      }
    }
  }
}

TEST(JsonPrinter, PrintsWhatProtobufPrints) {
  ForRandomMessages([](const pb::Message& message, JsonStyle style) {
    // Protobuf moves `optional` fields to the end, and only requests have any.
    if (message.GetDescriptor()->name().ends_with("Request")) return;
    ASSERT_EQ(ToJson(message, style).value(), ByProtobuf(message, style));
  });
}

TEST(JsonPrinter, EscapesEveryCharacterAsProtobufDoes) {
  std::string all;
  for (uint32_t code = 0; code < 0x110000; ++code) {
    if (code >= 0xD800 && code < 0xE000) continue;
    const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    all += static_cast<char>(more == 0 ? code : 0xFF80 >> more | code >> 6 * more);
    for (int i = more - 1; i >= 0; --i) all += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
  }
  v1::Contract message;
  message.set_agent(all);
  EXPECT_TRUE(ToJson(message).value() == ByProtobuf(message, {}));
}

TEST(JsonPrinter, PrintsOddValuesAsProtobufDoes) {
  v1::SimulateResponse response;
  for (const double number : {-0.0, 1e-7, 5e-324, 1e300, 123456789012345678.0, HUGE_VAL, -HUGE_VAL})
    response.add_chances()->set_probability(number);
  response.mutable_unmatched();
  EXPECT_EQ(ToJson(response).value(), ByProtobuf(response, {}));
  v1::KeyComparison hidden;
  hidden.mutable_value();
  EXPECT_EQ(ToJson(hidden).value(), ByProtobuf(hidden, {}));
}

TEST(JsonPrinter, LeavesOutLaterFieldsUnlessSet) {
  v1::Assignment seat;
  EXPECT_EQ(ToJson(seat, {.indented = false}).value(),
            R"({"agent":"","branch":"","terms":"","slot":"","choice":0})");
  seat.set_origin(v1::ORIGIN_KEPT);
  EXPECT_THAT(ToJson(seat).value(), HasSubstr(R"("origin": "ORIGIN_KEPT")"));
  EXPECT_THAT(ToJson(v1::Outcome()).value(), Not(HasSubstr("unstable")));
}

TEST(JsonPrinter, PrintsPiecesAsTheirMerge) {
  for (int seed = 0; seed < 40; ++seed) {
    v1::SolveResponse response;
    MessageFiller(seed).Fill(response);
    JsonPrinter printer(*response.GetDescriptor());
    std::string text;
    SplitMessage(response.SerializeAsString(), *response.GetDescriptor(), 1 + seed,
                 [&](absl::string_view piece) { absl::StrAppend(&text, *printer.Add(piece)); });
    absl::StrAppend(&text, *printer.Finish());
    ASSERT_EQ(text, ToJson(response).value());
  }
}

TEST(JsonPrinter, RefusesAPieceThatGoesBack) {
  v1::SolveResponse first, second;
  first.add_warnings("w");
  second.mutable_outcome()->add_unmatched_agents("a");
  JsonPrinter printer(*first.GetDescriptor());
  ASSERT_TRUE(printer.Add(first.SerializeAsString()).ok());
  EXPECT_THAT(printer.Add(second.SerializeAsString()).status().ToString(),
              HasSubstr("out of order"));
}

TEST(JsonReader, ReadsWhatProtobufPrints) {
  ForRandomMessages([](const pb::Message& message, JsonStyle style) {
    const std::unique_ptr<pb::Message> read(message.New());
    ASSERT_EQ(ParseJson(ByProtobuf(message, style), "text", *read), absl::OkStatus());
    ASSERT_TRUE(pb::util::MessageDifferencer::Equals(message, *read)) << ByProtobuf(message, style);
  });
}

absl::Status ReadAsMarket(absl::string_view text, const Execution& execution = {}) {
  return JsonToWire(text, "body", *v1::Market::descriptor(), execution).status();
}

TEST(JsonReader, RefusesBytesThatAreNotUtf8) {
  EXPECT_EQ(ReadAsMarket("{\"size\": \"\xFF\"}").message(),
            "body, line 1, column 10: size: the text is not UTF-8");
  EXPECT_THAT(ReadAsMarket(R"({"size": "\udc00"})").ToString(), HasSubstr("surrogate"));
}

TEST(JsonReader, FindsADuplicateAmongManyKeys) {
  std::string keys;
  for (int i = 0; i < 100; ++i) absl::StrAppend(&keys, "\"k", i, "\": 1, ");
  for (const char* again : {"k3", "k70"}) {
    EXPECT_THAT(ReadAsMarket(
                    absl::StrCat(R"({"agents": [{"attributes": {)", keys, "\"", again, "\": 2}}]}"))
                    .ToString(),
                HasSubstr(absl::StrCat("duplicate key \"", again, "\"")));
  }
}

TEST(JsonReader, StopsWhenMemoryIsRefusedOrTheCallIsCancelled) {
  std::string agents = R"({"agents": [{})", keys = R"({"agents": [{"attributes": {"k": 1)";
  for (int i = 0; i < 100'000; ++i) agents += ",{},{},{},{},{},{}";
  for (int i = 0; i < 20'000; ++i) absl::StrAppend(&keys, ",\"", i, "\":null");
  const std::string unended = R"({"size": ")" + std::string(2'000'000, 'x');
  for (const std::string& text : {agents + "]}", keys + "}}]}", unended}) {
    size_t reserved = 0;
    const auto reserve = [&](size_t bytes) {
      return (reserved += bytes) > 1'000'000 ? absl::ResourceExhaustedError("no")
                                             : absl::OkStatus();
    };
    EXPECT_EQ(ReadAsMarket(text, {.reserve = reserve}), absl::ResourceExhaustedError("no"));
  }
  const std::atomic<bool> cancelled = true;
  EXPECT_TRUE(absl::IsCancelled(ReadAsMarket(agents, {.cancelled = &cancelled})));
}

}  // namespace
}  // namespace slotmatch
