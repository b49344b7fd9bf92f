#include "client/cli/commands.h"

#include <map>

#include "client/cli/session.h"

namespace slotmatch {
namespace {

Result RunHealth(Session& session) {
  session.call().timeout = std::min(session.call().timeout, absl::Seconds(30));
  RETURN_IF_ERROR(session.client().CheckHealth(session.call()));
  return session.Print("SERVING\n");
}

}  // namespace

Result RunCommand(const Arguments& arguments) {
  static const std::map<std::string, Result (*)(Session&)> commands = {
      {"solve", RunSolve},       {"verify", RunVerify},         {"explain", RunExplain},
      {"trace", RunTrace},       {"choose", RunChoose},         {"analyze", RunAnalyze},
      {"compare", RunCompare},   {"precedence", RunPrecedence}, {"simulate", RunSimulate},
      {"validate", RunValidate}, {"convert", RunConvert},       {"init", RunInit},
      {"health", RunHealth},     {"next-round", RunNextRound}};
  RETURN_IF_ERROR(CheckOutput(arguments));
  ASSIGN_OR_RETURN(Client client, arguments.remote ? Client::Connect(arguments.client)
                                                   : Client::InProcess(arguments.threads));
  Session session(arguments, std::move(client));
  Result result = commands.at(arguments.command)(session);
  if (!absl::IsInvalidArgument(result.status())) return result;
  RETURN_IF_ERROR(session.inputs().CheckBlocks());
  return absl::InvalidArgumentError(session.inputs().InTermsOfFiles(result.status().message()));
}

}  // namespace slotmatch
