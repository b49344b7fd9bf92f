// The commands that check or write a market, and solve nothing.

#include <filesystem>
#include <map>

#include "client/cli/commands.h"
#include "client/cli/session.h"
#include "client/cli/validation_report.h"
#include "client/embedded.h"

namespace slotmatch {

Result RunValidate(Session& session) {
  const Arguments& arguments = session.arguments();
  ASSIGN_OR_RETURN(const auto request, session.RequestToPassOn<v1::ValidateRequest>());
  ASSIGN_OR_RETURN(const auto response,
                   session.Warned(session.client().Validate(request, session.call())));
  return session.Print(
      ValidationReport(response, session.inputs(), arguments.format, session.Style()));
}

Result RunConvert(Session& session) {
  const Arguments& arguments = session.arguments();
  ASSIGN_OR_RETURN(v1::Market market, session.inputs().Market(arguments.market));
  RETURN_IF_ERROR(session.Warned(CheckLocally(market)).status());
  RETURN_IF_ERROR(WriteMarket(market, arguments.output));
  return kDone;
}

Result RunInit(Session& session) {
  const Arguments& arguments = session.arguments();
  const std::map<std::string, std::string> files = {{"school", "minority-reserves.json"},
                                                    {"cadet", "cadet-branching.json"},
                                                    {"airline", "flight.json"}};
  const std::string& name = files.at(arguments.starter);
  const std::string json(Embedded(name));
  const std::string& path = arguments.output;
  if (std::error_code error; !arguments.force && std::filesystem::exists(path, error) &&
                             !std::filesystem::is_empty(path, error)) {
    return absl::InvalidArgumentError(path + " exists; --force replaces it");
  }
  if (path.empty() || path == "-" || Extension(path) == ".json") return session.Print(json);
  ASSIGN_OR_RETURN(const MarketFile starter, ParseMarket(Bytes::Own(json), name));
  RETURN_IF_ERROR(WriteMarket(starter.market, path));
  return kDone;
}

}  // namespace slotmatch
