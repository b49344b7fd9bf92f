// What a reader is told, and what it gives.

#ifndef SLOTMATCH_CLIENT_TABLES_READ_OPTIONS_H_
#define SLOTMATCH_CLIENT_TABLES_READ_OPTIONS_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "client/forms/row_paths.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

struct ReadOptions {
  // Pairs of (the name that slotmatch knows, the header in the user's table).
  std::vector<std::pair<std::string, std::string>> columns;
  // The encoding of text that has no byte-order mark and is not UTF-8; "" to detect it.
  std::string encoding;
  // The decimal mark of tables, "." or ","; "" to detect it.
  std::string decimal;
  // The order of dates such as 01/02/2024, "dmy" or "mdy"; "" to detect it.
  std::string date_order;
  // The lottery's seed, in place of the market's.
  std::optional<std::string> seed;
  // Expressions beside the market's rules whose columns are needed, such as --group-by.
  std::vector<std::string> expressions;
  // Keeps the columns that no rule uses.
  bool keep_unused = false;
  // The least size, in bytes, of a JSON market whose rows are read into `agent_blocks`. That is far
  // faster, but loses what only rows have, such as nulls.
  size_t columns_from_bytes = SIZE_MAX;
  // Called now and then during a long read, from one thread at a time.
  std::function<void(const std::string& file, uint64_t done, uint64_t total)> progress;
};

struct MarketFile {
  v1::Market market;  // Tables give `agent_blocks`.
  std::vector<std::string> warnings;
  RowPaths row_paths;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_TABLES_READ_OPTIONS_H_
