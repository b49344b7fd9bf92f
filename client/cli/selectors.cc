#include "client/cli/selectors.h"

#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/forms/agent_view.h"
#include "core/base/text.h"

namespace slotmatch {

std::vector<std::string> AgentsNamed(const std::vector<std::string>& values,
                                     const v1::Market& market) {
  std::set<std::string> lists(values.begin(), values.end());
  std::erase_if(lists,
                [](const std::string& value) { return value.find(',') == std::string::npos; });
  if (!lists.empty())
    ForEachAgent(market, [&](const AgentView& agent) { lists.erase(agent.id()); });
  std::vector<std::string> agents;
  for (const std::string& value : values) {
    if (!lists.contains(value)) {
      agents.push_back(value);
      continue;
    }
    for (const absl::string_view part : absl::StrSplit(value, ','))
      agents.emplace_back(absl::StripAsciiWhitespace(part));
  }
  return agents;
}

std::vector<std::string> SlotsNamed(const std::string& value, const v1::Market& market) {
  std::set<std::string> ids;
  for (const v1::Branch& branch : market.branches()) {
    for (const v1::SlotGroup& group : branch.slots()) ids.insert(group.id());
  }
  const std::vector<std::string> parts = absl::StrSplit(value, ',');
  std::vector<std::string> slots;
  // Takes the longest run of parts that is an id, or else one part.
  for (auto first = parts.begin(), last = first; first != parts.end(); first = last) {
    for (last = parts.end(); last - first > 1 && !ids.contains(absl::StrJoin(first, last, ","));)
      --last;
    const std::string id = absl::StrJoin(first, last, ",");
    slots.emplace_back(ids.contains(id) ? id : absl::StripAsciiWhitespace(id));
  }
  return slots;
}

absl::StatusOr<v1::RankedContract> OfferNamed(const std::string& value, const std::string& branch,
                                              const v1::Market& market) {
  v1::RankedContract offer;
  const size_t colon = value.find(':');
  offer.set_agent(value.substr(0, colon));
  if (colon != std::string::npos) offer.set_terms(value.substr(colon + 1));
  int matches = 0;
  ForEachAgent(market, [&](const AgentView& agent) {
    if (!value.starts_with(agent.id())) return;
    for (int k = 0; k < agent.preference_count(); ++k) {
      const bool named = value == absl::StrCat(agent.id(), ":", agent.terms(k)) ||
                         (value == agent.id() && agent.terms(k).empty());
      if (!named || agent.branch(k) != branch) continue;
      offer.set_agent(agent.id());
      offer.set_terms(agent.terms(k));
      ++matches;
    }
  });
  if (matches > 1)
    return absl::InvalidArgumentError(
        absl::StrCat("--offer ", Quote(value), " could mean two contracts"));
  return offer;
}

}  // namespace slotmatch
