// Compares a market with what its tables read back as.

#ifndef SLOTMATCH_CLIENT_TABLES_SAME_MARKET_H_
#define SLOTMATCH_CLIENT_TABLES_SAME_MARKET_H_

#include <set>
#include <string>

#include "absl/status/status.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch::tables {

// An error describes the first thing that was not read back as it was written. `changed` gains the
// name of every attribute that was not.
absl::Status SameMarket(const v1::Market& written, const v1::Market& read,
                        std::set<std::string>& changed);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_SAME_MARKET_H_
