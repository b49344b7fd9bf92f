#include "core/market/id_table.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "absl/hash/hash.h"
#include "core/base/prefetch.h"

namespace slotmatch {
namespace {

// Comparing with this many is quicker than hashing, and covers a flight's cabins and terms.
constexpr size_t kFewStrings = 6;

uint32_t HashOf(absl::string_view text) { return absl::Hash<absl::string_view>()(text) >> 16; }

}  // namespace

size_t IdTable::Probe(absl::string_view text, uint32_t hash) const {
  const size_t mask = cells_.size() - 1;
  for (size_t at = hash & mask;; at = (at + 1) & mask) {
    const Cell cell = cells_[at];
    if (cell.successor == 0 || (cell.hash == hash && (*this)[cell.successor - 1] == text))
      return at;
  }
}

uint32_t IdTable::Intern(absl::string_view text) {
  if (size() <= kFewStrings) {
    if (const std::optional<uint32_t> known = Find(text)) return *known;
  }
  if (2 * size() >= cells_.size()) Index({}, [](uint32_t, uint32_t) {});
  const uint32_t hash = HashOf(text);
  Cell& cell = cells_[Probe(text, hash)];
  if (cell.successor == 0) {
    Append(text);
    cell = {hash, static_cast<uint32_t>(size())};
  }
  return cell.successor - 1;
}

void IdTable::Append(absl::string_view text) {
  const size_t begin = ends_.empty() ? 0 : ends_.back(), end = begin + text.size();
  if (end > characters_.size()) characters_.resize(std::max<size_t>(2 * end, 512));
  std::copy(text.begin(), text.end(), characters_.data() + begin);
  ends_.push_back(end);
}

void IdTable::Index(const Execution& execution,
                    absl::FunctionRef<void(uint32_t, uint32_t)> repeated) {
  const size_t cells = std::bit_ceil(2 * size() + 16);
  cells_.clear();
  ReserveOnThreads(cells_, cells, execution);
  cells_.assign(cells, Cell{0, 0});
  std::array<uint32_t, 32> hashes{};
  for (size_t begin = 0; begin < size() && !execution.Cancelled(); begin += hashes.size()) {
    const size_t count = std::min(hashes.size(), size() - begin);
    for (size_t i = 0; i < count; ++i) {
      hashes[i] = HashOf((*this)[begin + i]);
      PrefetchLine(&cells_[hashes[i] & (cells_.size() - 1)]);
    }
    for (size_t i = 0; i < count; ++i) {
      Cell& cell = cells_[Probe((*this)[begin + i], hashes[i])];
      if (cell.successor == 0) {
        cell = {hashes[i], static_cast<uint32_t>(begin + i + 1)};
      } else {
        repeated(cell.successor - 1, begin + i);
      }
    }
  }
}

std::optional<uint32_t> IdTable::Find(absl::string_view text) const {
  if (size() <= kFewStrings) {
    for (uint32_t number = 0; number < size(); ++number) {
      const absl::string_view each = (*this)[number];
      if (each.size() == text.size() && (text.empty() || each.back() == text.back()) &&
          each == text)
        return number;
    }
    return std::nullopt;
  }
  if (cells_.empty()) return std::nullopt;
  const Cell cell = cells_[Probe(text, HashOf(text))];
  return cell.successor == 0 ? std::nullopt : std::optional(cell.successor - 1);
}

}  // namespace slotmatch
