// Feeds bytes to every RPC as the server would. The first byte picks the method.

#include <cstdlib>
#include <memory>

#include "google/protobuf/stubs/logging.h"
#include "protocol/error_details.h"
#include "protocol/wire_fields.h"
#include "server/wire/exchange.h"

namespace {

const slotmatch::Limits kLimits = {.max_contracts = 12, .max_draws = 3, .max_orders = 6};

// Warnings about one map's entries follow the map's order, which Protobuf does not fix.
std::string WithoutWarnings(google::protobuf::Message& response) {
  if (const auto* warnings = response.GetDescriptor()->FindFieldByName("warnings"))
    response.GetReflection()->ClearField(&response, warnings);
  return response.SerializeAsString();
}

// The server reads agents from their bytes. Protobuf's own reading must lead to the same answer.
bool AgreesWithProtobuf(const slotmatch::Method& method, const std::string& bytes,
                        const std::string& answer) {
  const std::unique_ptr<google::protobuf::Message> request(method.request.New()),
      response(method.response.New()), served(method.response.New());
  slotmatch::Call call{.limits = kLimits};
  return request->ParseFromString(bytes) && method.handle(*request, call, *response).ok() &&
         served->ParseFromString(answer) && WithoutWarnings(*response) == WithoutWarnings(*served);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using slotmatch::Method;
  if (size == 0) return 0;
  google::protobuf::SetLogHandler(nullptr);
  const Method& method = slotmatch::Methods()[data[0] % slotmatch::Methods().size()];
  std::string message(data + 1, data + size);
  // Half of the streams are well framed, so that mutations reach the handlers.
  if (method.framing == Method::kPieces && data[0] < 128)
    message = slotmatch::WrapAsField(slotmatch::kPieceField, message);
  slotmatch::Call call{.limits = kLimits};
  const auto answer = slotmatch::Exchange(method, {message}, call);
  // INTERNAL would mean that the solver and its check disagree.
  if (absl::IsInternal(answer.status()) ||
      slotmatch::ToWireError(answer.status()).message.size() > 8000)
    std::abort();
  if (answer.ok() && method.framing == Method::kUnary &&
      !AgreesWithProtobuf(method, message, answer->at(0)))
    std::abort();
  return 0;
}
