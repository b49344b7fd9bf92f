#include "core/market/draft.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

size_t BlockOf(const std::vector<Draft::BlockStart>& blocks, uint32_t agent) {
  return std::ranges::upper_bound(blocks, agent, {}, &Draft::BlockStart::agent) - blocks.begin() -
         1;
}

}  // namespace

void Draft::Reject(absl::string_view path, std::string description) {
  violations.Add(absl::StrCat(field, ".", path), std::move(description));
}

void Draft::Warn(absl::string_view path, absl::string_view description) {
  constexpr size_t kMostWarnings = 20;
  if (data->warnings.size() < kMostWarnings) {
    data->warnings.push_back(absl::StrCat(path, ": ", description));
  } else if (data->warnings.size() == kMostWarnings) {
    data->warnings.emplace_back("there are more warnings about this market");
  }
}

void Draft::Caution(absl::string_view text) {
  data->cautions.emplace_back(text);
  data->warnings.emplace_back(text);
}

void Draft::CheckCount(std::optional<int32_t> count, absl::FunctionRef<std::string()> path,
                       absl::FunctionRef<std::string()> owner) {
  if (count && *count >= 0) return;
  Reject(path() + ".count", absl::StrCat(count ? absl::StrCat("is ", *count) : "is missing", "; ",
                                         owner(), " needs a count of 0 or more"));
}

void Draft::CheckId(absl::string_view text, absl::FunctionRef<std::string()> path) {
  if (text.empty()) {
    Reject(path(), "is empty; an id is required");
  } else if (!IsPlainText(text)) {
    Reject(path(),
           absl::StrCat(Quote(text), IsUtf8(text) ? " has a control character" : " is not UTF-8"));
  }
}

bool Draft::Reserve(size_t bytes) {
  if (failure.ok()) failure = execution.Reserve(bytes);
  return failure.ok();
}

std::string Draft::AgentIdPath(uint32_t agent) const {
  if (blocks.empty()) return absl::StrCat("agents[", agent, "].id");
  const size_t block = BlockOf(blocks, agent);
  return absl::StrCat("agent_blocks[", block, "].ids[", agent - blocks[block].agent, "]");
}

std::string Draft::ContractPath(uint32_t agent, uint32_t contract) const {
  if (blocks.empty()) {
    return absl::StrCat("agents[", agent, "].preferences[",
                        contract - data->first_contract[AgentIndex(agent)].value(), "]");
  }
  const size_t block = BlockOf(blocks, agent);
  return absl::StrCat("agent_blocks[", block, "].branches[", contract - blocks[block].contract,
                      "]");
}

std::string Draft::GroupPath(GroupIndex group) const {
  const BranchIndex branch = groups[group].branch;
  return absl::StrCat("branches[", branch.value(), "].slots[", group - data->first_group[branch],
                      "]");
}

std::string Draft::GroupName(GroupIndex group) const {
  return absl::StrCat("group ", Quote(groups[group].id), " of branch ",
                      Quote(data->branch_ids[groups[group].branch.value()]));
}

}  // namespace slotmatch
