#include "client/tables/read_options.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/base/text.h"

namespace slotmatch {

const std::vector<ChoiceOption>& ChoiceOptions() {
  static const auto& options = *new std::vector<ChoiceOption>{
      {"decimal", &ReadOptions::decimal, {".", ","}},
      {"date-order", &ReadOptions::date_order, {"dmy", "mdy"}},
      {"layout", &ReadOptions::layout, {"rows", "choices", "ranks", "ratings", "list"}},
      {"repeated-choice", &ReadOptions::repeated_choice, {"keep-first"}},
      {"repeated-agent", &ReadOptions::repeated_agent, {"keep-first", "keep-last"}},
      {"tied-choices", &ReadOptions::tied_choices, {"lottery"}}};
  return options;
}

absl::Status CheckOptions(const ReadOptions& options) {
  for (const ChoiceOption& option : ChoiceOptions()) {
    const std::string& value = options.*option.value;
    if (value.empty() || std::ranges::count(option.values, value) > 0) continue;
    return absl::InvalidArgumentError(absl::StrCat("--", option.flag, " must be \"",
                                                   absl::StrJoin(option.values, "\" or \""),
                                                   "\", not ", Quote(value)));
  }
  return absl::OkStatus();
}

absl::Status CheckColumnFlags(const ReadOptions& options, const ColumnTally& tally,
                              std::vector<std::string>& warnings) {
  for (size_t i = 0; i < options.columns.size(); ++i) {
    if (tally.applied.contains(i)) continue;
    const auto& [name, header] = options.columns[i];
    const std::string flag = absl::StrCat("--column ", Printable(name), "=", Printable(header));
    // Otherwise another column would be read in its place.
    if (tally.some_table && !tally.present.contains(i))
      return absl::InvalidArgumentError(flag + ": no table has that header");
    warnings.push_back(absl::StrCat(
        flag, " changed nothing: ",
        tally.some_table ? absl::StrCat("no rule reads ", Quote(name),
                                        ", and it is no column of the table with that header")
                         : "no table was read"));
  }
  return absl::OkStatus();
}

}  // namespace slotmatch
