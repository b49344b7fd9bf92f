#ifndef SLOTMATCH_CORE_MARKET_ID_TABLE_H_
#define SLOTMATCH_CORE_MARKET_ID_TABLE_H_

#include <cstdint>
#include <optional>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "core/base/execution.h"
#include "core/base/large_vector.h"

namespace slotmatch {

// Numbers strings densely from 0, and finds a string's number. It keeps the strings end to end and
// prefetches its probes, which indexes millions of ids several times faster than a hash map.
class IdTable {
 public:
  size_t size() const { return ends_.size(); }
  absl::string_view operator[](size_t number) const {
    const size_t begin = number == 0 ? 0 : ends_[number - 1];
    return {characters_.data() + begin, ends_[number] - begin};
  }

  // The number of `text`, which is added if new. Do not mix with Append().
  uint32_t Intern(absl::string_view text);

  // Adds `text` even if it is there already. Call Index() before Find().
  void Append(absl::string_view text);
  void Reserve(size_t strings, const Execution& execution) {
    ReserveOnThreads(ends_, strings, execution);
  }

  // Indexes all strings, and calls `repeated(first, again)` for each that equals an earlier one.
  void Index(const Execution& execution, absl::FunctionRef<void(uint32_t, uint32_t)> repeated);

  std::optional<uint32_t> Find(absl::string_view text) const;

 private:
  struct Cell {
    uint32_t hash;
    uint32_t successor;  // The string's number plus 1; 0 if the cell is empty.
  };

  // The cell that holds `text`, or the empty one where it belongs.
  size_t Probe(absl::string_view text, uint32_t hash) const;

  LargeVector<char> characters_;
  LargeVector<size_t> ends_;
  LargeVector<Cell> cells_;  // A power of two, at most half full.
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_ID_TABLE_H_
