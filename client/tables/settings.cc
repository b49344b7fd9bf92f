#include "client/tables/settings.h"

#include <set>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "client/tables/ids.h"
#include "client/tables/table.h"
#include "core/base/text.h"

namespace slotmatch::tables {

const char* DeclarationOf(ValueType type) {
  return type == ValueType::kNumber ? "number_column"
         : type == ValueType::kText ? "text_column"
                                    : "flag_column";
}

DeclaredTypes ReadSettings(Sheet sheet, ReadOptions& options, v1::Market& market,
                           Findings& findings) {
  std::optional<Table> table =
      LoadTable(std::move(sheet), {.required = {"setting", "value"}}, {}, findings);
  if (!table) return {};
  const std::vector<std::string> names = {"seed",          "per_branch",         "decimal",
                                          "date_order",    "optional_attribute", "text_column",
                                          "number_column", "flag_column"};
  const Column &setting = *table->Find("setting"), &values = *table->Find("value");
  DeclaredTypes declared;
  std::set<std::string> seen;
  for (size_t row = 0; row < table->size(); ++row) {
    std::string name = setting.Spell(row);
    for (const std::string& known : names) {
      if (NameKey(known) == NameKey(name)) name = known;
    }
    const std::string value = values.Spell(row), lower = absl::AsciiStrToLower(value);
    const std::string place = table->Place(row, values);
    const auto choose = [&](std::string& option, absl::string_view one, absl::string_view other) {
      if (lower != one && lower != other)
        findings.Fault(place, name, " must be ", Quote(one), " or ", Quote(other));
      if (option.empty()) option = lower;
    };
    if (std::find(names.begin(), names.end(), name) == names.end()) {
      findings.Fault(table->Place(row, setting), "unknown setting ", Quote(name),
                     DidYouMean(name, names));
    } else if (value.empty()) {
      continue;
    } else if (name == "optional_attribute") {
      market.add_optional_attributes(value);
    } else if (absl::EndsWith(name, "_column")) {
      for (const ValueType type : {ValueType::kNumber, ValueType::kText, ValueType::kFlag}) {
        if (name == DeclarationOf(type) &&
            declared.try_emplace(lower, type).first->second != type) {
          findings.Fault(place, Quote(value), " already has another type");
        }
      }
    } else if (!seen.insert(name).second) {
      findings.Fault(table->Place(row, setting), Quote(name), " is set twice");
    } else if (name == "seed") {
      if (IsErrorCell(value) || IsRounded(value))
        findings.Fault(place, "the seed ", Quote(value), " ", IdFault(value));
      market.mutable_lottery()->set_seed(value);
    } else if (name == "decimal") {
      choose(options.decimal, ".", ",");
    } else if (name == "date_order") {
      choose(options.date_order, "dmy", "mdy");
    } else if (ParseFlagWord(value) || value == "0" || value == "1") {
      market.mutable_lottery()->set_per_branch(ParseFlagWord(value).value_or(value == "1"));
    } else {
      findings.Fault(place, "per_branch must be yes or no");
    }
  }
  return declared;
}

}  // namespace slotmatch::tables
