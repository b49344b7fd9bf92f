// The paper's definitions worked literally, and the studies.

#include "absl/strings/str_cat.h"
#include "client/cli/commands.h"
#include "client/cli/selectors.h"
#include "client/cli/session.h"
#include "client/render/phrases.h"

namespace slotmatch {
namespace {

template <typename Response>
Result ShowStudy(const Session& session, Response response, const v1::Market& market) {
  return session.arguments().format == Format::kHtml
             ? session.Print(ToHtml(std::move(response), session.Subject(market)))
             : session.Show(response);
}

}  // namespace

Result RunTrace(Session& session) { return session.CallOnMarket(&Client::Trace); }

Result RunChoose(Session& session) {
  const Arguments& arguments = session.arguments();
  ASSIGN_OR_RETURN(auto request, session.RequestWithMarket<v1::ChooseRequest>());
  const v1::Market& market = request.market();
  if (arguments.branch.empty() && market.branches_size() != 1)
    return absl::InvalidArgumentError("--branch is required");
  request.set_branch(arguments.branch.empty() ? market.branches(0).id() : arguments.branch);
  request.set_all_offers(arguments.offers.empty());
  if (!arguments.offers.empty()) RETURN_IF_ERROR(CheckLocally(*request.mutable_market()).status());
  for (const std::string& offer : arguments.offers) {
    ASSIGN_OR_RETURN(*request.add_offers(), OfferNamed(offer, request.branch(), market));
  }
  return session.CallAndShow(&Client::Choose, request);
}

Result RunAnalyze(Session& session) { return session.CallOnMarket(&Client::Analyze); }

Result RunCompare(Session& session) {
  const Arguments& arguments = session.arguments();
  v1::CompareRequest request;
  ASSIGN_OR_RETURN(*request.mutable_market_a(), session.inputs().MarketToSend(arguments.market));
  ASSIGN_OR_RETURN(*request.mutable_market_b(), session.inputs().MarketToSend(arguments.second));
  request.set_group_by(arguments.group_by);
  request.set_sum(arguments.sum);
  request.set_draws(arguments.draws);
  request.set_include_unchanged(arguments.format == Format::kHtml);
  ASSIGN_OR_RETURN(v1::CompareResponse response,
                   session.Warned(session.client().Compare(request, session.call())));
  return ShowStudy(session, std::move(response), request.market_a());
}

Result RunPrecedence(Session& session) {
  const Arguments& arguments = session.arguments();
  ASSIGN_OR_RETURN(auto request, session.RequestWithMarket<v1::PrecedenceRequest>());
  request.set_group_by(arguments.group_by);
  request.set_draws(arguments.draws);
  request.set_include_agents(arguments.format == Format::kHtml);
  for (const std::string& slots : arguments.slots) {
    for (const std::string& slot : SlotsNamed(slots, request.market())) request.add_slots(slot);
  }
  for (const std::string& slots : arguments.orders) {
    v1::SlotOrder& order = *request.add_orders();
    for (const std::string& slot : SlotsNamed(slots, request.market())) order.add_slots(slot);
  }
  ASSIGN_OR_RETURN(v1::PrecedenceResponse response,
                   session.Warned(session.client().Precedence(request, session.call())));
  for (const v1::SkippedOrder& skipped : response.skipped()) {
    if (arguments.format == Format::kCsv)
      PrintWarning(absl::StrCat("skipped ", OrderPhrase(skipped.order()), ": ", skipped.reason()));
  }
  return ShowStudy(session, std::move(response), request.market());
}

Result RunSimulate(Session& session) {
  const Arguments& arguments = session.arguments();
  ASSIGN_OR_RETURN(auto request, session.RequestWithMarket<v1::SimulateRequest>());
  request.set_draws(arguments.draws);
  ASSIGN_OR_RETURN(v1::SimulateResponse response,
                   session.Warned(session.client().Simulate(request, session.call())));
  return ShowStudy(session, std::move(response), request.market());
}

}  // namespace slotmatch
