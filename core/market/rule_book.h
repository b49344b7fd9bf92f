#ifndef SLOTMATCH_CORE_MARKET_RULE_BOOK_H_
#define SLOTMATCH_CORE_MARKET_RULE_BOOK_H_

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/market/attributes.h"
#include "core/market/draft.h"

namespace slotmatch {

// The warning that any use of `choice` draws.
inline constexpr absl::string_view kChoiceWarning =
    "a rule uses \"choice\", so the mechanism is not strategy-proof: an agent may gain by "
    "listing contracts out of their true order";

// Parses and compiles each distinct rule of a market once.
class RuleBook {
 public:
  RuleBook(Draft& draft, Attributes& attributes, const RuleLimits& limits)
      : draft_(draft), attributes_(attributes), limits_(limits) {}

  // The rule for `group`. It is empty until Compile().
  const Rule* Add(GroupIndex group, absl::string_view eligible, absl::string_view order_by);
  // Adds an entry to MarketData::extras: an expression from the request's `field`, or none if
  // blank.
  void AddExtra(absl::string_view field, absl::string_view source);

  // Call after Attributes::Finish().
  void Compile();

 private:
  struct ParsedRule {
    GroupIndex first_use;
    absl::string_view eligible_source, order_by_source;
    std::optional<Syntax> eligible;
    std::vector<SortKeySyntax> order_by;
  };
  struct ParsedExtra {
    std::string field;
    absl::string_view source;
    std::optional<Syntax> syntax;
  };

  absl::string_view Keep(absl::string_view source);
  absl::Status Parse(absl::string_view source, std::optional<Syntax>& syntax);
  void Reject(GroupIndex group, absl::string_view field, const absl::Status& status);
  void CompileRule(const ParsedRule& parsed, Rule& rule);

  Draft& draft_;
  Attributes& attributes_;
  RuleLimits limits_;
  absl::flat_hash_map<std::pair<absl::string_view, absl::string_view>, const Rule*> by_source_;
  std::vector<ParsedRule> parsed_;  // In step with MarketData::rules.
  std::vector<ParsedExtra> extras_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_RULE_BOOK_H_
