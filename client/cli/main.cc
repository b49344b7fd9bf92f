// slotmatch: turns a command's result into an exit code.

#include <cstdlib>
#include <exception>

#include "absl/strings/str_cat.h"
#include "client/cli/commands.h"
#include "client/cli/terminal.h"
#include "core/base/limit.h"
#include "google/protobuf/stubs/logging.h"

// jemalloc's settings. A large market is millions of small blocks, and on ordinary pages the kernel
// spends as long on their faults as the solver does on the market.
extern "C" {
const char* malloc_conf = "thp:always";
}

namespace slotmatch {
namespace {

ExitCode Run(const Arguments& arguments) {
  // The libraries' own complaints only repeat the error that we print.
  setenv("GRPC_VERBOSITY", "NONE", /*replace=*/0);
  google::protobuf::SetLogHandler(nullptr);

  const absl::StatusOr<ExitCode> result = RunCommand(arguments);
  if (result.ok()) return *result;
  const absl::Status& status = result.status();
  if (absl::IsInvalidArgument(status) || ExceededLimit(status)) {
    PrintError(status.message());
    return kBadInput;
  }
  PrintError(absl::StrCat(arguments.remote ? "server " + arguments.client.address + ": " : "",
                          absl::StatusCodeToString(status.code()), ": ", status.message()));
  return kServerFailure;
}

}  // namespace
}  // namespace slotmatch

int main(int argc, char** argv) try {
  const auto parsed = slotmatch::ParseArguments(argc, argv);
  const auto* arguments = std::get_if<slotmatch::Arguments>(&parsed);
  return arguments != nullptr ? slotmatch::Run(*arguments) : std::get<slotmatch::ExitCode>(parsed);
} catch (const std::exception& error) {
  slotmatch::PrintError(error.what());
  return slotmatch::kServerFailure;
}
