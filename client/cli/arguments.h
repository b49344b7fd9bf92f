#ifndef SLOTMATCH_CLIENT_CLI_ARGUMENTS_H_
#define SLOTMATCH_CLIENT_CLI_ARGUMENTS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "client/io/market_file.h"
#include "slotmatch/client.h"

namespace slotmatch {

enum ExitCode { kDone = 0, kCheckSaidNo = 1, kBadInput = 2, kServerFailure = 3 };

enum class Format { kTable, kJson, kCsv, kHtml };

// A command line. `slotmatch COMMAND --help` describes each flag.
struct Arguments {
  std::string command;
  std::string market, second;  // `second` is the OUTCOME, or MARKET_B.
  std::string answers;

  ReadOptions read;
  bool strict = false;
  std::optional<bool> per_branch_lottery;

  Format format = Format::kTable;
  std::string output;  // Empty for standard output.
  bool all = false;

  bool remote = false;
  ClientOptions client;
  CallOptions call;
  int threads = 0;

  bool waitlists = false, compact = false, unmatched = false, everyone = false, force = false;
  bool changes = false, origins = false;
  uint32_t waitlist_limit = 0, draws = 0;
  std::vector<std::string> agents, offers, slots, orders;
  std::string branch, group_by, sum, starter = "school";
};

// The arguments, or the code to exit with once help or an error has been printed.
std::variant<Arguments, ExitCode> ParseArguments(int argc, char** argv);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_CLI_ARGUMENTS_H_
