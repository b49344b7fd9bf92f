#include "core/base/violations.h"

#include <utility>

#include "absl/strings/cord.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

// The payload is the count, then each field and description, a line each.
constexpr absl::string_view kPayload = "slotmatch/violations";

}  // namespace

void Violations::Add(std::string field, std::string description) {
  if (++count_ > kMostKept) return;
  kept_.push_back({std::move(field), std::move(description)});
}

absl::Status Violations::ToStatus() const {
  if (empty()) return absl::OkStatus();
  std::string message, payload = absl::StrCat(count_);
  if (count_ > 1) {
    message = absl::StrCat(full() ? "at least " : "", Count(count_, "fault"), ":");
  }
  for (const auto& [field, description] : kept_) {
    const std::string path = Printable(field), text = Printable(description);
    absl::StrAppend(&message, count_ > 1 ? "\n  " : "", absl::StripPrefix(path, "market."), ": ",
                    text);
    absl::StrAppend(&payload, "\n", path, "\n", text);
  }
  if (count_ > kept_.size()) absl::StrAppend(&message, "\n  and ", count_ - kept_.size(), " more");
  absl::Status status = absl::InvalidArgumentError(message);
  status.SetPayload(kPayload, absl::Cord(payload));
  return status;
}

Violations Violations::FromStatus(const absl::Status& status) {
  Violations violations;
  const auto payload = status.GetPayload(kPayload);
  if (!payload) return violations;
  const std::vector<std::string> lines = absl::StrSplit(std::string(*payload), '\n');
  if (!absl::SimpleAtoi(lines[0], &violations.count_)) return violations;
  for (size_t i = 1; i + 1 < lines.size(); i += 2)
    violations.kept_.push_back({lines[i], lines[i + 1]});
  return violations;
}

absl::Status FieldError(std::string field, std::string description) {
  Violations violations;
  violations.Add(std::move(field), std::move(description));
  return violations.ToStatus();
}

absl::Status FieldError(std::string field, std::string description, absl::string_view message) {
  absl::Status status = absl::InvalidArgumentError(message);
  status.SetPayload(kPayload, FieldError(std::move(field), std::move(description))
                                  .GetPayload(kPayload)
                                  .value_or(absl::Cord()));
  return status;
}

}  // namespace slotmatch
