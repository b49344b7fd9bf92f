// The conventions that the flags of both programs share.

#ifndef SLOTMATCH_SETTINGS_FLAGS_H_
#define SLOTMATCH_SETTINGS_FLAGS_H_

#include <string>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"
#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/time/time.h"

namespace slotmatch {

// A flag such as `--time-limit 90s`. A bare number is seconds.
inline CLI::Option* AddDuration(CLI::App& app, const std::string& name, absl::Duration& value,
                                const std::string& help) {
  const auto parse = [&value, name](const std::string& text) {
    if ((!absl::ParseDuration(text, &value) && !absl::ParseDuration(text + "s", &value)) ||
        value < absl::ZeroDuration()) {
      throw CLI::ValidationError(name,
                                 "\"" + text + "\" is not a duration such as 500ms, 30s or 10m");
    }
  };
  return app.add_option_function<std::string>(name, parse, help)
      ->type_name("DURATION")
      ->default_str(absl::FormatDuration(value));
}

// Help without each flag's variable, since one rule gives them all.
class PlainHelp : public CLI::Formatter {
 public:
  PlainHelp() { column_width(32); }

  std::string make_option_name(const CLI::Option* option, bool positional) const override {
    return absl::StrReplaceAll(Formatter::make_option_name(option, positional),
                               {{",", ", "}, {"{false}", ""}});
  }
  std::string make_option_opts(const CLI::Option* option) const override {
    if (option->get_expected_min() == 0 || option->get_positional()) return "";
    return " " + absl::StrReplaceAll(option->get_type_name(), {{":{", "{"}, {"TEXT:", ""}});
  }
  std::string make_option_desc(const CLI::Option* option) const override {
    const std::string& value = option->get_default_str();
    return option->get_description() + (option->get_required() && !option->get_positional()
                                            ? " (required)"
                                        : value.empty() ? ""
                                                        : " [" + value + "]");
  }
  std::string make_footer(const CLI::App* app) const override {
    return "\n" + app->get_footer() +
           "\n\nEvery flag has an environment variable, such as SLOTMATCH_TOKEN_FILE for "
           "--token-file.\n";
  }
};

// Lets SLOTMATCH_MAX_QUEUE stand in for --max-queue, and so on. A flag wins over its variable.
inline void AddEnvironmentVariables(CLI::App& app) {
  for (CLI::Option* option : app.get_options()) {
    if (option->get_lnames().empty() || option == app.get_help_ptr() ||
        option == app.get_version_ptr())
      continue;
    option->envname("SLOTMATCH_" + absl::AsciiStrToUpper(
                                       absl::StrReplaceAll(option->get_lnames()[0], {{"-", "_"}})));
  }
}

}  // namespace slotmatch

#endif  // SLOTMATCH_SETTINGS_FLAGS_H_
