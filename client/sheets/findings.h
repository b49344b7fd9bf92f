// Collects the faults and warnings of one read, so that a user can mend several at once.

#ifndef SLOTMATCH_CLIENT_SHEETS_FINDINGS_H_
#define SLOTMATCH_CLIENT_SHEETS_FINDINGS_H_

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace slotmatch::tables {

class Findings {
 public:
  // A loop over rows stops after this many faults, to leave room for those of other kinds.
  static constexpr int kPerCheck = 5;

  template <typename... Parts>
  void Fault(absl::string_view place, const Parts&... parts) {
    if (faults_.size() <= kMost) Add(faults_, absl::StrCat(place, ": ", parts...));
  }

  template <typename... Parts>
  void Warn(absl::string_view place, const Parts&... parts) {
    if (warnings_.size() < kMost) Add(warnings_, absl::StrCat(place, ": ", parts...));
    if (warnings_.size() == kMost) warnings_.emplace_back("further warnings are not shown");
  }

  void Fault(const absl::Status& status) {
    if (faults_.empty()) code_ = status.code();
    Add(faults_, std::string(status.message()));
  }
  // How many faults of one kind there are, and what to do about them. It is never cut off.
  template <typename... Parts>
  void Total(absl::string_view place, const Parts&... parts) {
    if (totals_.size() < kMost) Add(totals_, absl::StrCat(place, ": ", parts...));
  }
  // What a flag changed, as it was asked to.
  template <typename... Parts>
  void Change(absl::string_view place, const Parts&... parts) {
    Add(changes_, absl::StrCat(place, ": ", parts...));
  }

  bool ok() const { return faults_.empty(); }

  size_t fault_count() const { return faults_.size(); }
  // The faults, one a line.
  absl::Status status() const {
    if (ok()) return absl::OkStatus();
    const auto end = faults_.begin() + std::min(faults_.size(), kMost);
    return absl::Status(code_,
                        absl::StrCat(absl::StrJoin(faults_.begin(), end, "\n"),
                                     end == faults_.end() ? "" : "\n... and more",
                                     totals_.empty() ? "" : "\n", absl::StrJoin(totals_, "\n")));
  }

  std::vector<std::string>& warnings() { return warnings_; }
  std::vector<std::string>& changes() { return changes_; }

 private:
  static constexpr size_t kMost = 30;

  static void Add(std::vector<std::string>& list, std::string text) {
    if (std::find(list.begin(), list.end(), text) == list.end()) list.push_back(std::move(text));
  }

  std::vector<std::string> faults_, totals_, warnings_, changes_;
  absl::StatusCode code_ = absl::StatusCode::kInvalidArgument;
};

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_SHEETS_FINDINGS_H_
