#ifndef SLOTMATCH_CLIENT_FORMS_AGENT_BLOCKS_H_
#define SLOTMATCH_CLIENT_FORMS_AGENT_BLOCKS_H_

#include <cstddef>
#include <span>
#include <vector>

#include "absl/strings/string_view.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

// The agents and lists in a valid market's blocks, whether those are in its message or were left
// serialized. Thread-safe. The arguments must outlive it.
class AgentBlocks {
 public:
  AgentBlocks(const v1::Market& market, std::span<const absl::string_view> serialized);

  size_t size() const { return first_agents_.size() - 1; }
  // How many of the market's agents come before the block. That of size() counts them all.
  size_t first_agent(size_t block) const { return first_agents_[block]; }

  // The block, perhaps without its attributes and held seats, and perhaps in `scratch`. Null if it
  // cannot be decoded.
  const v1::AgentBlock* Lists(size_t block, v1::AgentBlock& scratch) const;

 private:
  const v1::Market& market_;
  std::vector<absl::string_view> serialized_;  // Each as far as the last field of its lists.
  std::vector<size_t> first_agents_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_FORMS_AGENT_BLOCKS_H_
