#include "client/messages/json_writer.h"

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/forms/held_seats.h"
#include "client/forms/market_forms.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

namespace pb = google::protobuf;
using google::protobuf::Value;

// Protobuf's printer has only two layouts: one line, or one field a line.
class JsonWriter {
 public:
  std::string Write(const v1::Market& market) {
    out_ = "{\n  \"agents\": [";
    AgentCursor cursor(market);
    while (const v1::Agent* agent = cursor.Next()) {
      Separate("\n    ");
      Agent(*agent);
    }
    out_ += out_.back() == '[' ? "]" : "\n  ]";
    out_ += ",\n  \"branches\": [";
    for (const v1::Branch& branch : market.branches()) {
      Separate("\n    ");
      Branch(branch);
    }
    out_ += out_.back() == '[' ? "]" : "\n  ]";
    if (market.has_lottery()) Member("lottery").Message(market.lottery());
    // Rows keep their nulls, so only columns can lose a name.
    const std::vector<std::string> optional =
        market.agent_blocks().empty()
            ? std::vector<std::string>(market.optional_attributes().begin(),
                                       market.optional_attributes().end())
            : AttributeCatalog(market).optional;
    if (!optional.empty()) {
      out_ += ",\n  \"optional_attributes\": [";
      for (const std::string& name : optional) {
        Separate();
        Text(name);
      }
      out_ += ']';
    }
    Policies(market);
    return std::move(out_) + "\n}\n";
  }

 private:
  // Starts a member of the market, on a line of its own.
  JsonWriter& Member(absl::string_view name) {
    absl::StrAppend(&out_, ",\n  \"", name, "\": ");
    return *this;
  }

  // Adds a line to the market's list `name`, which the first line opens and EndLines closes.
  JsonWriter& Line(absl::string_view name) {
    if (!std::exchange(in_lines_, true)) Member(name).out_ += '[';
    Separate("\n    ");
    return *this;
  }

  void EndLines() {
    if (std::exchange(in_lines_, false)) out_ += "\n  ]";
  }

  void Policies(const v1::Market& market) {
    ForEachHeldSeat(market, [&](const v1::HeldSeat& seat) { Line("held").Message(seat); });
    EndLines();
    if (!market.stages().empty()) Member("stages").Text(market.stages());
    if (market.has_families()) Member("families").Message(market.families());
    if (market.has_fallback()) Member("fallback").Message(market.fallback());
    if (!market.size().empty()) Member("size").Text(market.size());
    for (const v1::Pool& pool : market.pools()) Line("pools").Message(pool);
    EndLines();
    for (const std::string& agent : market.declined()) Line("declined").Text(agent);
    EndLines();
  }

  // Starts the next member of the open list or object, on this line or after `line_break`.
  void Separate(absl::string_view line_break = "") {
    if (out_.back() != '[' && out_.back() != '{') out_ += line_break.empty() ? ", " : ",";
    absl::StrAppend(&out_, line_break);
  }

  void Text(absl::string_view text) {
    out_ += '"';
    for (size_t i = 0; i < text.size(); ++i) {
      auto c = static_cast<unsigned char>(text[i]);
      // C1 controls too, since a terminal may obey them.
      const bool c1 =
          c == 0xC2 && i + 1 < text.size() && static_cast<unsigned char>(text[i + 1]) < 0xA0;
      if (c1) c = text[++i];
      if (c1 || c < ' ' || c == 0x7F) {
        absl::StrAppend(&out_, "\\u", absl::Hex(c, absl::kZeroPad4));
        continue;
      }
      if (c == '"' || c == '\\') out_ += '\\';
      out_ += text[i];
    }
    out_ += '"';
  }

  std::string& Key(absl::string_view name) {
    Separate();
    Text(name);
    return out_ += ": ";
  }

  void TextField(absl::string_view name, const std::string& text) {
    if (text.empty()) return;
    Key(name);
    Text(text);
  }

  void AttributesField(const ValueMap& attributes) {
    if (attributes.empty()) return;
    std::map<absl::string_view, const Value*> sorted;
    for (const auto& [name, value] : attributes) sorted[name] = &value;
    Key("attributes") += '{';
    for (const auto& [name, value] : sorted) {
      Key(name);
      if (value->has_string_value()) {
        Text(value->string_value());
      } else if (value->has_number_value()) {
        out_ += FormatNumber(value->number_value());
      } else {
        out_ += !value->has_bool_value() ? "null" : value->bool_value() ? "true" : "false";
      }
    }
    out_ += '}';
  }

  void Agent(const v1::Agent& agent) {
    out_ += '{';
    TextField("id", agent.id());
    AttributesField(agent.attributes());
    Key("preferences") += '[';
    for (const v1::Preference& preference : agent.preferences()) {
      Separate();
      out_ += '{';
      TextField("branch", preference.branch());
      TextField("terms", preference.terms());
      AttributesField(preference.attributes());
      out_ += '}';
    }
    out_ += "]}";
  }

  void Branch(const v1::Branch& branch) {
    out_ += '{';
    TextField("id", branch.id());
    AttributesField(branch.attributes());
    Key("slots") += '[';
    for (const v1::SlotGroup& group : branch.slots()) {
      Separate(branch.slots_size() > 1 ? "\n      " : "");
      Message(group);
    }
    out_ += "]}";
  }

  // On one line, the fields that are set: text, counts, flags and such messages.
  void Message(const pb::Message& message) {
    if (const auto* ranking = pb::DynamicCastToGenerated<v1::Ranking>(&message))
      return Ranking(*ranking);
    const pb::Reflection& values = *message.GetReflection();
    std::vector<const pb::FieldDescriptor*> fields;
    values.ListFields(message, &fields);
    out_ += '{';
    for (const pb::FieldDescriptor* field : fields) {
      Key(field->name());
      const pb::FieldDescriptor::CppType type = field->cpp_type();
      if (field->is_repeated()) {
        out_ += '[';
        for (int i = 0; i < values.FieldSize(message, field); ++i) {
          Separate();
          if (type == pb::FieldDescriptor::CPPTYPE_STRING) {
            Text(values.GetRepeatedString(message, field, i));
          } else {
            Message(values.GetRepeatedMessage(message, field, i));
          }
        }
        out_ += ']';
      } else if (type == pb::FieldDescriptor::CPPTYPE_STRING) {
        Text(values.GetString(message, field));
      } else if (type == pb::FieldDescriptor::CPPTYPE_BOOL) {
        out_ += values.GetBool(message, field) ? "true" : "false";
      } else if (type == pb::FieldDescriptor::CPPTYPE_INT32) {
        absl::StrAppend(&out_, values.GetInt32(message, field));
      } else {
        Message(values.GetMessage(message, field));
      }
    }
    out_ += '}';
  }

  void Ranking(const v1::Ranking& ranking) {
    out_ += "{\"contracts\": [";
    for (const v1::RankedContract& contract : ranking.contracts()) {
      Separate();
      out_ += '{';
      TextField("agent", contract.agent());
      TextField("terms", contract.terms());
      out_ += '}';
    }
    out_ += "]}";
  }

  std::string out_;
  bool in_lines_ = false;
};

}  // namespace

std::string MarketToJson(const v1::Market& market) { return JsonWriter().Write(market); }

}  // namespace slotmatch
