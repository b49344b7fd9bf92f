#ifndef SLOTMATCH_CLIENT_CLI_COMMANDS_H_
#define SLOTMATCH_CLIENT_CLI_COMMANDS_H_

#include "absl/status/statusor.h"
#include "client/cli/arguments.h"

namespace slotmatch {

// Reads the command's files, calls the service, and prints the result.
absl::StatusOr<ExitCode> RunCommand(const Arguments& arguments);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_CLI_COMMANDS_H_
