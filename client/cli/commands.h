#ifndef SLOTMATCH_CLIENT_CLI_COMMANDS_H_
#define SLOTMATCH_CLIENT_CLI_COMMANDS_H_

#include "absl/status/statusor.h"
#include "client/cli/arguments.h"

namespace slotmatch {

using Result = absl::StatusOr<ExitCode>;

// Reads the command's files, calls the service, and prints the result.
Result RunCommand(const Arguments& arguments);

class Session;

Result RunSolve(Session& session);
Result RunVerify(Session& session);
Result RunExplain(Session& session);

Result RunTrace(Session& session);
Result RunChoose(Session& session);
Result RunAnalyze(Session& session);
Result RunCompare(Session& session);
Result RunPrecedence(Session& session);
Result RunSimulate(Session& session);

Result RunValidate(Session& session);
Result RunConvert(Session& session);
Result RunNextRound(Session& session);
Result RunInit(Session& session);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_CLI_COMMANDS_H_
