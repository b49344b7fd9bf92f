// Faults in a request, each at a field, collected so that a caller sees several at once.

#ifndef SLOTMATCH_CORE_BASE_VIOLATIONS_H_
#define SLOTMATCH_CORE_BASE_VIOLATIONS_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace slotmatch {

struct Violation {
  std::string field;  // A path from the request, such as "market.agents[2].id".
  std::string description;
};

class Violations {
 public:
  static constexpr size_t kMostKept = 20;
  // Checking stops here: a market with this many faults has one cause.
  static constexpr size_t kMostCounted = 1000;

  void Add(std::string field, std::string description);

  bool empty() const { return count_ == 0; }
  bool full() const { return count_ >= kMostCounted; }
  const std::vector<Violation>& kept() const { return kept_; }

  // Forgets the last kept violation, but still counts it.
  void DropLast() { kept_.pop_back(); }

  // OK if empty. Otherwise INVALID_ARGUMENT with a line for each violation, from which
  // FromStatus() recovers them.
  absl::Status ToStatus() const;
  static Violations FromStatus(const absl::Status& status);

 private:
  std::vector<Violation> kept_;
  size_t count_ = 0;
};

// The status of a single violation.
absl::Status FieldError(std::string field, std::string description);
// The same, with a message of its own.
absl::Status FieldError(std::string field, std::string description, absl::string_view message);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_BASE_VIOLATIONS_H_
