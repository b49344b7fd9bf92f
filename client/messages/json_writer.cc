#include "client/messages/json_writer.h"

#include <map>
#include <string>

#include "absl/strings/str_cat.h"
#include "client/forms/market_forms.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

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
    if (market.has_lottery()) {
      out_ += ",\n  \"lottery\": {";
      TextField("seed", market.lottery().seed());
      if (market.lottery().per_branch()) Key("per_branch") += "true";
      out_ += '}';
    }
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
    return std::move(out_) + "\n}\n";
  }

 private:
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

  void AttributesField(const AttributeMap& attributes) {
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
      out_ += '{';
      TextField("id", group.id());
      if (group.has_count()) Key("count") += std::to_string(group.count());
      TextField("eligible", group.eligible());
      TextField("order_by", group.order_by());
      if (group.has_ranking()) Ranking(group.ranking());
      TextField("unfilled_to", group.unfilled_to());
      out_ += '}';
    }
    out_ += "]}";
  }

  void Ranking(const v1::Ranking& ranking) {
    Key("ranking") += "{\"contracts\": [";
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
};

}  // namespace

std::string MarketToJson(const v1::Market& market) { return JsonWriter().Write(market); }

}  // namespace slotmatch
