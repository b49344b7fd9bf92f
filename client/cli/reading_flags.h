// The flags that say how to read a market. They are inline, since CLI11 is slow to compile.

#ifndef SLOTMATCH_CLIENT_CLI_READING_FLAGS_H_
#define SLOTMATCH_CLIENT_CLI_READING_FLAGS_H_

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "client/cli/arguments.h"
#include "core/base/text.h"
#include "settings/flags.h"

namespace slotmatch {

// Adds a flag that takes `form`, such as NAME=HEADER, and may be repeated.
inline void AddPairs(CLI::App& command, const char* name, const char* form,
                     std::vector<std::pair<std::string, std::string>>& pairs, const char* help) {
  const auto split = [name, form, &pairs](const std::vector<std::string>& values) {
    for (const std::string& value : values) {
      const size_t equals = value.find('=');
      if (equals == std::string::npos)
        throw CLI::ValidationError(name, Quote(value) + " is not " + form);
      pairs.emplace_back(value.substr(0, equals), value.substr(equals + 1));
    }
  };
  command.add_option_function<std::vector<std::string>>(name, split, help)
      ->allow_extra_args(false)
      ->type_name(form);
}

inline void AddReadingFlags(CLI::App& command, Arguments& arguments) {
  ReadOptions& read = arguments.read;
  const auto one_of = [&](const std::string& flag, const char* help) {
    const ChoiceOption& option = *std::ranges::find(ChoiceOptions(), flag, &ChoiceOption::flag);
    return command.add_option("--" + flag, read.*option.value, help)
        ->check(CLI::IsMember(option.values).description(""))
        ->type_name(absl::StrJoin(option.values, "|"));
  };
  command.option_defaults()->group("Market");
  command.add_option_function<std::string>(
      "--seed", [&read](const std::string& seed) { read.seed = seed; },
      "The lottery's seed, in place of the market's");
  command.add_flag_function(
      "--per-branch-lottery,!--single-lottery",
      [&arguments](int64_t votes) { arguments.per_branch_lottery = votes > 0; },
      "Draw a lottery at each branch, or one for all");
  command.add_flag("--strict", arguments.strict, "Refuse files whose reading draws a warning");
  AddPairs(command, "--column", "NAME=HEADER", read.columns,
           "Read a table's column HEADER as NAME, as in agent='Pupil no.'");
  command.add_option("--encoding", read.encoding,
                     "The encoding of text that is not Unicode, such as windows-1250");
  one_of("decimal", "The decimal mark of tables");
  one_of("date-order", "How to read 01/02/2024");
  AddPairs(command, "--table", "TABLE=NAME", read.tables,
           "Read the file or sheet NAME as TABLE, as in agents=Sheet1");
  command
      .add_option("--ignore", read.ignored,
                  "Set this file, sheet or column aside without a warning")
      ->allow_extra_args(false)
      ->type_name("NAME");
  one_of("layout", "How the agents' lists are laid out, if that is in doubt");
  command
      .add_option("--blank", read.blanks,
                  "Read this text, such as 'No preference', as an empty cell")
      ->allow_extra_args(false)
      ->type_name("TEXT");
  one_of("repeated-choice", "Of a branch that an agent lists twice, keep the better place");
  one_of("repeated-agent", "Of an agent's several submissions, keep one");
  one_of("tied-choices", "Order an agent's tied choices by a draw from the seed");
}

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_CLI_READING_FLAGS_H_
