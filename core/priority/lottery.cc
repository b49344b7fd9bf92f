#include "core/priority/lottery.h"

// OpenSSL's low-level calls pick the processor's SHA instructions at run time like its newer ones,
// without their allocation for every hash.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>

#include <algorithm>
#include <initializer_list>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"

namespace slotmatch {
namespace {

uint64_t HashOf(std::initializer_list<absl::string_view> parts) {
  SHA256_CTX context;
  SHA256_Init(&context);
  size_t size = 0;
  for (const absl::string_view part : parts) size += part.size();
  // Most messages fit one block with their padding, and then need no buffering.
  unsigned char block[SHA256_CBLOCK] = {};
  if (size + 9 <= sizeof block) {
    unsigned char* end = block;
    for (const absl::string_view part : parts) end = std::copy(part.begin(), part.end(), end);
    *end = 0x80;
    block[62] = size * 8 >> 8;
    block[63] = size * 8 & 0xFF;
    SHA256_Transform(&context, block);
    return uint64_t{context.h[0]} << 32 | context.h[1];
  }
  for (const absl::string_view part : parts) SHA256_Update(&context, part.data(), part.size());
  SHA256_Final(block, &context);
  uint64_t number = 0;
  for (int i = 0; i < 8; ++i) number = number << 8 | block[i];
  return number;
}

}  // namespace

Lottery::Lottery(const MarketData& data, absl::string_view seed)
    : data_(&data), prefix_(absl::StrCat(seed, "\n")) {}

absl::StatusOr<Lottery> Lottery::Draw(const Market& market, absl::string_view seed,
                                      const Execution& execution) {
  Lottery lottery(market.data(), seed);
  if (market.data().per_branch_lottery) return lottery;
  const bool plain = market.data().tickets.empty() && market.data().families.names.empty();
  lottery.numbers_.resize(market.agents().size());
  RETURN_IF_ERROR(
      ParallelFor(execution, lottery.numbers_.size(), 8192, [&](size_t begin, size_t end) {
        for (AgentIndex agent(begin); agent < AgentIndex(end); ++agent) {
          if (!plain && execution.Cancelled()) return;
          lottery.numbers_[agent] = plain ? HashOf({lottery.prefix_, market.id(agent)})
                                          : lottery.Compute(agent, BranchIndex::None());
        }
      }));
  return lottery;
}

uint64_t Lottery::Compute(AgentIndex agent, BranchIndex branch) const {
  const Families& families = data_->families;
  const FamilyIndex family =
      families.names.empty() ? FamilyIndex::None() : families.of_agent[agent];
  const absl::string_view mark = family.exists() ? "\n" : "";
  const absl::string_view name =
      family.exists() ? absl::string_view(families.names[family]) : data_->agent_ids[agent.value()];
  const absl::string_view at = branch.exists() ? "\n" : "";
  const absl::string_view place = branch.exists() ? data_->branch_ids[branch.value()] : "";
  uint64_t number = HashOf({prefix_, mark, name, at, place});
  const int32_t tickets = data_->tickets.empty() ? 1 : data_->tickets[agent];
  for (int32_t ticket = 2; ticket <= tickets; ++ticket) {
    number = std::min(
        number, HashOf({prefix_, mark, name, at, place, "\n\n", absl::AlphaNum(ticket).Piece()}));
  }
  return number;
}

std::string LotteryText(uint64_t number) {
  return absl::StrCat(absl::Hex(number, absl::kZeroPad16));
}

}  // namespace slotmatch
