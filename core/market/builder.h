#ifndef SLOTMATCH_CORE_MARKET_BUILDER_H_
#define SLOTMATCH_CORE_MARKET_BUILDER_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/market/agent_block.h"
#include "core/market/agent_policies.h"
#include "core/market/attributes.h"
#include "core/market/draft.h"
#include "core/market/held_seats.h"
#include "core/market/pools.h"
#include "core/market/rankings.h"
#include "core/market/rule_book.h"
#include "core/market/views.h"

namespace slotmatch {

struct BuildOptions {
  // An expression to compile beside the rules, such as a study's `group_by`.
  struct Extra {
    absl::string_view field, source;
  };

  std::string field = "market";  // The market's field in the request, for errors.
  std::vector<Extra> extras;     // They become MarketData::extras.
  RuleLimits rule_limits;
  size_t max_attributes = 1000;
};

// Checks a market and builds its Market. Faults are collected, not returned, so that Build() can
// report many. Call the methods in the order in which they are declared, stop adding once
// stopped() is true. Policies, slot groups and `options` must outlive Build(). Nothing refers to an
// agent, a block or an attribute once the call that adds it has returned.
class MarketBuilder {
 public:
  // `size` must be exact.
  MarketBuilder(const MarketSize& size, const BuildOptions& options, const Execution& execution);

  bool stopped() const { return draft_.stopped() || incomplete_; }
  // Records a fault that the caller found, at a path relative to the market.
  void Reject(absl::string_view path, std::string description) {
    draft_.Reject(path, std::move(description));
  }

  void SetPolicies(PoliciesView policies);
  void AllowMissing(absl::string_view attribute) { attributes_.AllowMissing(attribute); }

  // Each branch, followed by its slot groups.
  void AddBranch(absl::string_view id);
  void AddSlotGroup(SlotGroupView group);
  void EndBranches();

  // Each agent, followed by their contracts; or each block.
  void AddAgent(absl::string_view id);
  void AddPreference(absl::string_view branch, absl::string_view terms);
  void AddAgentBlock(const AgentBlockView& block) {
    incomplete_ |= !AppendAgentBlock(block, draft_, attributes_, held_);
  }

  // May be called at any time after EndBranches(), with the rows of a scope in order. A contract's
  // attributes must directly follow its AddPreference().
  void SetAttribute(Scope scope, size_t row, absl::string_view name, const ValueView& value);
  // Stands in for SetAttribute() when a value is of no type that an attribute can have.
  void RejectAttribute(Scope scope, size_t row, absl::string_view name);
  // Stands in for SetAttribute() when a value holds nothing, not even null. That is how some
  // languages send a variable that was never set, so it counts as missing and draws a warning.
  void SetEmptyAttribute(Scope scope, size_t row, absl::string_view name);

  void EndAgents();

  // The entries of `held` and `declined`, with their positions.
  void AddHeld(size_t row, const HeldSeatView& held) { held_.AddRow(row, held); }
  void AddDeclined(size_t row, absl::string_view agent);

  absl::StatusOr<Market> Build() &&;

 private:
  std::string AttributePath(Scope scope, size_t row, absl::string_view name) const;
  void CloseBranch();
  void CheckRepeatedContracts();
  void WarnOfIncentives();

  Draft draft_;
  MarketData& data_;
  Attributes attributes_;
  RuleBook rule_book_;
  std::vector<ListedRanking> rankings_;
  Pools pools_{draft_, rule_book_, rankings_};
  HeldSeats held_{draft_};
  std::optional<AgentPolicies> agent_policies_;
  std::vector<absl::string_view> transfers_;  // The `unfilled_to` of the open branch's groups.
  std::vector<std::string> branch_suggestions_;
  size_t empty_attributes_ = 0;
  bool incomplete_ = false;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_BUILDER_H_
