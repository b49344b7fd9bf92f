#ifndef SLOTMATCH_CLIENT_CLI_SESSION_H_
#define SLOTMATCH_CLIENT_CLI_SESSION_H_

#include <string>

#include "client/cli/commands.h"
#include "client/cli/inputs.h"
#include "client/cli/terminal.h"
#include "client/render/csv.h"
#include "client/render/html.h"
#include "client/render/text.h"
#include "client/transport.h"
#include "core/base/status_macros.h"
#include "protocol/json/writer.h"
#include "slotmatch/client.h"

namespace slotmatch {

// What one run of a command works with: its files, the service, and where the result goes.
class Session {
 public:
  template <typename Request, typename Response>
  using Rpc = absl::StatusOr<Response> (Client::*)(const Request&, const CallOptions&) const;

  Session(const Arguments& arguments, Client client);

  const Arguments& arguments() const { return arguments_; }
  Inputs& inputs() { return inputs_; }
  const Client& client() const { return client_; }
  CallOptions& call() { return call_; }

  template <typename Request>
  absl::StatusOr<Request> RequestWithMarket() {
    Request request;
    ASSIGN_OR_RETURN(*request.mutable_market(), inputs_.MarketToSend(arguments_.market));
    return request;
  }

  // The same, for a command that does not look at the agents. The request may lack them, since
  // client() then adds them to it as they are in the file.
  template <typename Request>
  absl::StatusOr<Request> RequestToPassOn() {
    Request request;
    ASSIGN_OR_RETURN(*request.mutable_market(), inputs_.MarketToPassOn(arguments_.market));
    client_ = Client::Transport::WithBlocks(client_, inputs_.serialized_blocks());
    return request;
  }

  // Prints the response's warnings, and passes it on.
  template <typename Response>
  absl::StatusOr<Response> Warned(absl::StatusOr<Response> response) const {
    ClearProgress();
    if (response.ok()) Warn(*response->mutable_warnings());
    return response;
  }

  // Puts the service's warnings in terms of the files, and prints them.
  void Warn(google::protobuf::RepeatedPtrField<std::string>& warnings) const;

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

  Result Print(const absl::StatusOr<std::string>& text) const;

  PageSubject Subject(const v1::Market& market) const;
  TextStyle Style() const;

 private:
  const Arguments& arguments_;
  Inputs inputs_;
  Client client_;
  CallOptions call_;
};

// Validates in this process, for code that walks the market itself.
absl::StatusOr<v1::ValidateResponse> CheckLocally(v1::Market& market);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_CLI_SESSION_H_
