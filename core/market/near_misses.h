#ifndef SLOTMATCH_CORE_MARKET_NEAR_MISSES_H_
#define SLOTMATCH_CORE_MARKET_NEAR_MISSES_H_

#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/functional/function_ref.h"
#include "core/market/market.h"

namespace slotmatch {

// Finds rules that test for 'gold' where the data says "Gold" or "gold ". Values are exact, so
// such a rule is valid, but it is rarely what its author meant.
class NearMisses {
 public:
  NearMisses(const MarketData& data, const Execution& execution)
      : data_(data), execution_(execution) {}

  // Notes the tests for equality in `expression`, which belongs to `owner`.
  void Add(const Expression& expression, absl::string_view owner);

  // Calls `report` with the owner and a sentence for each near miss.
  void Report(absl::FunctionRef<void(absl::string_view, absl::string_view)> report) const;

 private:
  struct Test {
    const Column* column;
    absl::string_view name;
    size_t code;
    absl::string_view owner;
  };

  absl::string_view Text(size_t code) const { return data_.texts[data_.sorted_texts[code]]; }

  const MarketData& data_;
  const Execution& execution_;
  std::vector<Test> tests_;
  absl::flat_hash_set<std::pair<const Column*, size_t>> seen_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_NEAR_MISSES_H_
