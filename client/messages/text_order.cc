#include "client/messages/text_order.h"

#include <map>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/cells/cell_text.h"
#include "client/cells/dates.h"
#include "client/forms/rule_usage.h"
#include "client/messages/proto_reader.h"
#include "core/base/text.h"
#include "core/rules/syntax.h"

namespace slotmatch {
namespace {

// The names that rules sort by or compare with < or >. The core reports rules that do not parse.
std::vector<std::string> OrderedNames(const v1::Market& market) {
  tables::RuleUsage usage;
  absl::flat_hash_set<absl::string_view> tests, orders;
  tests.insert(market.fallback().eligible());
  orders.insert(market.stages());
  orders.insert(market.fallback().order_by());
  for (const v1::Pool& pool : market.pools()) orders.insert(pool.order_by());
  for (const v1::Branch& branch : market.branches()) {
    for (const v1::SlotGroup& group : branch.slots()) {
      tests.insert(group.eligible());
      orders.insert(group.order_by());
      for (const v1::Minimum& minimum : group.minimums()) tests.insert(minimum.eligible());
    }
  }
  for (const absl::string_view text : tests) {
    if (const auto test = ParseExpression(text); test.ok()) usage.AddTest(*test, "");
  }
  for (const absl::string_view text : orders) {
    const auto keys = ParseOrderBy(text);
    for (size_t i = 0; keys.ok() && i < keys->size(); ++i)
      usage.AddValue((*keys)[i].expression, true, "");
  }
  std::vector<std::string> names;
  for (const tables::Usage& each : usage.Usages()) {
    if (each.ordered) names.insert(names.end(), each.names.begin(), each.names.end());
  }
  return names;
}

struct Texts {
  void Add(const std::string& text) {
    if (text.empty() || tables::MayMeanMissing(text)) return;
    if (tables::ParseNumber(text, '.') || tables::ParseNumber(text, ',')) {
      if (number.empty()) number = text;
      return;
    }
    some_words = true;
    const bool year_first = text.size() >= 10 && tables::AllDigits(text.substr(0, 4)) &&
                            tables::AllDigits(text.substr(8, 2));
    if (year_first || !date.empty()) return;
    for (const auto order : {tables::DateOrder::kDayFirst, tables::DateOrder::kMonthFirst}) {
      if (tables::ParseMoment(text, order).value_or(tables::Moment{}).has_date) date = text;
    }
  }

  std::string number, date;  // The first of each.
  bool some_words = false;
};

}  // namespace

std::vector<std::string> TextOrderWarnings(const v1::Market& market) {
  std::map<std::string, Texts> found;
  for (const std::string& name : OrderedNames(market)) found[name];
  const auto visit = [&](const AttributeValueMap& attributes) {
    for (const auto& [name, value] : attributes) {
      const auto texts =
          value.has_string_value() ? found.find(absl::AsciiStrToLower(name)) : found.end();
      if (texts != found.end()) texts->second.Add(value.string_value());
    }
  };
  for (const v1::Branch& branch : market.branches()) visit(branch.attributes());
  for (const v1::Agent& agent : market.agents()) {
    visit(agent.attributes());
    for (const v1::Preference& preference : agent.preferences()) visit(preference.attributes());
  }
  for (const v1::AgentBlock& block : market.agent_blocks()) {
    for (const auto* columns : {&block.agent_attributes(), &block.contract_attributes()}) {
      for (const v1::AttributeColumn& column : *columns) {
        const auto texts = found.find(absl::AsciiStrToLower(column.name()));
        if (texts == found.end()) continue;
        for (const std::string& text : column.texts().dictionary()) texts->second.Add(text);
      }
    }
  }
  std::vector<std::string> warnings;
  for (const auto& [name, texts] : found) {
    if (!texts.date.empty()) {
      warnings.push_back(
          absl::StrCat("attribute ", Quote(name), " has dates such as ", Quote(texts.date),
                       ", which are ordered as text and not by date; write them like 2024-01-31"));
    } else if (!texts.number.empty() && !texts.some_words) {
      warnings.push_back(absl::StrCat(
          "attribute ", Quote(name), " has numbers in quotes, such as ", Quote(texts.number),
          ", which are ordered as text: 10 comes before 9; remove the quotes"));
    }
  }
  return warnings;
}

}  // namespace slotmatch
