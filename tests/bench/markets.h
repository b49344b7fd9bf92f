// The benchmark's invented markets, as messages and files.

#ifndef SLOTMATCH_TESTS_BENCH_MARKETS_H_
#define SLOTMATCH_TESTS_BENCH_MARKETS_H_

#include <optional>
#include <string>

#include "slotmatch/v1/market.pb.h"
#include "tests/bench/baseline.h"

namespace slotmatch::bench {

v1::Market ToColumns(const PlainMarket& plain);
// The applications are in the `order` "tables" (by agent), "by-branch" or "shuffled".
void WriteTables(const PlainMarket& plain, const std::string& order, const std::string& folder);
// In rows, as `slotmatch convert` writes it.
void WriteJson(const PlainMarket& plain, const std::string& path);
// As `slotmatch solve --format csv` prints it.
void WriteAnswer(const PlainMarket& plain, const std::string& path);

// same-list, big-branch, many-groups, own-rules, many-bids or long-transfers.
std::optional<v1::Market> AwkwardMarket(const std::string& shape, int agents);

// 60 passengers and 150 contracts, in rows.
v1::Market Flight();

}  // namespace slotmatch::bench

#endif  // SLOTMATCH_TESTS_BENCH_MARKETS_H_
