#ifndef SLOTMATCH_CORE_MARKET_RULE_BOOK_H_
#define SLOTMATCH_CORE_MARKET_RULE_BOOK_H_

#include <deque>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/market/attributes.h"
#include "core/market/draft.h"
#include "core/market/near_misses.h"

namespace slotmatch {

// Parses and compiles each distinct rule of a market once. All that it hands out is empty until
// Compile().
class RuleBook {
 public:
  // The owners of a rule's two fields. They differ in a pool.
  struct Places {
    Place eligible, order_by;
  };

  RuleBook(Draft& draft, Attributes& attributes, const RuleLimits& limits)
      : draft_(draft), attributes_(attributes), limits_(limits) {}

  // `places` is called only if the rule is new.
  const Rule* Add(absl::string_view eligible, absl::string_view order_by,
                  absl::FunctionRef<Places()> places);
  // The sort keys at `path`, which read the agent alone.
  const Rule* AddAgentOrder(absl::string_view path, absl::string_view order_by);
  // The expression at `path`, or none if blank or faulty. It lives as long as the book.
  const std::optional<Expression>& AddExpression(absl::string_view path, absl::string_view source,
                                                 Reach reach, Type wanted = Type::kUnknown);
  // Adds an entry to MarketData::extras: an expression from the request's `field`, or none if
  // blank.
  void AddExtra(absl::string_view field, absl::string_view source);

  // Call after Attributes::Finish().
  void Compile();

  // Whether any rule has the name.
  bool reads_choice() const { return reads_choice_; }
  bool reads_family_seated() const { return reads_family_seated_; }

 private:
  struct ParsedRule {
    Places places;  // Of its first use, with the fields' names.
    Reach reach;
    absl::string_view eligible_source, order_by_source;
    std::optional<Syntax> eligible;
    std::vector<SortKeySyntax> order_by;
  };
  struct ParsedExpression {
    std::string field;  // From the request.
    Reach reach;
    Type wanted;
    absl::string_view source;
    std::optional<Syntax> syntax;
    std::optional<Expression> compiled;
  };

  absl::string_view Keep(absl::string_view source);
  absl::Status Parse(absl::string_view source, std::optional<Syntax>& syntax);
  const Rule* AddNew(absl::string_view eligible, absl::string_view order_by, Places places,
                     Reach reach);
  ParsedExpression& AddParsed(std::string field, absl::string_view source, Reach reach,
                              Type wanted);
  void Reject(const Place& place, const absl::Status& status);
  void CompileRule(const ParsedRule& parsed, Rule& rule, NearMisses& near_misses);
  void CompileExpression(ParsedExpression& parsed, NearMisses& near_misses);

  Draft& draft_;
  Attributes& attributes_;
  RuleLimits limits_;
  absl::flat_hash_map<std::pair<absl::string_view, absl::string_view>, const Rule*> by_source_;
  std::vector<ParsedRule> parsed_;  // In step with MarketData::rules.
  std::deque<ParsedExpression> expressions_;
  bool reads_choice_ = false, reads_family_seated_ = false;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_RULE_BOOK_H_
