#include "client/cli/session.h"

#include "client/cli/output.h"

namespace slotmatch {

Session::Session(const Arguments& arguments, Client client)
    : arguments_(arguments), inputs_(arguments), client_(std::move(client)), call_(arguments.call) {
  call_.progress = [](uint64_t done, uint64_t total) { ShowProgress("solving", done, total); };
}

void Session::Warn(google::protobuf::RepeatedPtrField<std::string>& warnings) const {
  for (std::string& warning : warnings) {
    warning = inputs_.InTermsOfFiles(warning);
    PrintWarning(warning);
  }
}

Result Session::Print(const absl::StatusOr<std::string>& text) const {
  RETURN_IF_ERROR(text.status());
  Output output(arguments_);
  RETURN_IF_ERROR(output.Write(*text));
  RETURN_IF_ERROR(output.Finish());
  return kDone;
}

PageSubject Session::Subject(const v1::Market& market) const {
  PageSubject subject{{BaseName(arguments_.market)}, market.lottery().seed()};
  if (!arguments_.second.empty()) subject.names.push_back(BaseName(arguments_.second));
  return subject;
}

TextStyle Session::Style() const {
  return Output::IsFile(arguments_) ? TextStyle() : StyleOfStandardOutput(arguments_.all);
}

absl::StatusOr<v1::ValidateResponse> CheckLocally(v1::Market& market) {
  v1::ValidateRequest request;
  request.mutable_market()->Swap(&market);
  absl::StatusOr<v1::ValidateResponse> response = Client::InProcess().Validate(request);
  request.mutable_market()->Swap(&market);
  return response;
}

}  // namespace slotmatch
