// Reads and writes markets in every format that users keep them in.

#ifndef SLOTMATCH_CLIENT_IO_MARKET_FILE_H_
#define SLOTMATCH_CLIENT_IO_MARKET_FILE_H_

#include <string>

#include "absl/status/statusor.h"
#include "client/messages/json_writer.h"
#include "client/sheets/input_file.h"
#include "client/tables/read_options.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

// Reads a JSON, text-format or binary file, a folder of tables, a workbook, or "-" for standard
// input. Errors are INVALID_ARGUMENT and name the file, the place and the cause.
absl::StatusOr<MarketFile> ReadMarket(const std::string& path, const ReadOptions& options = {});

// As ReadMarket, for a file's content. `path` gives the format, if it has a known extension.
absl::StatusOr<MarketFile> ParseMarket(const Bytes& bytes, const std::string& path,
                                       const ReadOptions& options = {});

// Whether writing to `output` would change what ReadMarket(`path`) reads: it is that file or
// folder, or would be one of the folder's tables.
bool IsPartOfMarket(const std::string& output, const std::string& path);

// Writes a valid market in the format that the extension of `path` names: whole, or not at all.
// Refuses a market that the format cannot hold without loss.
absl::Status WriteMarket(const v1::Market& market, const std::string& path);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_IO_MARKET_FILE_H_
