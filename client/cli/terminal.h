// Standard error, and what is known of the terminal. No control character passes through.

#ifndef SLOTMATCH_CLIENT_CLI_TERMINAL_H_
#define SLOTMATCH_CLIENT_CLI_TERMINAL_H_

#include <cstdint>

#include "absl/strings/string_view.h"
#include "client/render/grid.h"

namespace slotmatch {

void PrintError(absl::string_view message);
void PrintWarning(absl::string_view message);
// For what a flag did as it was asked to.
void PrintNote(absl::string_view message);

// Shows a bar on standard error if that is a terminal and the work has lasted a while. The next
// message, or ClearProgress(), removes it.
void ShowProgress(absl::string_view what, uint64_t done, uint64_t total);
void ClearProgress();

// Short and wrapped if standard output is a terminal, unless `all`.
TextStyle StyleOfStandardOutput(bool all);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_CLI_TERMINAL_H_
