#include "core/market/held_seats.h"

#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace slotmatch {

void HeldSeats::AddRow(size_t row, const HeldSeatView& held) {
  MarketData& data = *draft_.data;
  const auto path = [&] { return absl::StrCat("held[", row, "]"); };
  const auto agent = data.agent_ids.Find(held.agent);
  const auto branch = data.branch_ids.Find(held.branch);
  if (!agent) draft_.Reject(path() + ".agent", "unknown agent " + Quote(held.agent));
  if (!branch) {
    draft_.Reject(path() + ".branch",
                  absl::StrCat("agent ", Quote(held.agent), " holds a seat at the unknown branch ",
                               Quote(held.branch)));
  }
  if (!agent || !branch) return;
  GroupIndex group = GroupIndex::None();
  if (!held.slot.empty()) {
    if (groups_by_id_.empty() && draft_.Reserve(draft_.groups.size() * 64)) {
      for (GroupIndex each(0); each.value() < draft_.groups.size() && !draft_.stopped(); ++each)
        groups_by_id_[{draft_.groups[each].branch, draft_.groups[each].id}] = each;
    }
    const auto found = groups_by_id_.find({BranchIndex(*branch), held.slot});
    if (found == groups_by_id_.end()) {
      return draft_.Reject(path() + ".slot", absl::StrCat("branch ", Quote(held.branch),
                                                          " has no slot group ", Quote(held.slot)));
    }
    group = found->second;
  }
  uint32_t terms = 0;
  if (!held.terms.empty()) {
    draft_.CheckId(held.terms, [&] { return path() + ".terms"; });
    terms = data.terms.Intern(held.terms);
  }
  Add(AgentIndex(*agent), data.first_contract[AgentIndex(*agent + 1)], BranchIndex(*branch), terms,
      group, held.final, path);
}

void HeldSeats::Add(AgentIndex agent, ContractIndex end, BranchIndex branch, uint32_t terms,
                    GroupIndex group, bool final, absl::FunctionRef<std::string()> path) {
  MarketData& data = *draft_.data;
  const auto who = [&] { return "agent " + Quote(data.agent_ids[agent.value()]); };
  const auto where = [&] { return "branch " + Quote(data.branch_ids[branch.value()]); };
  if (data.first_group[branch] == data.first_group[branch + 1]) {
    return draft_.Reject(
        path(), absl::StrCat(who(), " holds a seat at ", where(), ", which has no slot groups"));
  }
  if (draft_.holds.empty()) {
    if (!draft_.Reserve(draft_.size.agents * sizeof(Hold))) return;
    draft_.holds.resize(draft_.size.agents);
    data.policies.held = true;
  }
  Hold& hold = draft_.holds[agent];
  if (hold.exists()) return draft_.Reject(path(), who() + " holds a second seat; one is the most");
  hold.final = final;
  hold.in_last_group = !group.exists();
  hold.group = group.exists() ? group : GroupIndex(data.first_group[branch + 1].value() - 1);

  const ContractIndex first = data.first_contract[agent];
  bool lists_branch = false;
  for (const ContractIndex contract : IndexRange<ContractIndex>{first, end}) {
    if (data.contract_branch[contract] != branch) continue;
    lists_branch = true;
    if (terms != (data.contract_terms.empty() ? 0 : data.contract_terms[contract])) continue;
    hold.choice = contract - first + 1;
    return;
  }
  data.has_unlisted_rows = true;
  if (terms != 0) unlisted_terms_.emplace_back(agent, terms);
  // A table of held seats that lacks its column of terms looks like this.
  if (lists_branch && terms == 0) {
    draft_.Warn(path(), absl::StrCat(who(), " holds a seat without terms at ", where(),
                                     ", but lists that branch only with terms; the seat counts as "
                                     "one that they did not list, after all their choices"));
  }
}

void HeldSeats::Finish() {
  MarketData& data = *draft_.data;
  data.has_unlisted_rows |= data.policies.fallback;
  if (!data.has_unlisted_rows || (data.contract_terms.empty() && unlisted_terms_.empty())) return;
  const size_t rows = draft_.size.contracts + draft_.size.agents;
  if (!draft_.Reserve(rows * sizeof(uint32_t))) return;
  data.contract_terms.resize(rows, 0);
  for (const auto& [agent, terms] : unlisted_terms_)
    data.contract_terms[ContractIndex(draft_.size.contracts + agent.value())] = terms;
}

}  // namespace slotmatch
