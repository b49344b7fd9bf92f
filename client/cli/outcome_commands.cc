// solve, verify and explain.

#include <algorithm>
#include <thread>
#include <utility>

#include "client/cli/commands.h"
#include "client/cli/output.h"
#include "client/cli/selectors.h"
#include "client/cli/session.h"

namespace slotmatch {
namespace {

// Each of these prints an answer in one format, as its pieces arrive.

template <typename Response>
class JsonPieces {
 public:
  absl::Status Add(Response& piece, Output& output) {
    // They come last in the JSON, whichever piece has them.
    last_.mutable_warnings()->MergeFrom(piece.warnings());
    piece.clear_warnings();
    return Print(piece, output);
  }

  absl::Status Finish(Output& output) {
    RETURN_IF_ERROR(Print(last_, output));
    ASSIGN_OR_RETURN(const absl::string_view text, printer_.Finish());
    return output.Write(text);
  }

 private:
  absl::Status Print(const Response& piece, Output& output) {
    if (!piece.SerializeToString(&bytes_))
      return absl::InternalError("a piece of the answer is over 2 GiB");
    ASSIGN_OR_RETURN(const absl::string_view text, printer_.Add(bytes_));
    return output.Write(text);
  }

  JsonPrinter printer_{*Response::descriptor()};
  Response last_;
  std::string bytes_;
};

template <typename Response>
class CsvPieces {
 public:
  CsvPieces(absl::string_view header, void (*append_rows)(const Response&, std::string&))
      : text_(header), append_rows_(append_rows) {}

  absl::Status Add(const Response& piece, Output& output) {
    append_rows_(piece, text_);
    return Finish(output);
  }

  absl::Status Finish(Output& output) {
    absl::Status status = output.Write(text_);
    text_.clear();
    return status;
  }

 private:
  std::string text_;
  void (*append_rows_)(const Response&, std::string&);
};

class ExplanationTextPieces {
 public:
  explicit ExplanationTextPieces(const TextStyle& style) : style_(style) {}

  absl::Status Add(v1::ExplainResponse& piece, Output& output) {
    const size_t before = std::exchange(count_, count_ + piece.explanations_size());
    if (before >= style_.max_rows || before == count_) return absl::OkStatus();
    for (size_t i = style_.max_rows; i < count_; ++i) piece.mutable_explanations()->RemoveLast();
    if (before > 0) RETURN_IF_ERROR(output.Write("\n"));
    return output.Write(ToText(piece, style_));
  }

  absl::Status Finish(Output& output) const {
    std::string text = count_ == 0 ? ToText(v1::ExplainResponse(), style_) : "";
    AppendHidden(text, count_ - std::min(count_, style_.max_rows));
    return output.Write(text);
  }

 private:
  TextStyle style_;
  size_t count_ = 0;
};

template <typename Request, typename Response, typename Pieces>
Result PrintInPieces(Session& session,
                     absl::Status (Client::*rpc)(const Request&, const PieceTaker<Response>&,
                                                 const CallOptions&) const,
                     const Request& request, Pieces&& pieces) {
  Output output(session.arguments());
  const auto take = [&](Response& piece) {
    session.Warn(*piece.mutable_warnings());
    return pieces.Add(piece, output);
  };
  RETURN_IF_ERROR((session.client().*rpc)(request, take, session.call()));
  RETURN_IF_ERROR(pieces.Finish(output));
  RETURN_IF_ERROR(output.Finish());
  return kDone;
}

Result PrintAssignmentsCsv(Session& session, const v1::Outcome& outcome, const v1::Market& market) {
  const Arguments& arguments = session.arguments();
  Output output(arguments);
  RETURN_IF_ERROR(WriteAssignmentsCsv(
      outcome, market, AgentBlocks(market, session.inputs().serialized_blocks()),
      {arguments.unmatched, arguments.origins},
      arguments.threads > 0 ? arguments.threads
                            : static_cast<int>(std::thread::hardware_concurrency()),
      [&](absl::string_view text) { return output.Write(text); }));
  RETURN_IF_ERROR(output.Finish());
  return kDone;
}

}  // namespace

Result RunSolve(Session& session) {
  const Arguments& arguments = session.arguments();
  const bool for_programs = arguments.format == Format::kCsv || arguments.format == Format::kJson;
  ASSIGN_OR_RETURN(auto request, for_programs ? session.RequestToPassOn<v1::SolveRequest>()
                                              : session.RequestWithMarket<v1::SolveRequest>());
  request.set_include_waitlists(arguments.waitlists);
  request.set_waitlist_limit(arguments.waitlist_limit);
  request.set_include_changes(arguments.changes);
  request.set_compact(arguments.compact || arguments.format != Format::kJson);
  if (arguments.format == Format::kJson)
    return PrintInPieces(session, &Client::SolveInPieces, request, JsonPieces<v1::SolveResponse>());
  if (arguments.format == Format::kCsv && arguments.waitlists) {
    return PrintInPieces(session, &Client::SolveInPieces, request,
                         CsvPieces(kWaitlistsHeader, AppendWaitlistRows));
  }
  if (arguments.format == Format::kCsv && arguments.changes)
    return PrintInPieces(session, &Client::SolveInPieces, request,
                         CsvPieces(kChangesHeader, AppendChangeRows));
  ASSIGN_OR_RETURN(v1::SolveResponse response,
                   session.Warned(session.client().Solve(request, session.call())));
  const v1::Market& market = request.market();
  switch (arguments.format) {
    case Format::kCsv:
      return PrintAssignmentsCsv(session, response.outcome(), market);
    case Format::kHtml:
      return session.Print(ToHtml(std::move(response), market, session.Subject(market)));
    default:
      if (arguments.changes) return session.Print(ChangesToText(response, session.Style()));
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
  ASSIGN_OR_RETURN(auto request, arguments.agents.empty()
                                     ? session.RequestToPassOn<v1::ExplainRequest>()
                                     : session.RequestWithMarket<v1::ExplainRequest>());
  for (const std::string& agent : AgentsNamed(arguments.agents, request.market()))
    request.add_agents(agent);
  request.set_unmatched(arguments.unmatched);
  request.set_everyone(arguments.everyone);
  const auto print = [&](auto&& pieces) {
    return PrintInPieces(session, &Client::ExplainInPieces, request, pieces);
  };
  switch (arguments.format) {
    case Format::kJson:
      return print(JsonPieces<v1::ExplainResponse>());
    case Format::kCsv:
      return print(CsvPieces(kExplanationsHeader, AppendExplanationRows));
    default:
      return print(ExplanationTextPieces(session.Style()));
  }
}

}  // namespace slotmatch
