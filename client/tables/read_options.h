// What a reader is told, and what it gives.

#ifndef SLOTMATCH_CLIENT_TABLES_READ_OPTIONS_H_
#define SLOTMATCH_CLIENT_TABLES_READ_OPTIONS_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "client/forms/row_paths.h"
#include "client/sheets/input_file.h"
#include "client/tables/account.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

// What the `columns` of ReadOptions met in all the files that were read with them.
struct ColumnTally {
  bool some_table = false;
  std::set<size_t> present, applied;  // Places in `columns`.
};

struct ReadOptions {
  // Pairs of (the name that slotmatch knows, the header in the user's table).
  std::vector<std::pair<std::string, std::string>> columns;
  // Pairs of (a table's name, the file or sheet that holds it).
  std::vector<std::pair<std::string, std::string>> tables;
  // Files, sheets and columns to set aside without a warning.
  std::vector<std::string> ignored;
  // How the lists are laid out: "rows", "choices", "ranks", "ratings" or "list"; "" to detect it.
  std::string layout;
  // What to do with untidy answers; "" refuses them.
  std::string repeated_choice;  // "keep-first".
  std::string repeated_agent;   // "keep-first" or "keep-last".
  std::string tied_choices;     // "lottery".
  // Texts that stand for an empty cell.
  std::vector<std::string> blanks;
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
  // The least size of a binary market whose agent blocks are left serialized, and so unchecked.
  size_t serialized_from_bytes = SIZE_MAX;
  // Called now and then during a long read, from one thread at a time.
  std::function<void(const std::string& file, uint64_t done, uint64_t total)> progress;
  // If set, the caller judges `columns` with CheckColumnFlags once it has read its last file.
  ColumnTally* tally = nullptr;
};

struct MarketFile {
  v1::Market market;  // Tables give `agent_blocks`.
  std::vector<std::string> warnings;
  Account account;
  RowPaths row_paths;
  // If there are any, `market` has no blocks of its own. They lie in `bytes`, the whole file.
  std::vector<absl::string_view> serialized_blocks;
  Bytes bytes;
};

// Refuses a value that an option cannot have.
absl::Status CheckOptions(const ReadOptions& options);

// Refuses a --column whose header no table has, and warns of one that changed nothing.
absl::Status CheckColumnFlags(const ReadOptions& options, const ColumnTally& tally,
                              std::vector<std::string>& warnings);

// An option that has a few fixed values. It is both a flag and a setting.
struct ChoiceOption {
  const char* flag;
  std::string ReadOptions::* value;
  std::vector<std::string> values;
};
const std::vector<ChoiceOption>& ChoiceOptions();

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_TABLES_READ_OPTIONS_H_
