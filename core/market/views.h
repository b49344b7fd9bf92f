// Views of the messages with the same names in market.proto, which gives their meaning.

#ifndef SLOTMATCH_CORE_MARKET_VIEWS_H_
#define SLOTMATCH_CORE_MARKET_VIEWS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/string_view.h"
#include "core/market/rankings.h"

namespace slotmatch {

using RankingView = std::optional<std::vector<ListedRanking::Entry>>;

struct MinimumView {
  absl::string_view id;
  std::optional<int32_t> count;
  absl::string_view eligible;
};

struct SlotGroupView {
  absl::string_view id;
  std::optional<int32_t> count;
  absl::string_view eligible, order_by, unfilled_to;
  RankingView ranking;
  bool admit_ties = false, admit_twins = false;
  std::vector<MinimumView> minimums;
};

struct PoolView {
  absl::string_view id;
  std::optional<int32_t> count;
  std::vector<absl::string_view> branches;
  absl::string_view order_by;
  RankingView ranking;
};

struct HeldSeatView {
  absl::string_view agent, branch, terms, slot;
  bool final = false;
};

// The fields of Market and Lottery that speak of the whole market.
struct PoliciesView {
  struct Families {
    absl::string_view by, site, follow;
  };
  struct Fallback {
    absl::string_view eligible, order_by;
  };

  absl::string_view seed;
  bool per_branch = false, per_family = false;
  absl::string_view tickets, stages, size;
  std::optional<Families> families;
  std::optional<Fallback> fallback;
  std::vector<PoolView> pools;
};

inline bool IsBlank(absl::string_view text) { return absl::StripAsciiWhitespace(text).empty(); }

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_VIEWS_H_
