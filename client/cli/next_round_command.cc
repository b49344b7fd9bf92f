#include "absl/strings/str_cat.h"
#include "client/cli/commands.h"
#include "client/cli/session.h"
#include "client/rounds/next_round.h"

namespace slotmatch {
namespace {

// An office may change seats by hand, after an appeal. But more often an outcome that differs is
// the wrong file, so it draws a warning. Returns the market, which must be valid.
absl::StatusOr<v1::Market> CheckOutcome(Session& session, v1::Market market,
                                        const v1::Outcome& outcome,
                                        std::vector<std::string>& warnings) {
  v1::VerifyRequest request;
  *request.mutable_market() = std::move(market);
  *request.mutable_outcome() = outcome;
  ASSIGN_OR_RETURN(const v1::VerifyResponse verdict,
                   session.client().Verify(request, session.call()));
  if (!verdict.matches_mechanism()) {
    warnings.push_back(
        absl::StrCat(session.arguments().second, " is not the outcome of this market (",
                     verdict.faults(0).text(),
                     "); its seats are held all the same, and verify lists every difference"));
  }
  return std::move(*request.mutable_market());
}

}  // namespace

Result RunNextRound(Session& session) {
  const Arguments& arguments = session.arguments();
  ASSIGN_OR_RETURN(v1::Market market, session.inputs().Market(arguments.market));
  ASSIGN_OR_RETURN(const v1::Outcome outcome, session.inputs().Outcome(arguments.second, market));
  std::vector<std::string> warnings;
  ASSIGN_OR_RETURN(market, CheckOutcome(session, std::move(market), outcome, warnings));
  std::vector<Answer> answers;
  if (!arguments.answers.empty()) {
    ASSIGN_OR_RETURN(answers, session.inputs().Answers(arguments.answers, market));
  }
  ASSIGN_OR_RETURN(market,
                   NextRound(std::move(market), outcome, arguments.second, answers, warnings));
  RETURN_IF_ERROR(session.inputs().Report(std::move(warnings)));
  RETURN_IF_ERROR(session.Warned(CheckLocally(market)).status());
  RETURN_IF_ERROR(WriteMarket(market, arguments.output));
  return kDone;
}

}  // namespace slotmatch
