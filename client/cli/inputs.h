// Reads a command's files as its flags say, and reports on the reading.

#ifndef SLOTMATCH_CLIENT_CLI_INPUTS_H_
#define SLOTMATCH_CLIENT_CLI_INPUTS_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/arguments.h"
#include "client/io/answers_file.h"
#include "slotmatch/v1/outcome.pb.h"

namespace slotmatch {

// The last part of `path`, for titles.
std::string BaseName(const std::string& path);

// Refuses an output that is one of the inputs, or would become one.
absl::Status CheckOutput(const Arguments& arguments);

// Each method prints its file's warnings or, with --strict, fails on them.
class Inputs {
 public:
  explicit Inputs(const Arguments& arguments);
  Inputs(const Inputs&) = delete;
  Inputs& operator=(const Inputs&) = delete;

  // With the lottery that the flags set.
  absl::StatusOr<v1::Market> Market(const std::string& path);
  // The same, in whichever form is fastest: for a market that is sent, and not written out.
  absl::StatusOr<v1::Market> MarketToSend(const std::string& path);
  // The same, for a command that does not look at the agents itself. They may be left out, and be
  // in serialized_blocks() instead, unchecked.
  absl::StatusOr<v1::Market> MarketToPassOn(const std::string& path);
  std::span<const absl::string_view> serialized_blocks() const { return blocks_; }
  // The fault that reading those blocks would have found.
  absl::Status CheckBlocks() const;

  absl::StatusOr<v1::Outcome> Outcome(const std::string& path, const v1::Market& market);
  absl::StatusOr<std::vector<Answer>> Answers(const std::string& path, const v1::Market& market);

  // A message from the service, with the paths that the markets' files have.
  std::string InTermsOfFiles(absl::string_view message) const;

  // Of the latest market: how it was read, and one agent's list as it was understood.
  const Account& account() const { return account_; }
  const v1::Agent& example() const { return example_; }
  // Those of every file so far.
  const std::vector<std::string>& warnings() const { return warnings_; }

  // For warnings about the inputs that a command finds itself.
  absl::Status Report(std::vector<std::string> warnings);

 private:
  const Arguments& arguments_;
  ReadOptions options_;
  ColumnTally tally_;
  int files_left_;
  bool some_tables_ = false;
  std::vector<std::string> warnings_;
  Account account_;
  v1::Agent example_;
  std::vector<RowPaths> row_paths_;  // Of each market that has been read.
  std::vector<absl::string_view> blocks_;
  Bytes file_of_blocks_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_CLI_INPUTS_H_
