#include "client/tables/settings.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "client/cells/cell_text.h"
#include "client/tables/choose_table.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

class SettingsReader {
 public:
  SettingsReader(const Table& table, Draft& draft)
      : table_(table), draft_(draft), findings_(draft.findings) {
    for (const RuleSetting& rule : RuleSettings()) names_.emplace_back(rule.name);
    for (const ChoiceOption& option : ChoiceOptions())
      names_.push_back(absl::StrReplaceAll(option.flag, {{"-", "_"}}));
  }

  void Read(size_t row, const Column& settings, const Column& values) {
    name_ = settings.Spell(row);
    value_ = values.Spell(row);
    place_ = table_.Place(row, values);
    const std::string key = NameKey(name_);
    const auto known = std::ranges::find_if(names_, [&](const std::string& each) {
      return NameKey(each) == absl::StripPrefix(key, "lottery");
    });
    if (known == names_.end())
      return findings_.Fault(table_.Place(row, settings), "unknown setting ", Quote(name_),
                             DidYouMean(name_, names_));
    name_ = *known;
    if (value_.empty() || ReadRepeatable()) return;
    if (!seen_.insert(name_).second)
      return findings_.Fault(table_.Place(row, settings), Quote(name_), " is set twice");
    if (name_ == "seed") return ReadSeed(table_.RowNumber(row), &values - table_.columns.data());
    if (name_ == "per_branch") return draft_.market.mutable_lottery()->set_per_branch(Flag());
    if (name_ == "per_family") return draft_.market.mutable_lottery()->set_per_family(Flag());
    if (name_ == "fallback") (Flag() ? wants_fallback_ : refuses_fallback_) = true;
    for (const RuleSetting& rule : RuleSettings()) {
      if (name_ != rule.name) continue;
      std::string text = ReadRule(value_, rule.kind, place_, draft_,
                                  rule.scope == nullptr ? nullptr : &(draft_.*rule.scope));
      if (!text.empty()) rule.in(draft_.market) = std::move(text);
    }
    for (const ChoiceOption& option : ChoiceOptions()) {
      if (NameKey(option.flag) != NameKey(name_)) continue;
      const std::string lower =
          absl::AsciiStrToLower(absl::StrReplaceAll(value_, {{" ", "-"}, {"_", "-"}}));
      if (std::ranges::count(option.values, lower) == 0)
        findings_.Fault(place_, name_, " must be \"", absl::StrJoin(option.values, "\" or \""),
                        "\"");
      if ((draft_.options.*option.value).empty()) draft_.options.*option.value = lower;
    }
  }

  void Finish() {
    if (wants_fallback_) draft_.market.mutable_fallback();
    if (refuses_fallback_) draft_.market.clear_fallback();
  }

 private:
  bool Flag() {
    if (!ParseFlagWord(value_) && value_ != "0" && value_ != "1")
      findings_.Fault(place_, name_, " must be yes or no");
    return ParseFlagWord(value_).value_or(value_ == "1");
  }

  // The two sides of the value, whose `form` is as in "NAME=HEADER".
  std::pair<std::string, std::string> Pair(absl::string_view mark, const char* form) {
    const size_t at = mark == "=" ? value_.find('=') : value_.rfind(std::string(mark));
    if (at != std::string::npos)
      return {std::string(Trim(value_.substr(0, at))),
              std::string(Trim(value_.substr(at + mark.size())))};
    findings_.Fault(place_, name_, " must be ", form);
    return {};
  }

  // Adds what a flag has not given already.
  void AddPair(std::vector<std::pair<std::string, std::string>>& pairs, const char* form) {
    std::pair<std::string, std::string> pair = Pair("=", form);
    if (std::ranges::none_of(
            pairs, [&](const auto& each) { return NameKey(each.first) == NameKey(pair.first); }))
      pairs.push_back(std::move(pair));
  }

  bool ReadRepeatable() {
    ColumnSettings& columns = draft_.columns;
    if (name_ == "optional_attribute") {
      draft_.market.add_optional_attributes(value_);
    } else if (name_ == "blank") {
      draft_.options.blanks.push_back(value_);
    } else if (name_ == "ignore") {
      draft_.options.ignored.push_back(value_);
    } else if (name_ == "column") {
      AddPair(draft_.options.columns, "NAME=HEADER");
    } else if (name_ == "table") {
      AddPair(draft_.options.tables, "TABLE=NAME");
    } else if (name_ == "exact_text") {
      const auto [column, text] = Pair(": ", "like \"agent: 007\"");
      columns.exact_texts.push_back({absl::AsciiStrToLower(column), text, place_});
    } else if (name_ == "digits") {
      const auto [column, text] = Pair(": ", "like \"agent: 5\"");
      size_t& digits = columns.digits[absl::AsciiStrToLower(column)];
      if (!absl::SimpleAtoi(text, &digits) || digits > 100)
        findings_.Fault(place_, "digits must be like \"agent: 5\"");
    } else if (absl::EndsWith(name_, "_column")) {
      for (const ValueType type : {ValueType::kNumber, ValueType::kText, ValueType::kFlag}) {
        if (name_ == DeclarationOf(type) &&
            columns.types.try_emplace(absl::AsciiStrToLower(value_), type).first->second != type) {
          findings_.Fault(place_, Quote(value_), " already has another type");
        }
      }
    } else {
      return false;
    }
    return true;
  }

  void ReadSeed(uint64_t row_number, size_t column) {
    if (IsErrorCell(value_) || IsRounded(value_))
      findings_.Fault(place_, "the seed ", Quote(value_), " ", IdFault(value_));
    draft_.market.mutable_lottery()->set_seed(value_);
    for (const Table::Doubt& doubt : table_.doubts) {
      if (doubt.number != row_number || doubt.column != column || draft_.options.seed) continue;
      if (doubt.mark == Cell::kRestyled)
        findings_.Warn(
            place_, "the seed is stored as a number but shown otherwise, and is read as ",
            Quote(value_),
            "; every character decides the lottery, so format the cell as text and type it again");
    }
  }

  const Table& table_;
  Draft& draft_;
  Findings& findings_;
  std::vector<std::string> names_ = {
      "seed",       "per_branch",  "per_family",    "fallback",   "optional_attribute",
      "blank",      "ignore",      "column",        "table",      "digits",
      "exact_text", "text_column", "number_column", "flag_column"};
  std::set<std::string> seen_;
  std::string name_, value_, place_;  // Of the row in hand.
  bool wants_fallback_ = false, refuses_fallback_ = false;
};

}  // namespace

const char* DeclarationOf(ValueType type) {
  return type == ValueType::kNumber ? "number_column"
         : type == ValueType::kText ? "text_column"
                                    : "flag_column";
}

const std::vector<RuleSetting>& RuleSettings() {
  using v1::Market;
  constexpr auto kAgent = &Draft::agent_usage, kPair = &Draft::fallback_usage;
  static const auto& settings = *new std::vector<RuleSetting>{
      {"tickets", RuleKind::kNumber, kAgent,
       [](Market& m) -> auto& { return *m.mutable_lottery()->mutable_tickets(); }},
      {"stages", RuleKind::kOrder, kAgent, [](Market& m) -> auto& { return *m.mutable_stages(); }},
      {"size", RuleKind::kNumber, kAgent, [](Market& m) -> auto& { return *m.mutable_size(); }},
      {"families.by", RuleKind::kId, kAgent,
       [](Market& m) -> auto& { return *m.mutable_families()->mutable_by(); }},
      {"families.site", RuleKind::kId, nullptr,
       [](Market& m) -> auto& { return *m.mutable_families()->mutable_site(); }},
      {"families.follow", RuleKind::kTest, kAgent,
       [](Market& m) -> auto& { return *m.mutable_families()->mutable_follow(); }},
      {"fallback.eligible", RuleKind::kTest, kPair,
       [](Market& m) -> auto& { return *m.mutable_fallback()->mutable_eligible(); }},
      {"fallback.order_by", RuleKind::kOrder, kPair,
       [](Market& m) -> auto& { return *m.mutable_fallback()->mutable_order_by(); }}};
  return settings;
}

void ReadSettings(Draft& draft) {
  const TableSpec spec{.required = {"setting", "value"}};
  Source* source = TakeTable(draft, kSettings, spec);
  Table* table = source == nullptr ? nullptr : draft.Load(*source, draft.Propose(*source, spec));
  if (table == nullptr) return;
  SettingsReader reader(*table, draft);
  for (size_t row = 0; row < table->size(); ++row)
    reader.Read(row, *table->Find("setting"), *table->Find("value"));
  reader.Finish();
}

void CheckExactTexts(Draft& draft) {
  for (const auto& [name, text, place] : draft.columns.exact_texts) {
    bool read = name == "seed" && !draft.options.seed,
         found = read && draft.market.lottery().seed() == text;
    for (const Draft::LoadedTable& loaded : draft.tables) {
      for (const Column& column : loaded.table.columns) {
        if (column.heading.name != name) continue;
        read = true;
        found = found || column.HasText(text);
      }
    }
    if (!read || found) continue;
    draft.findings.Warn(
        place, Printable(name), " no longer has ", Quote(text),
        ". A spreadsheet may have respelt it and its like, which can change the outcome: open the "
        "files with their columns as text. If the change was meant, delete this row");
  }
}

}  // namespace slotmatch::tables
