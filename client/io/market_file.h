// Reads and writes markets in every format that users keep them in.

#ifndef SLOTMATCH_CLIENT_IO_MARKET_FILE_H_
#define SLOTMATCH_CLIENT_IO_MARKET_FILE_H_

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "client/sheets/input_file.h"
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
  // Expressions beside the market's rules whose columns are needed, such as --group-by.
  std::vector<std::string> expressions;
  // Keeps the columns that no rule uses.
  bool keep_unused = false;
  // Called now and then during a long read, from one thread at a time.
  std::function<void(const std::string& file, uint64_t done, uint64_t total)> progress;
};

struct MarketFile {
  v1::Market market;  // Tables give `agent_blocks`.
  std::vector<std::string> warnings;
};

// Reads a JSON, text-format or binary file, a folder of tables, a workbook, or "-" for standard
// input. Errors are INVALID_ARGUMENT and name the file, the place and the cause.
absl::StatusOr<MarketFile> ReadMarket(const std::string& path, const ReadOptions& options = {});

// As ReadMarket, for a file's content. `path` gives the format, if it has a known extension.
absl::StatusOr<MarketFile> ParseMarket(const Bytes& bytes, const std::string& path,
                                       const ReadOptions& options = {});

// Whether writing to `output` would change what ReadMarket(`path`) reads: it is that file or
// folder, or would be one of the folder's tables.
bool IsPartOfMarket(const std::string& output, const std::string& path);

// A valid market as JSON in row form, with a line for each agent and each slot group.
std::string MarketToJson(const v1::Market& market);

// Writes a valid market in the format that the extension of `path` names: whole, or not at all.
// Refuses a market that the format cannot hold without loss.
absl::Status WriteMarket(const v1::Market& market, const std::string& path);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_IO_MARKET_FILE_H_
