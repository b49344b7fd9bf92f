#ifndef SLOTMATCH_CORE_BASE_LIMIT_H_
#define SLOTMATCH_CORE_BASE_LIMIT_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace slotmatch {

inline constexpr absl::string_view kLimitPayload = "slotmatch/limit";

// Says that a request has more `things` than the limit called `name` allows. Unlike overload, a
// retry cannot mend this.
inline absl::Status LimitError(absl::string_view name, uint64_t limit, absl::string_view things) {
  absl::Status status = absl::ResourceExhaustedError(absl::StrCat("the request exceeds the limit ",
                                                                  name, ": it has more than ",
                                                                  WithCommas(limit), " ", things));
  status.SetPayload(kLimitPayload, absl::Cord(name));
  return status;
}

// The name of the limit, if `status` is a LimitError.
inline std::optional<std::string> ExceededLimit(const absl::Status& status) {
  const auto name = status.GetPayload(kLimitPayload);
  return name ? std::optional(std::string(*name)) : std::nullopt;
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_BASE_LIMIT_H_
