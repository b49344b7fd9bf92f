#include "core/market/rule_book.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/rules/compiler.h"

namespace slotmatch {
namespace {

class ReachedVocabulary final : public Vocabulary {
 public:
  ReachedVocabulary(const Attributes& attributes, Reach reach)
      : attributes_(attributes), reach_(reach) {}

  absl::StatusOr<const Column*> ColumnFor(const Syntax& name,
                                          absl::string_view spelling) const override {
    return attributes_.ColumnFor(name, spelling, reach_);
  }
  double CodeOf(absl::string_view text) const override { return attributes_.CodeOf(text); }

 private:
  const Attributes& attributes_;
  Reach reach_;
};

absl::string_view OwnerOrPath(const Place& place) {
  return place.owner.empty() ? place.path : place.owner;
}

}  // namespace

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

void RuleBook::Reject(const Place& place, const absl::Status& status) {
  draft_.Reject(place.path, absl::StrCat(status.message(),
                                         place.owner.empty() ? "" : " (" + place.owner + ")"));
}

const Rule* RuleBook::Add(absl::string_view eligible, absl::string_view order_by,
                          absl::FunctionRef<Places()> places) {
  const Rule*& known = by_source_[{eligible, order_by}];
  if (known != nullptr) return known;
  Places fields = places();
  fields.eligible.path += ".eligible";
  fields.order_by.path += ".order_by";
  return known = AddNew(eligible, order_by, std::move(fields), Reach::kContract);
}

const Rule* RuleBook::AddAgentOrder(absl::string_view path, absl::string_view order_by) {
  return AddNew("", order_by, {.order_by = {std::string(path)}}, Reach::kAgent);
}

const Rule* RuleBook::AddNew(absl::string_view eligible, absl::string_view order_by, Places places,
                             Reach reach) {
  constexpr size_t kBytesPerRule = 1024;
  draft_.Reserve(kBytesPerRule);
  const Rule& rule =
      draft_.data->rules.emplace_back(Rule{.number = static_cast<uint32_t>(parsed_.size())});
  ParsedRule& parsed =
      parsed_.emplace_back(ParsedRule{std::move(places), reach, Keep(eligible), Keep(order_by)});
  if (const absl::Status status = Parse(eligible, parsed.eligible); !status.ok())
    Reject(parsed.places.eligible, status);
  if (auto keys = ParseOrderBy(order_by, limits_); keys.ok()) {
    parsed.order_by = *std::move(keys);
  } else {
    Reject(parsed.places.order_by, keys.status());
  }
  for (const SortKeySyntax& key : parsed.order_by) attributes_.Expect(key.expression);
  return &rule;
}

RuleBook::ParsedExpression& RuleBook::AddParsed(std::string field, absl::string_view source,
                                                Reach reach, Type wanted) {
  ParsedExpression& parsed =
      expressions_.emplace_back(ParsedExpression{std::move(field), reach, wanted, Keep(source)});
  if (const absl::Status status = Parse(source, parsed.syntax); !status.ok())
    draft_.violations.Add(parsed.field, std::string(status.message()));
  return parsed;
}

const std::optional<Expression>& RuleBook::AddExpression(absl::string_view path,
                                                         absl::string_view source, Reach reach,
                                                         Type wanted) {
  return AddParsed(absl::StrCat(draft_.field, ".", path), source, reach, wanted).compiled;
}

void RuleBook::AddExtra(absl::string_view field, absl::string_view source) {
  AddParsed(std::string(field), source, Reach::kStudy, Type::kUnknown);
}

void RuleBook::CompileRule(const ParsedRule& parsed, Rule& rule, NearMisses& near_misses) {
  const ReachedVocabulary vocabulary(attributes_, parsed.reach);
  const auto note = [&](const Expression& expression, const Place& place) {
    expression.Walk([&](const Expression& node) {
      reads_choice_ |= node.op == Op::kChoice;
      reads_family_seated_ |= node.op == Op::kFamilySeated;
    });
    near_misses.Add(expression, OwnerOrPath(place));
  };
  if (parsed.eligible) {
    auto test =
        slotmatch::Compile(*parsed.eligible, parsed.eligible_source, vocabulary, Type::kFlag);
    if (test.ok()) {
      note(rule.eligible.emplace(*std::move(test)), parsed.places.eligible);
    } else {
      Reject(parsed.places.eligible, test.status());
    }
  }
  for (const SortKeySyntax& syntax : parsed.order_by) {
    auto key = slotmatch::Compile(syntax.expression, parsed.order_by_source, vocabulary);
    if (!key.ok()) {
      Reject(parsed.places.order_by, key.status());
      continue;
    }
    note(*key, parsed.places.order_by);
    if (IsLiteral(key->op)) {
      draft_.Warn(parsed.places.order_by.path,
                  absl::StrCat(
                      Quote(key->source),
                      " is a constant, so it orders nobody; a name goes bare or in double quotes"));
    }
    rule.order_by.push_back({*std::move(key), syntax.descending});
  }
}

void RuleBook::CompileExpression(ParsedExpression& parsed, NearMisses& near_misses) {
  if (!parsed.syntax) return;
  const bool of_study = parsed.reach == Reach::kStudy;
  auto expression = slotmatch::Compile(*parsed.syntax, parsed.source,
                                       ReachedVocabulary(attributes_, parsed.reach), parsed.wanted);
  if (expression.ok()) {
    near_misses.Add(parsed.compiled.emplace(*std::move(expression)),
                    of_study ? "the study's expression"
                             : absl::string_view(parsed.field).substr(draft_.field.size() + 1));
    return;
  }
  // One study's expression may serve two markets.
  const bool name_market = of_study && draft_.field != "market";
  draft_.violations.Add(parsed.field,
                        absl::StrCat(name_market ? absl::StrCat("in ", draft_.field, ", ") : "",
                                     expression.status().message()));
}

void RuleBook::Compile() {
  MarketData& data = *draft_.data;
  NearMisses near_misses(data, draft_.execution);
  for (size_t i = 0; i < parsed_.size() && !draft_.stopped(); ++i)
    CompileRule(parsed_[i], data.rules[i], near_misses);
  for (ParsedExpression& parsed : expressions_) {
    CompileExpression(parsed, near_misses);
    if (parsed.reach == Reach::kStudy) data.extras.push_back(std::move(parsed.compiled));
  }
  near_misses.Report(
      [&](absl::string_view owner, absl::string_view text) { draft_.Warn(owner, text); });
}

}  // namespace slotmatch
