#include "core/market/rule_book.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/market/near_misses.h"

namespace slotmatch {

absl::string_view RuleBook::Keep(absl::string_view source) {
  // At worst, every byte is a token, a syntax node and a compiled node.
  constexpr size_t kBytesPerByte = 256;
  draft_.Reserve(std::min<size_t>(source.size(), limits_.max_length) * kBytesPerByte);
  return source.empty() ? "" : absl::string_view(draft_.data->sources.emplace_back(source));
}

absl::Status RuleBook::Parse(absl::string_view source, std::optional<Syntax>& syntax) {
  if (absl::StripAsciiWhitespace(source).empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(syntax, ParseExpression(source, limits_));
  attributes_.Expect(*syntax);
  return absl::OkStatus();
}

void RuleBook::Reject(GroupIndex group, absl::string_view field, const absl::Status& status) {
  draft_.Reject(absl::StrCat(draft_.GroupPath(group), ".", field),
                absl::StrCat(status.message(), " (", draft_.GroupName(group), ")"));
}

const Rule* RuleBook::Add(GroupIndex group, absl::string_view eligible,
                          absl::string_view order_by) {
  const Rule*& known = by_source_[{eligible, order_by}];
  if (known != nullptr) return known;
  known = &draft_.data->rules.emplace_back(Rule{.number = static_cast<uint32_t>(parsed_.size())});
  ParsedRule& parsed = parsed_.emplace_back(ParsedRule{group, Keep(eligible), Keep(order_by)});
  if (const absl::Status status = Parse(eligible, parsed.eligible); !status.ok())
    Reject(group, "eligible", status);
  if (auto keys = ParseOrderBy(order_by, limits_); keys.ok()) {
    parsed.order_by = *std::move(keys);
  } else {
    Reject(group, "order_by", keys.status());
  }
  for (const SortKeySyntax& key : parsed.order_by) attributes_.Expect(key.expression);
  return known;
}

void RuleBook::AddExtra(absl::string_view field, absl::string_view source) {
  ParsedExtra& extra = extras_.emplace_back(ParsedExtra{std::string(field), Keep(source)});
  if (const absl::Status status = Parse(source, extra.syntax); !status.ok()) {
    draft_.violations.Add(extra.field, std::string(status.message()));
  }
}

void RuleBook::CompileRule(const ParsedRule& parsed, Rule& rule) {
  const auto note_choice = [&](const Expression& node) {
    draft_.data->uses_choice |= node.op == Op::kChoice;
  };
  if (parsed.eligible) {
    auto test =
        slotmatch::Compile(*parsed.eligible, parsed.eligible_source, attributes_, Type::kFlag);
    if (test.ok()) {
      rule.eligible.emplace(*std::move(test)).Walk(note_choice);
    } else {
      Reject(parsed.first_use, "eligible", test.status());
    }
  }
  for (const SortKeySyntax& syntax : parsed.order_by) {
    auto key = slotmatch::Compile(syntax.expression, parsed.order_by_source, attributes_);
    if (!key.ok()) {
      Reject(parsed.first_use, "order_by", key.status());
      continue;
    }
    key->Walk(note_choice);
    if (IsLiteral(key->op)) {
      draft_.Warn(draft_.GroupPath(parsed.first_use) + ".order_by",
                  absl::StrCat(
                      Quote(key->source),
                      " is a constant, so it orders nobody; a name goes bare or in double quotes"));
    }
    rule.order_by.push_back({*std::move(key), syntax.descending});
  }
}

void RuleBook::Compile() {
  MarketData& data = *draft_.data;
  NearMisses near_misses(data, draft_.execution);
  for (size_t i = 0; i < parsed_.size() && !draft_.stopped(); ++i) {
    Rule& rule = data.rules[i];
    CompileRule(parsed_[i], rule);
    if (rule.eligible) near_misses.Add(*rule.eligible, parsed_[i].first_use);
    for (const SortKey& key : rule.order_by) near_misses.Add(key.expression, parsed_[i].first_use);
  }
  data.extras.reserve(extras_.size());
  for (const ParsedExtra& extra : extras_) {
    std::optional<Expression>& compiled = data.extras.emplace_back();
    if (!extra.syntax) continue;
    if (auto expression = slotmatch::Compile(*extra.syntax, extra.source, attributes_);
        expression.ok()) {
      near_misses.Add(compiled.emplace(*std::move(expression)), GroupIndex::None());
    } else {
      // One expression may serve two markets.
      draft_.violations.Add(
          extra.field,
          absl::StrCat(draft_.field == "market" ? "" : absl::StrCat("in ", draft_.field, ", "),
                       expression.status().message()));
    }
  }
  near_misses.Report([&](GroupIndex group, absl::string_view text) {
    draft_.Warn(group.exists() ? draft_.GroupName(group) : "the study's expression", text);
  });
  if (data.uses_choice) data.warnings.emplace_back(kChoiceWarning);
}

}  // namespace slotmatch
