#include "server/service/row_agents.h"

#include <bit>

#include "protocol/wire_fields.h"

namespace slotmatch {
namespace {

using google::protobuf::Value;

// Fields may come in any order, and the last value of one wins.
absl::string_view TextField(absl::string_view message, uint32_t number) {
  absl::string_view text;
  for (WireField field; TakeField(message, field);) {
    if (field.number == number) text = field.payload;
  }
  return text;
}

void SetAttributes(absl::string_view message, uint32_t number, Scope scope, size_t row,
                   MarketBuilder& builder) {
  constexpr uint32_t kKey = 1, kValue = 2;  // Of a map's entry.
  for (WireField entry; TakeField(message, entry);) {
    if (entry.number != number) continue;
    if (builder.stopped()) return;
    absl::string_view name, value;
    for (WireField part; TakeField(entry.payload, part);) {
      if (part.number == kKey) name = part.payload;
      // A value is a message, so a later one is merged in, and an empty one changes nothing.
      if (part.number == kValue && !part.payload.empty()) value = part.payload;
    }
    SetAttribute(scope, row, name, value, builder);
  }
}

}  // namespace

RowAgents SerializeAgents(const v1::Market& market, std::string& storage,
                          const Execution& execution) {
  std::vector<size_t> ends = {0};
  for (int i = 0; i < market.agents_size() && !execution.Cancelled(); ++i) {
    market.agents(i).AppendToString(&storage);
    ends.push_back(storage.size());
  }
  RowAgents agents;
  for (size_t i = 1; i < ends.size(); ++i)
    agents.emplace_back(storage.data() + ends[i - 1], ends[i] - ends[i - 1]);
  return agents;
}

void SetAttribute(Scope scope, size_t row, absl::string_view name,
                  absl::string_view serialized_value, MarketBuilder& builder) {
  if (serialized_value.empty()) return builder.SetEmptyAttribute(scope, row, name);
  ValueView value;
  for (WireField field; TakeField(serialized_value, field);) {
    switch (field.number) {
      case Value::kNullValueFieldNumber:
        value = std::monostate();
        break;
      case Value::kNumberValueFieldNumber:
        value = std::bit_cast<double>(field.integer);
        break;
      case Value::kStringValueFieldNumber:
        value = field.payload;
        break;
      case Value::kBoolValueFieldNumber:
        value = field.integer != 0;
        break;
      default:
        return builder.RejectAttribute(scope, row, name);
    }
  }
  builder.SetAttribute(scope, row, name, value);
}

void AddRowAgents(std::span<const absl::string_view> agents, MarketBuilder& builder) {
  size_t contract = 0;
  for (size_t i = 0; i < agents.size() && !builder.stopped(); ++i) {
    absl::string_view agent = agents[i];
    builder.AddAgent(TextField(agent, v1::Agent::kIdFieldNumber));
    SetAttributes(agent, v1::Agent::kAttributesFieldNumber, Scope::kAgent, i, builder);
    for (WireField field; TakeField(agent, field) && !builder.stopped();) {
      if (field.number != v1::Agent::kPreferencesFieldNumber) continue;
      builder.AddPreference(TextField(field.payload, v1::Preference::kBranchFieldNumber),
                            TextField(field.payload, v1::Preference::kTermsFieldNumber));
      SetAttributes(field.payload, v1::Preference::kAttributesFieldNumber, Scope::kContract,
                    contract++, builder);
    }
  }
}

}  // namespace slotmatch
