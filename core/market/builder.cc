#include "core/market/builder.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "core/base/limit.h"
#include "core/base/sort.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/market/group_policies.h"

namespace slotmatch {
namespace {

constexpr size_t kMostIndexed = 2'000'000'000;

}  // namespace

MarketBuilder::MarketBuilder(const MarketSize& size, const BuildOptions& options,
                             const Execution& execution)
    : draft_{.field = options.field, .size = size, .execution = execution},
      data_(*draft_.data),
      attributes_(draft_, options.max_attributes),
      rule_book_(draft_, attributes_, options.rule_limits) {
  if (std::max({size.agents, size.contracts, size.branches, size.groups}) > kMostIndexed) {
    draft_.failure = LimitError("max-contracts", kMostIndexed, "agents, contracts or slot groups");
  }
  if (!draft_.Reserve(size.agents * 72 + size.contracts * 8 + size.branches * 96 +
                      size.groups * 160))
    return;
  data_.agent_ids.Reserve(size.agents, execution);
  ReserveOnThreads(data_.first_contract, size.agents + 1, execution);
  ReserveOnThreads(data_.contract_branch, size.contracts, execution);
  draft_.groups.reserve(size.groups);
  data_.terms.Intern("");
  for (const BuildOptions::Extra& extra : options.extras)
    rule_book_.AddExtra(extra.field, extra.source);
}

void MarketBuilder::SetPolicies(PoliciesView view) {
  // The seed is hashed again for every agent, so its length multiplies the work.
  constexpr size_t kLongestSeed = 4096;
  if (view.seed.size() > kLongestSeed) Reject("lottery.seed", "is longer than 4,096 bytes");
  if (!IsUtf8(view.seed)) Reject("lottery.seed", "is not UTF-8");
  data_.seed = std::string(view.seed);
  data_.per_branch_lottery = view.per_branch;
  data_.per_family_lottery = view.per_family;
  agent_policies_.emplace(view, rule_book_, draft_);
  if (view.families) attributes_.AllowFamilySeated();
  if (view.fallback) {
    data_.policies.fallback = true;
    data_.fallback = rule_book_.Add(view.fallback->eligible, view.fallback->order_by,
                                    [] { return RuleBook::Places{{"fallback"}, {"fallback"}}; });
  }
  if (data_.policies.parties && !view.pools.empty())
    Reject("pools", "cannot be combined with size");
  for (size_t i = 0; i < view.pools.size() && !stopped(); ++i) pools_.Add(std::move(view.pools[i]));
}

void MarketBuilder::AddBranch(absl::string_view id) {
  CloseBranch();
  draft_.CheckId(id, [&] { return absl::StrCat("branches[", data_.branch_ids.size(), "].id"); });
  data_.branch_ids.Append(id);
  data_.first_group.emplace_back(draft_.groups.size());
}

void MarketBuilder::AddSlotGroup(SlotGroupView view) {
  const GroupIndex index(draft_.groups.size());
  SlotGroup& group = draft_.groups.emplace_back();
  group.branch = BranchIndex(data_.branch_ids.size() - 1);
  group.id = view.id.empty() ? absl::StrCat(transfers_.size() + 1) : std::string(view.id);
  group.count = view.count.value_or(0);
  transfers_.push_back(view.unfilled_to);

  draft_.CheckId(group.id, [&] { return draft_.GroupPath(index) + ".id"; });
  draft_.CheckCount(
      view.count, [&] { return draft_.GroupPath(index); }, [&] { return draft_.GroupName(index); });
  if (pools_.Join(index, view)) return;
  SetTieRule(index, view, draft_);
  SetMinimums(index, view, rule_book_, draft_);
  const auto place = [&] { return Place{draft_.GroupPath(index), draft_.GroupName(index)}; };
  if (!view.ranking) {
    group.rule = rule_book_.Add(view.eligible, view.order_by,
                                [&] { return RuleBook::Places{place(), place()}; });
    return;
  }
  if (!IsBlank(view.eligible) || !IsBlank(view.order_by)) {
    Reject(draft_.GroupPath(index) + ".ranking",
           absl::StrCat(draft_.GroupName(index),
                        " has both a ranking and a rule (eligible, order_by); keep one"));
  }
  group.ranking = &data_.rankings.emplace_back();
  rankings_.push_back({place(), {index}, &data_.rankings.back(), *std::move(view.ranking)});
}

// Checks what needs all of a branch's groups: their ids and transfers.
void MarketBuilder::CloseBranch() {
  if (data_.first_group.empty()) return;
  const size_t branch = data_.first_group.size() - 1;
  const IndexRange<GroupIndex> groups{data_.first_group.back(), GroupIndex(draft_.groups.size())};
  if (groups.empty()) {
    draft_.Warn(absl::StrCat("branches[", branch, "].slots"),
                absl::StrCat("branch ", Quote(data_.branch_ids[branch]),
                             " has no slot groups, so it admits nobody"));
  }
  absl::flat_hash_map<absl::string_view, GroupIndex> by_id;
  for (const GroupIndex group : groups) {
    if (const auto [first, is_new] = by_id.try_emplace(draft_.groups[group].id, group); !is_new) {
      Reject(draft_.GroupPath(group) + ".id",
             absl::StrCat(draft_.GroupName(group), " has the same id as ",
                          draft_.GroupPath(first->second)));
    }
  }
  for (const GroupIndex group : groups) {
    const absl::string_view target = transfers_[group - groups.first];
    if (target.empty()) continue;
    const auto found = by_id.find(target);
    if (found != by_id.end() && found->second > group) {
      draft_.groups[group].unfilled_to = found->second;
    } else {
      Reject(draft_.GroupPath(group) + ".unfilled_to",
             absl::StrCat(draft_.GroupName(group), " passes its unfilled slots to ", Quote(target),
                          found == by_id.end() ? ", which is not a group of that branch"
                                               : ", which does not come later"));
    }
  }
  transfers_.clear();
}

void MarketBuilder::EndBranches() {
  CloseBranch();
  data_.first_group.emplace_back(draft_.groups.size());
  data_.branch_ids.Index(draft_.execution, [&](uint32_t first, uint32_t again) {
    if (data_.branch_ids[again].empty()) return;
    Reject(absl::StrCat("branches[", again, "].id"),
           absl::StrCat(Quote(data_.branch_ids[again]), " is already the id of branches[", first,
                        "]"));
  });
  if (!stopped()) pools_.Finish();
}

void MarketBuilder::AddAgent(absl::string_view id) {
  draft_.CheckId(id, [&] { return draft_.AgentIdPath(data_.agent_ids.size()); });
  data_.agent_ids.Append(id);
  data_.first_contract.emplace_back(data_.contract_branch.size());
}

void MarketBuilder::AddPreference(absl::string_view branch, absl::string_view terms) {
  const size_t agent = data_.agent_ids.size() - 1, contract = data_.contract_branch.size();
  const std::optional<uint32_t> found = data_.branch_ids.Find(branch);
  data_.contract_branch.push_back(found ? BranchIndex(*found) : BranchIndex::None());
  if (!found) {
    for (size_t i = branch_suggestions_.size(); i < std::min<size_t>(data_.branch_ids.size(), 300);
         ++i) {
      branch_suggestions_.emplace_back(data_.branch_ids[i]);
    }
    Reject(draft_.ContractPath(agent, contract) + ".branch",
           absl::StrCat("agent ", Quote(data_.agent_ids[agent]), " lists the unknown branch ",
                        Quote(branch), DidYouMean(branch, branch_suggestions_)));
  }
  if (terms.empty()) return;
  const size_t known = data_.terms.size();
  const uint32_t number = data_.terms.Intern(terms);
  if (number == known)
    draft_.CheckId(terms, [&] { return draft_.ContractPath(agent, contract) + ".terms"; });
  data_.contract_terms.resize(draft_.size.contracts, 0);
  data_.contract_terms[ContractIndex(contract)] = number;
}

void MarketBuilder::SetAttribute(Scope scope, size_t row, absl::string_view name,
                                 const ValueView& value) {
  attributes_.Set(scope, row, name, value, [&] { return AttributePath(scope, row, name); });
}

void MarketBuilder::RejectAttribute(Scope scope, size_t row, absl::string_view name) {
  Reject(AttributePath(scope, row, name), "must be a number, text, a flag or null");
  attributes_.AllowMissing(name);  // Or each rule that reads it would be a fault too.
}

void MarketBuilder::SetEmptyAttribute(Scope scope, size_t row, absl::string_view name) {
  SetAttribute(scope, row, name, std::monostate());
  constexpr size_t kMostNamed = 10;  // Leaves room for warnings of other kinds.
  if (++empty_attributes_ > kMostNamed + 1) return;
  if (empty_attributes_ > kMostNamed)
    return draft_.Warn(AttributePath(scope, row, name), "this and perhaps more have no value too");
  const std::string owner =
      scope == Scope::kBranch
          ? "branch " + Quote(data_.branch_ids[row])
          : absl::StrCat(
                scope == Scope::kContract ? "a contract of " : "", "agent ",
                Quote(data_.agent_ids[scope == Scope::kAgent ? row : data_.agent_ids.size() - 1]));
  draft_.Warn(AttributePath(scope, row, name),
              absl::StrCat(Quote(name), " of ", owner,
                           " is a Value with no kind, and is taken as missing; if that is meant, "
                           "send null or leave it out"));
}

std::string MarketBuilder::AttributePath(Scope scope, size_t row, absl::string_view name) const {
  const std::string owner =
      scope == Scope::kContract
          ? draft_.ContractPath(data_.agent_ids.size() - 1, row)
          : absl::StrCat(scope == Scope::kAgent ? "agents[" : "branches[", row, "]");
  return absl::StrCat(owner, ".attributes[", Quote(name), "]");
}

void MarketBuilder::CheckRepeatedContracts() {
  IndexedVector<BranchIndex, AgentIndex> last_applicant(draft_.size.branches, AgentIndex::None());
  std::vector<std::pair<uint64_t, ContractIndex>> sorted;  // By branch and terms.
  for (AgentIndex agent(0); agent.value() < draft_.size.agents && !draft_.stopped(); ++agent) {
    const IndexRange<ContractIndex> contracts{data_.first_contract[agent],
                                              data_.first_contract[agent + 1]};
    bool repeats_a_branch = false;
    for (const ContractIndex contract : contracts) {
      const BranchIndex branch = data_.contract_branch[contract];
      if (branch.exists())
        repeats_a_branch |= std::exchange(last_applicant[branch], agent) == agent;
    }
    if (!repeats_a_branch) continue;
    sorted.clear();
    for (const ContractIndex contract : contracts) {
      const BranchIndex branch = data_.contract_branch[contract];
      const uint32_t terms = data_.contract_terms.empty() ? 0 : data_.contract_terms[contract];
      if (branch.exists()) sorted.emplace_back(uint64_t{branch.value()} << 32 | terms, contract);
    }
    SortUnlessCancelled(sorted, draft_.execution, std::less());
    for (size_t i = 1; i < sorted.size() && !draft_.stopped(); ++i) {
      const auto [key, contract] = sorted[i];
      if (key != sorted[i - 1].first) continue;
      const absl::string_view terms = data_.terms[static_cast<uint32_t>(key)];
      Reject(draft_.ContractPath(agent.value(), contract.value()),
             absl::StrCat("agent ", Quote(data_.agent_ids[agent.value()]), " lists branch ",
                          Quote(data_.branch_ids[key >> 32]),
                          terms.empty() ? "" : " with terms " + Quote(terms), " twice, as choices ",
                          sorted[i - 1].second - contracts.first + 1, " and ",
                          contract - contracts.first + 1));
    }
  }
}

void MarketBuilder::EndAgents() {
  if (stopped()) return;
  data_.first_contract.emplace_back(data_.contract_branch.size());
  data_.agent_ids.Index(draft_.execution, [&](uint32_t first, uint32_t again) {
    if (data_.agent_ids[again].empty() || draft_.stopped()) return;
    Reject(draft_.AgentIdPath(again),
           absl::StrCat(Quote(data_.agent_ids[again]), " repeats ", draft_.AgentIdPath(first)));
  });
}

void MarketBuilder::AddDeclined(size_t row, absl::string_view id) {
  const auto agent = data_.agent_ids.Find(id);
  if (!agent) return Reject(absl::StrCat("declined[", row, "]"), "unknown agent " + Quote(id));
  data_.declined.resize(draft_.size.agents);
  data_.declined[*agent] = true;
}

void MarketBuilder::WarnOfIncentives() {
  Policies& policies = data_.policies;
  policies.kinship = rule_book_.reads_family_seated() || !data_.families.follows.empty();
  if (policies.kinship && !policies.stages && !policies.fallback && draft_.size.agents > 0) {
    draft_.Warn("stages",
                "is blank, so nobody is seated before their family: family.seated is always false");
  }
  if (rule_book_.reads_choice()) {
    draft_.Caution(
        "a rule uses \"choice\", so the mechanism is not strategy-proof: an agent may gain by "
        "listing contracts out of their true order");
  }
  for (const auto& [used, what] :
       {std::pair{policies.ties, "admit_ties or admit_twins"},
        {policies.kinship && policies.stages, "family.seated or families.follow"},
        {policies.fallback && policies.stages && policies.held,
         "a fallback with stages and held seats"},
        {policies.parties, "size"}}) {
    if (!used) continue;
    draft_.Caution(
        absl::StrCat("the market uses ", what,
                     ", so the mechanism is not always strategy-proof: a list other than "
                     "the true one can sometimes do better"));
  }
}

absl::StatusOr<Market> MarketBuilder::Build() && {
  if (!stopped()) CheckRepeatedContracts();
  if (!stopped()) held_.Finish();
  if (!stopped()) ResolveRankings(rankings_, draft_);
  if (!stopped()) attributes_.Finish();
  if (!stopped()) rule_book_.Compile();
  if (!stopped()) agent_policies_->Evaluate();
  if (!stopped()) TabulateMinimums(draft_);
  if (!stopped()) WarnOfIncentives();
  RETURN_IF_ERROR(draft_.execution.Check());
  RETURN_IF_ERROR(draft_.failure);
  RETURN_IF_ERROR(draft_.violations.ToStatus());
  return Market(std::move(draft_.data), std::move(draft_.groups), std::move(draft_.holds));
}

}  // namespace slotmatch
