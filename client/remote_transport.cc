#include <array>
#include <random>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/transport.h"
#include "core/base/limit.h"
#include "core/base/status_macros.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "grpc/health/v1/health.pb.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/generic/generic_stub.h"
#include "grpcpp/security/credentials.h"
#include "protocol/error_details.h"
#include "protocol/wire_fields.h"
#include "settings/address.h"
#include "settings/secrets.h"

namespace slotmatch {
namespace {

using google::protobuf::Message;
using Request = Client::Transport::Request;

// A response can be many times the size of its request, so streaming starts well below 4 MiB.
constexpr size_t kStreamAboveBytes = size_t{128} << 10;
constexpr int kFragmentBytes = 1 << 20;

std::string BlockHead(absl::string_view block) {
  return FieldHead(v1::Market::kAgentBlocksFieldNumber, block.size());
}

// Of a market that has only the request's serialized blocks.
size_t SizeOfBlocks(const Request& request) {
  size_t size = 0;
  for (const absl::string_view block : request.blocks)
    size += BlockHead(block).size() + block.size();
  return size;
}

// The message's ByteSizeLong() must have been called, which is half the work of serializing it.
grpc::ByteBuffer ToBuffer(const Message& message) {
  const grpc::Slice slice(message.GetCachedSize());
  message.SerializeWithCachedSizesToArray(const_cast<uint8_t*>(slice.begin()));
  return {&slice, 1};
}

// One try at one call. Each operation is awaited before the next starts.
class Attempt : public google::protobuf::io::CopyingOutputStream {
 public:
  Attempt(grpc::GenericStub& stub, const CallOptions& options, absl::Time deadline,
          const std::string& token, Client::Transport::Take take = nullptr)
      : stub_(stub), options_(options), take_(std::move(take)) {
    if (deadline != absl::InfiniteFuture()) context_.set_deadline(absl::ToChronoTime(deadline));
    if (!token.empty()) context_.AddMetadata("authorization", "Bearer " + token);
    if (!options.request_id.empty()) context_.AddMetadata("x-request-id", options.request_id);
    if (!options.traceparent.empty()) context_.AddMetadata("traceparent", options.traceparent);
  }

  absl::Status Unary(const std::string& path, const Message& request, Message& response) {
    const auto call = stub_.PrepareUnaryCall(&context_, path, ToBuffer(request), &queue_);
    grpc::ByteBuffer answer;
    grpc::Status status;
    call->StartCall();
    call->Finish(&answer, &status, this);
    Await();
    RETURN_IF_ERROR(Convert(status));
    return Merge(answer, false, response);
  }

  // `in_pieces` is for the Stream RPCs; otherwise it is a study.
  absl::Status Stream(const std::string& path, bool in_pieces, const Request& request,
                      Message& response) {
    stream_ = stub_.PrepareCall(&context_, path, &queue_);
    stream_->StartCall(this);
    if (Await() && (in_pieces ? SendFragments(request) : Send(ToBuffer(request.message)))) {
      stream_->WritesDone(this);
      Await();
    }
    absl::Status merged;
    for (grpc::ByteBuffer message; merged.ok() && (stream_->Read(&message, this), Await());)
      merged = Merge(message, in_pieces, response);
    if (!merged.ok()) context_.TryCancel();
    grpc::Status status;
    stream_->Finish(&status, this);
    Await();
    return merged.ok() ? Convert(status) : merged;
  }

  bool gave_a_piece() const { return gave_a_piece_; }

 private:
  bool Cancelled() const { return options_.cancelled != nullptr && *options_.cancelled; }

  bool Await() {
    void* tag = nullptr;
    bool ok = false;
    if (options_.cancelled == nullptr) return queue_.Next(&tag, &ok) && ok;
    do {
      if (Cancelled()) context_.TryCancel();
    } while (
        queue_.AsyncNext(&tag, &ok, absl::ToChronoTime(absl::Now() + absl::Milliseconds(10))) ==
        grpc::CompletionQueue::TIMEOUT);
    return ok;
  }

  bool Send(const grpc::ByteBuffer& message) {
    stream_->Write(message, this);
    return Await();
  }

  // Serializes straight onto the stream, so the request is never held twice.
  bool SendFragments(const Request& request) {
    google::protobuf::io::CopyingOutputStreamAdaptor output(this, kFragmentBytes);
    {
      google::protobuf::io::CodedOutputStream coded(&output);
      request.message.SerializeWithCachedSizes(&coded);
      // The server merges the two markets.
      if (!request.blocks.empty())
        coded.WriteString(FieldHead(v1::SolveRequest::kMarketFieldNumber, SizeOfBlocks(request)));
      for (const absl::string_view block : request.blocks) {
        coded.WriteString(BlockHead(block));
        coded.WriteRaw(block.data(), static_cast<int>(block.size()));
      }
    }
    return output.Flush();
  }

  bool Write(const void* bytes, int size) override {
    for (int at = 0; at < size; at += kFragmentBytes) {
      const size_t length = std::min(size - at, kFragmentBytes);
      const std::array slices = {grpc::Slice(FieldHead(kFragmentField, length)),
                                 grpc::Slice(static_cast<const char*>(bytes) + at, length)};
      if (!Send({slices.data(), slices.size()})) return false;
    }
    return true;
  }

  absl::Status Merge(const grpc::ByteBuffer& message, bool wrapped, Message& response) {
    grpc::Slice slice;
    bool ok = message.DumpToSingleSlice(&slice).ok();
    absl::string_view bytes(reinterpret_cast<const char*>(slice.begin()), slice.size());
    absl::string_view rest = bytes;
    WireField first;
    const bool alone = TakeField(rest, first) && rest.empty();
    if (wrapped) {
      ok = ok && (bytes.empty() || (alone && first.number == kPieceField));
      bytes = first.payload;
    } else if (v1::Progress progress; stream_ && alone && first.number == kProgressField) {
      if (progress.ParseFromArray(first.payload.data(), first.payload.size()) && options_.progress)
        options_.progress(progress.done(), progress.total());
      return absl::OkStatus();
    }
    google::protobuf::io::CodedInputStream input(reinterpret_cast<const uint8_t*>(bytes.data()),
                                                 bytes.size());
    google::protobuf::ArenaOptions roomy;
    roomy.start_block_size = roomy.max_block_size = 256 << 10;
    google::protobuf::Arena arena(roomy);
    Message& target = take_ && stream_ ? *response.New(&arena) : response;
    if (!ok || !target.MergeFromCodedStream(&input))
      return absl::DataLossError("the server's answer cannot be read");
    if (!take_) return absl::OkStatus();
    gave_a_piece_ = true;
    return take_(target);
  }

  absl::Status Convert(const grpc::Status& status) const {
    // This is how a proxy reports that the replica behind it has died.
    const bool reset = (status.error_code() == grpc::CANCELLED && !Cancelled()) ||
                       absl::StrContains(status.error_message(), "Received RST_STREAM") ||
                       status.error_message() == "Stream removed";
    if (reset && status.error_code() != grpc::INVALID_ARGUMENT) {
      return absl::UnavailableError(absl::StrCat(
          "the call was cut off: ", status.error_message(),
          gave_a_piece_ ? "; if the answer was read slowly, raise the server's --stall-timeout"
                        : ""));
    }
    return FromWireError({static_cast<absl::StatusCode>(status.error_code()),
                          status.error_message(), status.error_details()});
  }

  grpc::GenericStub& stub_;
  const CallOptions& options_;
  const Client::Transport::Take take_;
  bool gave_a_piece_ = false;
  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> stream_;
};

// gRPC aborts the process on a header with other bytes.
absl::Status CheckHeader(absl::string_view name, const std::string& value) {
  return std::ranges::all_of(value, absl::ascii_isprint)
             ? absl::OkStatus()
             : absl::InvalidArgumentError(absl::StrCat("the ", name, " must be printable ASCII"));
}

class Remote final : public Client::Transport {
 public:
  Remote(ClientOptions options, const std::shared_ptr<grpc::Channel>& channel)
      : options_(std::move(options)), stub_(channel) {}

  absl::Status Call(const std::string& method, const Request& request, Message& response,
                    const Take& take, const CallOptions& options) const override {
    RETURN_IF_ERROR(CheckHeader("request id", options.request_id));
    RETURN_IF_ERROR(CheckHeader("traceparent", options.traceparent));
    const size_t size = request.message.ByteSizeLong() + SizeOfBlocks(request);
    if (size > kMostMessageBytes)
      return LimitError("max-request-bytes", kMostMessageBytes, "bytes");
    const auto& service = *request.message.GetDescriptor()->file()->service(0);
    const bool in_pieces =
        (size > kStreamAboveBytes || !request.blocks.empty() || method == "Explain") &&
        service.FindMethodByName(method + "Stream") != nullptr;
    const bool streamed = in_pieces || service.FindMethodByName(method)->server_streaming();
    const std::string path =
        absl::StrCat("/", service.full_name(), "/", method, in_pieces ? "Stream" : "");

    const absl::Time deadline = absl::Now() + options.timeout;
    absl::Duration pause = absl::Milliseconds(100);
    for (int attempts = 1;; ++attempts, pause = std::min(2 * pause, absl::Seconds(2))) {
      ASSIGN_OR_RETURN(const std::string token, Token());
      Attempt attempt(stub_, options, deadline, token, take);
      absl::Status status = streamed ? attempt.Stream(path, in_pieces, request, response)
                                     : attempt.Unary(path, request.message, response);
      if (!IsRetryable(status) || attempt.gave_a_piece() || attempts >= options_.max_attempts ||
          absl::Now() + pause >= deadline)
        return status;
      response.Clear();
      // Jitter keeps refused callers from coming back together.
      thread_local std::minstd_rand random(std::random_device{}());
      const absl::Time resume =
          absl::Now() + pause * std::uniform_real_distribution(0.5, 1.0)(random);
      while (absl::Now() < resume && (options.cancelled == nullptr || !*options.cancelled))
        absl::SleepFor(absl::Milliseconds(5));
    }
  }

  absl::Status CheckHealth(const CallOptions& options) const override {
    grpc::health::v1::HealthCheckResponse response;
    RETURN_IF_ERROR(
        Attempt(stub_, {.cancelled = options.cancelled}, absl::Now() + options.timeout, "")
            .Unary("/grpc.health.v1.Health/Check", grpc::health::v1::HealthCheckRequest(),
                   response));
    return response.status() == grpc::health::v1::HealthCheckResponse::SERVING
               ? absl::OkStatus()
               : absl::UnavailableError("the server is NOT_SERVING");
  }

  absl::StatusOr<std::string> Token() const {
    if (options_.token_file.empty()) return options_.token;
    ASSIGN_OR_RETURN(const TokenFile file, ReadTokens(options_.token_file));
    RETURN_IF_ERROR(file.fault);
    return file.tokens[0];
  }

 private:
  ClientOptions options_;
  mutable grpc::GenericStub stub_;
};

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> Credentials(
    const ClientOptions& options) {
  const bool mutual = !options.client_cert.empty() || !options.client_key.empty();
  if (!options.tls && !mutual && options.tls_ca.empty() && options.tls_server_name.empty())
    return grpc::InsecureChannelCredentials();
  grpc::SslCredentialsOptions tls;
  if (!options.tls_ca.empty()) {
    ASSIGN_OR_RETURN(tls.pem_root_certs, ReadCertificates("tls-ca", options.tls_ca));
  }
  if (mutual) {
    ASSIGN_OR_RETURN(const KeyPair pair,
                     ReadKeyPair("client", options.client_cert, options.client_key));
    tls.pem_cert_chain = pair.certificates;
    tls.pem_private_key = pair.key;
  }
  return grpc::SslCredentials(tls);
}

}  // namespace

absl::StatusOr<std::shared_ptr<const Client::Transport>> RemoteTransport(
    const ClientOptions& options) {
  if (options.address.empty()) return absl::InvalidArgumentError("the server's address is empty");
  RETURN_IF_ERROR(CheckHeader("token", options.token));
  ASSIGN_OR_RETURN(const auto credentials, Credentials(options));
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  arguments.SetLoadBalancingPolicyName("round_robin");
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2000);
  // A server that has frozen, or a network that drops packets, closes nothing. Pings find that out
  // without a deadline, which would also end a long call that is going well.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 10'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // Left to size its own window, gRPC takes in ever more of an answer that is being printed slowly.
  arguments.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  arguments.SetInt(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 16 << 20);
  // gRPC's own retries would keep a copy of all that is sent.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  // To a proxy named by `http_proxy`, loopback would be the proxy's own machine.
  if (IsLoopback(options.address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  if (!options.tls_server_name.empty()) arguments.SetSslTargetNameOverride(options.tls_server_name);
  auto remote = std::make_shared<Remote>(
      options, grpc::CreateCustomChannel(options.address, credentials, arguments));
  RETURN_IF_ERROR(remote->Token().status());
  return remote;
}

}  // namespace slotmatch
