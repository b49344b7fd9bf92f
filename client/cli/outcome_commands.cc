// solve, verify and explain.

#include "client/cli/commands.h"
#include "client/cli/selectors.h"
#include "client/cli/session.h"

namespace slotmatch {

Result RunSolve(Session& session) {
  const Arguments& arguments = session.arguments();
  ASSIGN_OR_RETURN(auto request, session.RequestWithMarket<v1::SolveRequest>());
  request.set_include_waitlists(arguments.waitlists);
  request.set_waitlist_limit(arguments.waitlist_limit);
  request.set_compact(arguments.compact || arguments.format != Format::kJson);
  ASSIGN_OR_RETURN(v1::SolveResponse response,
                   session.Warned(session.client().Solve(request, session.call())));
  const v1::Market& market = request.market();
  switch (arguments.format) {
    case Format::kJson:
      return session.Print(ToJson(response));
    case Format::kCsv:
      return session.Print(arguments.waitlists ? WaitlistsToCsv(response.outcome())
                                               : AssignmentsToCsv(response.outcome(), market));
    case Format::kHtml:
      return session.Print(ToHtml(std::move(response), market, session.Subject(market)));
    default:
      return session.Print(ToText(response, market, session.Style()));
  }
}

Result RunVerify(Session& session) {
  const Arguments& arguments = session.arguments();
  ASSIGN_OR_RETURN(auto request, session.RequestWithMarket<v1::VerifyRequest>());
  ASSIGN_OR_RETURN(*request.mutable_outcome(),
                   session.inputs().Outcome(arguments.second, request.market()));
  ASSIGN_OR_RETURN(const v1::VerifyResponse response,
                   session.Warned(session.client().Verify(request, session.call())));
  RETURN_IF_ERROR(session.Show(response).status());
  return response.stable() ? kDone : kCheckSaidNo;
}

Result RunExplain(Session& session) {
  const Arguments& arguments = session.arguments();
  ASSIGN_OR_RETURN(auto request, session.RequestWithMarket<v1::ExplainRequest>());
  for (const std::string& agent : AgentsNamed(arguments.agents, request.market()))
    request.add_agents(agent);
  request.set_unmatched(arguments.unmatched);
  return session.CallAndShow(&Client::Explain, request);
}

}  // namespace slotmatch
