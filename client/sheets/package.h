// Reads the XML parts of a zip archive as they inflate, within a bound on their size.

#ifndef SLOTMATCH_CLIENT_SHEETS_PACKAGE_H_
#define SLOTMATCH_CLIENT_SHEETS_PACKAGE_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "client/sheets/input_file.h"

struct zip;

namespace slotmatch::tables {

// An element's attributes. Names here and in XmlHandlers have no namespace prefix.
class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}
  // "" if it is absent.
  absl::string_view operator[](absl::string_view name) const;

 private:
  const char** pairs_;
};

struct XmlHandlers {
  std::function<void(absl::string_view name, const XmlAttributes& attributes)> start;
  // May be null. For an element with no children, `text` is its content.
  std::function<void(absl::string_view name, absl::string_view text)> end;
};

// Errors do not name the file.
class Package {
 public:
  static absl::StatusOr<Package> Open(const Bytes& bytes);

  bool Has(const std::string& part) const { return Locate(part) >= 0; }
  absl::Status Parse(const std::string& part, const XmlHandlers& handlers);

  // Counts `size` bytes of work against the bound, and returns whether it still holds. Parse stops
  // with an error once it does not.
  bool Spend(uint64_t size) { return (spent_ += size) <= budget_; }
  absl::Status CheckBudget() const;

 private:
  int64_t Locate(std::string part) const;

  Bytes bytes_;
  std::shared_ptr<zip> archive_;
  uint64_t spent_ = 0, budget_ = 0;
};

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_SHEETS_PACKAGE_H_
