#include "client/cli/commands.h"

#include <filesystem>
#include <map>

#include "absl/strings/str_cat.h"
#include "client/cli/inputs.h"
#include "client/cli/selectors.h"
#include "client/cli/terminal.h"
#include "client/cli/validation_report.h"
#include "client/embedded.h"
#include "client/render/csv.h"
#include "client/render/html.h"
#include "client/render/phrases.h"
#include "client/render/text.h"
#include "client/sheets/csv_writer.h"
#include "client/sheets/output_file.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "protocol/json/writer.h"

namespace slotmatch {
namespace {

using Result = absl::StatusOr<ExitCode>;

class Runner {
 public:
  Runner(const Arguments& arguments, Client client)
      : arguments_(arguments),
        inputs_(arguments),
        client_(std::move(client)),
        call_(arguments.call) {
    call_.progress = [](uint64_t done, uint64_t total) { ShowProgress("solving", done, total); };
  }

  Result Solve() {
    ASSIGN_OR_RETURN(auto request, RequestWithMarket<v1::SolveRequest>());
    request.set_include_waitlists(arguments_.waitlists);
    request.set_waitlist_limit(arguments_.waitlist_limit);
    request.set_compact(arguments_.compact || arguments_.format != Format::kJson);
    ASSIGN_OR_RETURN(v1::SolveResponse response, Warned(client_.Solve(request, call_)));
    const v1::Market& market = request.market();
    switch (arguments_.format) {
      case Format::kJson:
        return Print(ToJson(response));
      case Format::kCsv:
        return Print(arguments_.waitlists ? WaitlistsToCsv(response.outcome())
                                          : AssignmentsToCsv(response.outcome(), market));
      case Format::kHtml:
        return Print(ToHtml(std::move(response), market, Subject(market)));
      default:
        return Print(ToText(response, market, Style()));
    }
  }

  Result Verify() {
    ASSIGN_OR_RETURN(auto request, RequestWithMarket<v1::VerifyRequest>());
    ASSIGN_OR_RETURN(*request.mutable_outcome(),
                     inputs_.Outcome(arguments_.second, request.market()));
    ASSIGN_OR_RETURN(const v1::VerifyResponse response, Warned(client_.Verify(request, call_)));
    RETURN_IF_ERROR(Show(response).status());
    return response.stable() ? kDone : kCheckSaidNo;
  }

  Result Explain() {
    ASSIGN_OR_RETURN(auto request, RequestWithMarket<v1::ExplainRequest>());
    for (const std::string& agent : AgentsNamed(arguments_.agents, request.market()))
      request.add_agents(agent);
    request.set_unmatched(arguments_.unmatched);
    return CallAndShow(&Client::Explain, request);
  }

  Result Choose() {
    ASSIGN_OR_RETURN(auto request, RequestWithMarket<v1::ChooseRequest>());
    const v1::Market& market = request.market();
    if (arguments_.branch.empty() && market.branches_size() != 1)
      return absl::InvalidArgumentError("--branch is required");
    request.set_branch(arguments_.branch.empty() ? market.branches(0).id() : arguments_.branch);
    request.set_all_offers(arguments_.offers.empty());
    if (!arguments_.offers.empty()) RETURN_IF_ERROR(Check(*request.mutable_market()).status());
    for (const std::string& offer : arguments_.offers) {
      ASSIGN_OR_RETURN(*request.add_offers(), OfferNamed(offer, request.branch(), market));
    }
    return CallAndShow(&Client::Choose, request);
  }

  Result Trace() { return CallOnMarket(&Client::Trace); }
  Result Analyze() { return CallOnMarket(&Client::Analyze); }

  Result Validate() {
    ASSIGN_OR_RETURN(const auto request, RequestWithMarket<v1::ValidateRequest>());
    ASSIGN_OR_RETURN(const auto response, Warned(client_.Validate(request, call_)));
    return Print(ValidationReport(response, inputs_, arguments_.format, Style()));
  }

  Result Compare() {
    v1::CompareRequest request;
    ASSIGN_OR_RETURN(*request.mutable_market_a(), inputs_.Market(arguments_.market));
    ASSIGN_OR_RETURN(*request.mutable_market_b(), inputs_.Market(arguments_.second));
    request.set_group_by(arguments_.group_by);
    request.set_sum(arguments_.sum);
    request.set_draws(arguments_.draws);
    request.set_include_unchanged(arguments_.format == Format::kHtml);
    ASSIGN_OR_RETURN(v1::CompareResponse response, Warned(client_.Compare(request, call_)));
    return ShowStudy(std::move(response), request.market_a());
  }

  Result Precedence() {
    ASSIGN_OR_RETURN(auto request, RequestWithMarket<v1::PrecedenceRequest>());
    request.set_group_by(arguments_.group_by);
    request.set_draws(arguments_.draws);
    request.set_include_agents(arguments_.format == Format::kHtml);
    for (const std::string& slots : arguments_.slots) {
      for (const std::string& slot : SlotsNamed(slots, request.market())) request.add_slots(slot);
    }
    for (const std::string& slots : arguments_.orders) {
      v1::SlotOrder& order = *request.add_orders();
      for (const std::string& slot : SlotsNamed(slots, request.market())) order.add_slots(slot);
    }
    ASSIGN_OR_RETURN(v1::PrecedenceResponse response, Warned(client_.Precedence(request, call_)));
    for (const v1::SkippedOrder& skipped : response.skipped()) {
      if (arguments_.format == Format::kCsv)
        PrintWarning(
            absl::StrCat("skipped ", OrderPhrase(skipped.order()), ": ", skipped.reason()));
    }
    return ShowStudy(std::move(response), request.market());
  }

  Result Simulate() {
    ASSIGN_OR_RETURN(auto request, RequestWithMarket<v1::SimulateRequest>());
    request.set_draws(arguments_.draws);
    ASSIGN_OR_RETURN(v1::SimulateResponse response, Warned(client_.Simulate(request, call_)));
    return ShowStudy(std::move(response), request.market());
  }

  Result Convert() {
    ASSIGN_OR_RETURN(v1::Market market, inputs_.Market(arguments_.market));
    RETURN_IF_ERROR(Warned(Check(market)).status());
    RETURN_IF_ERROR(WriteMarket(market, arguments_.output));
    return kDone;
  }

  Result Init() {
    const std::map<std::string, std::string> files = {{"school", "minority-reserves.json"},
                                                      {"cadet", "cadet-branching.json"},
                                                      {"airline", "airline-upgrades.json"}};
    const std::string& name = files.at(arguments_.starter);
    const std::string json(Embedded(name));
    const std::string& path = arguments_.output;
    if (std::error_code error; !arguments_.force && std::filesystem::exists(path, error) &&
                               !std::filesystem::is_empty(path, error)) {
      return absl::InvalidArgumentError(path + " exists; --force replaces it");
    }
    if (path.empty() || path == "-" || Extension(path) == ".json") return Print(json);
    ASSIGN_OR_RETURN(const MarketFile starter, ParseMarket(Bytes::Own(json), name));
    RETURN_IF_ERROR(WriteMarket(starter.market, path));
    return kDone;
  }

  Result Health() {
    call_.timeout = std::min(call_.timeout, absl::Seconds(30));
    RETURN_IF_ERROR(client_.CheckHealth(call_));
    return Print("SERVING\n");
  }

 private:
  template <typename Request>
  absl::StatusOr<Request> RequestWithMarket() {
    Request request;
    ASSIGN_OR_RETURN(*request.mutable_market(), inputs_.Market(arguments_.market));
    return request;
  }

  // Validates in this process, for code that walks the market itself.
  static absl::StatusOr<v1::ValidateResponse> Check(v1::Market& market) {
    v1::ValidateRequest request;
    request.mutable_market()->Swap(&market);
    absl::StatusOr<v1::ValidateResponse> response = Client::InProcess().Validate(request);
    request.mutable_market()->Swap(&market);
    return response;
  }

  template <typename Response>
  static absl::StatusOr<Response> Warned(absl::StatusOr<Response> response) {
    ClearProgress();
    if (response.ok()) std::ranges::for_each(response->warnings(), PrintWarning);
    return response;
  }

  template <typename Request, typename Response>
  using Rpc = absl::StatusOr<Response> (Client::*)(const Request&, const CallOptions&) const;

  template <typename Request, typename Response>
  Result CallAndShow(Rpc<Request, Response> rpc, const Request& request) const {
    ASSIGN_OR_RETURN(const Response response, Warned((client_.*rpc)(request, call_)));
    return Show(response);
  }

  template <typename Request, typename Response>
  Result CallOnMarket(Rpc<Request, Response> rpc) {
    ASSIGN_OR_RETURN(const Request request, RequestWithMarket<Request>());
    return CallAndShow(rpc, request);
  }

  template <typename Response>
  Result Show(const Response& response) const {
    if (arguments_.format == Format::kJson) return Print(ToJson(response));
    return Print(arguments_.format == Format::kCsv ? ToCsv(response) : ToText(response, Style()));
  }

  template <typename Response>
  Result ShowStudy(Response response, const v1::Market& market) const {
    return arguments_.format == Format::kHtml ? Print(ToHtml(std::move(response), Subject(market)))
                                              : Show(response);
  }

  PageSubject Subject(const v1::Market& market) const {
    PageSubject subject{{BaseName(arguments_.market)}, market.lottery().seed()};
    if (!arguments_.second.empty()) subject.names.push_back(BaseName(arguments_.second));
    return subject;
  }

  bool ToFile() const { return !arguments_.output.empty() && arguments_.output != "-"; }
  TextStyle Style() const { return ToFile() ? TextStyle() : StyleOfStandardOutput(arguments_.all); }

  Result Print(absl::StatusOr<std::string> text) const {
    RETURN_IF_ERROR(text.status());
    if (ToFile() && arguments_.format == Format::kCsv)
      text->insert(0, std::string(CsvFilePrefix(*text)));
    RETURN_IF_ERROR(WriteFileAtomically(ToFile() ? arguments_.output : "-", *text));
    return kDone;
  }

  const Arguments& arguments_;
  Inputs inputs_;
  Client client_;
  CallOptions call_;
};

}  // namespace

Result RunCommand(const Arguments& arguments) {
  static const std::map<std::string, Result (Runner::*)()> commands = {
      {"solve", &Runner::Solve},       {"verify", &Runner::Verify},
      {"explain", &Runner::Explain},   {"trace", &Runner::Trace},
      {"choose", &Runner::Choose},     {"analyze", &Runner::Analyze},
      {"compare", &Runner::Compare},   {"precedence", &Runner::Precedence},
      {"simulate", &Runner::Simulate}, {"validate", &Runner::Validate},
      {"convert", &Runner::Convert},   {"init", &Runner::Init},
      {"health", &Runner::Health}};
  RETURN_IF_ERROR(CheckOutput(arguments));
  ASSIGN_OR_RETURN(Client client, arguments.remote ? Client::Connect(arguments.client)
                                                   : Client::InProcess(arguments.threads));
  Runner runner(arguments, std::move(client));
  return (runner.*commands.at(arguments.command))();
}

}  // namespace slotmatch
