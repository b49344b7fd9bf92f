#include "client/cli/inputs.h"

#include <filesystem>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/cli/terminal.h"
#include "client/forms/market_forms.h"
#include "client/io/formats.h"
#include "client/io/outcome_file.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

constexpr size_t kLargeFileBytes = size_t{1} << 20;

// The one with the longest list among the first few.
v1::Agent ExampleAgent(const v1::Market& market) {
  v1::Agent example;
  AgentCursor cursor(market);
  for (int i = 0; i < 20; ++i) {
    const v1::Agent* agent = cursor.Next();
    if (agent != nullptr && (i == 0 || agent->preferences_size() > example.preferences_size()))
      example = *agent;
  }
  return example;
}

// Those that were given, and that only a market in tables heeds.
std::vector<std::string> TableFlags(const ReadOptions& options) {
  std::vector<std::string> flags;
  if (!options.tables.empty()) flags.emplace_back("--table");
  if (!options.layout.empty()) flags.emplace_back("--layout");
  if (!options.blanks.empty()) flags.emplace_back("--blank");
  if (!options.repeated_choice.empty()) flags.emplace_back("--repeated-choice");
  if (!options.repeated_agent.empty()) flags.emplace_back("--repeated-agent");
  if (!options.tied_choices.empty()) flags.emplace_back("--tied-choices");
  return flags;
}

}  // namespace

std::string BaseName(const std::string& path) {
  const std::filesystem::path normal = std::filesystem::path(DisplayName(path)).lexically_normal();
  return (normal.has_filename() ? normal : normal.parent_path()).filename();
}

// A result must never take the place of the data that it came from. Only JSON and binary markets
// may be converted in place, since the others can hold more than a market: sheets, or comments.
absl::Status CheckOutput(const Arguments& arguments) {
  const FileFormat format = FormatByExtension(arguments.market);
  if (arguments.command == "convert" &&
      (format == FileFormat::kJson || format == FileFormat::kBinary))
    return absl::OkStatus();
  for (const std::string& input : {arguments.market, arguments.second, arguments.answers}) {
    if (!IsPartOfMarket(arguments.output, input)) continue;
    return absl::InvalidArgumentError(absl::StrCat(
        "--output ", arguments.output, " is also an input, or would become one; write elsewhere"));
  }
  return absl::OkStatus();
}

Inputs::Inputs(const Arguments& arguments)
    : arguments_(arguments),
      options_(arguments.read),
      files_left_(1 + !arguments.second.empty() + !arguments.answers.empty()) {
  options_.tally = &tally_;
  options_.progress = [](const std::string& file, uint64_t done, uint64_t total) {
    ShowProgress("reading " + BaseName(file), done, total);
  };
}

absl::StatusOr<v1::Market> Inputs::Market(const std::string& path) {
  ASSIGN_OR_RETURN(MarketFile file, ReadMarket(path, options_));
  account_ = std::move(file.account);
  for (const Account::Source& source : account_.sources) {
    // Only the reading shows that a file with any name is a table.
    std::error_code ignored;
    if (!source.role.empty() &&
        std::filesystem::equivalent(source.path, arguments_.output, ignored))
      return absl::InvalidArgumentError(
          absl::StrCat("--output ", arguments_.output, " is also an input; write elsewhere"));
  }
  if (!account_.sources.empty()) {
    some_tables_ = true;
    example_ = ExampleAgent(file.market);
  }
  RETURN_IF_ERROR(Report(std::move(file.warnings)));
  for (const std::string& change : account_.changes) PrintNote(change);
  if (options_.seed) file.market.mutable_lottery()->set_seed(*options_.seed);
  if (arguments_.per_branch_lottery)
    file.market.mutable_lottery()->set_per_branch(*arguments_.per_branch_lottery);
  row_paths_.push_back(std::move(file.row_paths));
  blocks_ = std::move(file.serialized_blocks);
  file_of_blocks_ = std::move(file.bytes);
  return std::move(file.market);
}

absl::StatusOr<v1::Market> Inputs::MarketToSend(const std::string& path) {
  const size_t before = std::exchange(options_.columns_from_bytes, kLargeFileBytes);
  absl::StatusOr<v1::Market> market = Market(path);
  options_.columns_from_bytes = before;
  return market;
}

absl::StatusOr<v1::Market> Inputs::MarketToPassOn(const std::string& path) {
  const size_t before = std::exchange(options_.serialized_from_bytes, kLargeFileBytes);
  absl::StatusOr<v1::Market> market = MarketToSend(path);
  options_.serialized_from_bytes = before;
  return market;
}

absl::Status Inputs::CheckBlocks() const {
  return blocks_.empty() ? absl::OkStatus()
                         : ParseMarket(file_of_blocks_, arguments_.market).status();
}

std::string Inputs::InTermsOfFiles(absl::string_view message) const {
  if (row_paths_.empty()) return std::string(message);
  return absl::StrJoin(
      absl::StrSplit(message, '\n'), "\n", [&](std::string* out, absl::string_view line) {
        const bool second =
            absl::StartsWith(absl::StripLeadingAsciiWhitespace(line), "market_b.") ||
            absl::StartsWith(line, "market B: ");
        *out += (second ? row_paths_.back() : row_paths_.front()).Translate(line);
      });
}

absl::StatusOr<v1::Outcome> Inputs::Outcome(const std::string& path, const v1::Market& market) {
  std::vector<std::string> warnings;
  ASSIGN_OR_RETURN(v1::Outcome outcome, ReadOutcome(path, market, options_, &warnings));
  RETURN_IF_ERROR(Report(std::move(warnings)));
  return outcome;
}

absl::StatusOr<std::vector<Answer>> Inputs::Answers(const std::string& path,
                                                    const v1::Market& market) {
  std::vector<std::string> warnings;
  ASSIGN_OR_RETURN(std::vector<Answer> answers, ReadAnswers(path, market, options_, &warnings));
  RETURN_IF_ERROR(Report(std::move(warnings)));
  return answers;
}

absl::Status Inputs::Report(std::vector<std::string> warnings) {
  ClearProgress();
  if (--files_left_ == 0) {
    RETURN_IF_ERROR(CheckColumnFlags(options_, tally_, warnings));
    for (const std::string& flag : some_tables_ ? std::vector<std::string>() : TableFlags(options_))
      warnings.push_back(flag + " changed nothing: the market is not in tables");
  }
  if (arguments_.strict && !warnings.empty()) {
    return absl::InvalidArgumentError(absl::StrCat(absl::StrJoin(warnings, "\n"),
                                                   "\n--strict refuses files that draw a warning"));
  }
  for (const std::string& warning : warnings) PrintWarning(warnings_.emplace_back(warning));
  return absl::OkStatus();
}

}  // namespace slotmatch
