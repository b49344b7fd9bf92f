#include "core/audit/paper_model.h"

#include "absl/strings/str_cat.h"
#include "core/base/violations.h"

namespace slotmatch {

absl::Status CheckWithinPaper(const Market& market, absl::string_view what, bool one_choice) {
  const Policies& policies = market.policies();
  Violations violations;
  const auto refuse = [&](bool used, absl::string_view field, absl::string_view name) {
    if (used)
      violations.Add(absl::StrCat("market.", field),
                     absl::StrCat(what, " does not take a market with ", name,
                                  "; solve, verify and explain do"));
  };
  refuse(policies.held, "held", "held seats");
  refuse(policies.stages, "stages", "stages");
  refuse(policies.pools, "pools", "pools");
  if (one_choice) return violations.ToStatus();
  refuse(policies.fallback, "fallback", "a fallback");
  refuse(policies.parties, "size", "size");
  refuse(policies.ties, "branches", "admit_ties or admit_twins");
  refuse(policies.minimums, "branches", "minimums");
  return violations.ToStatus();
}

}  // namespace slotmatch
