#include "server/wire/exchange.h"

#include <cstddef>
#include <new>

#include "core/base/limit.h"
#include "core/base/status_macros.h"
#include "google/protobuf/arena.h"
#include "protocol/wire_fields.h"
#include "server/service/parse.h"
#include "server/wire/scan.h"
#include "server/wire/split.h"
#include "slotmatch/v1/market.pb.h"
#include "slotmatch/v1/study.pb.h"

namespace slotmatch {
namespace {

using google::protobuf::Message;

constexpr size_t kPieceBytes = size_t{1} << 20;

bool HasWholeFields(absl::string_view bytes) {
  for (WireField field; !bytes.empty();) {
    if (!TakeField(bytes, field)) return false;
  }
  return true;
}

// Merging messages is the same as joining their bytes, so pieces and fragments are treated alike.
// Each moves up over the wrapping of those before it.
absl::StatusOr<absl::string_view> JoinPieces(Inbox& messages, const Execution& execution) {
  char* end = messages.data();
  const char* fragments = end;  // Where those since the last piece begin.
  for (size_t i = 0; i < messages.message_count(); ++i) {
    RETURN_IF_ERROR(execution.Check());
    WireField field;
    for (absl::string_view bytes = messages.message(i); !bytes.empty();) {
      if (!TakeField(bytes, field) || field.type != WireField::kBytes ||
          (field.number != kPieceField && field.number != kFragmentField)) {
        return FieldError(absl::StrCat("stream[", i, "]"), "is neither a piece nor a fragment");
      }
      const bool is_piece = field.number == kPieceField;
      if (is_piece && !HasWholeFields({fragments, static_cast<size_t>(end - fragments)})) {
        return FieldError(absl::StrCat("stream[", i, "]"),
                          "is a piece, but the fragments before it are not yet a whole request");
      }
      end = std::copy(field.payload.begin(), field.payload.end(), end);
      if (is_piece) fragments = end;
    }
  }
  return absl::string_view(messages.data(), end - messages.data());
}

// Moves the markets' agents to `call`, still serialized. Returns the rest of a scanned request.
absl::StatusOr<std::string> LiftAgents(absl::string_view bytes,
                                       const google::protobuf::Descriptor& type, Call& call) {
  std::string rest;
  WireField field, part;
  for (const char* start = bytes.begin(); !call.execution.Cancelled() && TakeField(bytes, field);
       start = bytes.begin()) {
    if (type.FindFieldByNumber(field.number)->message_type() != v1::Market::descriptor()) {
      rest.append(start, bytes.begin());
      continue;
    }
    LiftedAgents& lifted = call.lifted.at(field.number - 1);
    std::string market;
    for (start = field.payload.begin();
         !call.execution.Cancelled() && TakeField(field.payload, part);
         start = field.payload.begin()) {
      if (part.number == v1::Market::kAgentsFieldNumber) {
        lifted.rows.push_back(part.payload);
      } else if (part.number == v1::Market::kAgentBlocksFieldNumber) {
        lifted.blocks.push_back(part.payload);
      } else {
        market.append(start, field.payload.begin());
      }
    }
    rest += WrapAsField(field.number, market);
  }
  RETURN_IF_ERROR(call.execution.Check());
  return rest;
}

// The call's lifted agents then refer to `messages`.
absl::Status Decode(const Method& method, Inbox& messages, Call& call, Message& request) {
  absl::string_view bytes;
  if (method.framing == Method::kPieces) {
    ASSIGN_OR_RETURN(bytes, JoinPieces(messages, call.execution));
  } else if (messages.message_count() == 1) {
    bytes = messages.message(0);
  } else {
    return FieldError("request", "is missing");
  }
  ASSIGN_OR_RETURN(const Scanned scanned, ScanRequest(bytes, *request.GetDescriptor(), call));
  RETURN_IF_ERROR(
      call.execution.Reserve(scanned.decoded_bytes + bytes.size() - scanned.agent_bytes));
  for (size_t i = 0; i < call.lifted.size(); ++i)
    call.lifted[i] = {.agents = scanned.sizes[i].agents,
                      .contracts = scanned.sizes[i].contracts,
                      .block_bytes = scanned.block_bytes};
  ASSIGN_OR_RETURN(const std::string rest, LiftAgents(bytes, *request.GetDescriptor(), call));
  return Parse(rest, "request", call.execution, request);
}

absl::StatusOr<std::vector<std::string>> Encode(const Method& method, const Message& response,
                                                const Execution& execution) {
  const size_t size = response.ByteSizeLong();
  if (size > kMostMessageBytes)
    return LimitError("max-response-bytes", kMostMessageBytes, "bytes in its answer");
  RETURN_IF_ERROR(execution.Check());
  RETURN_IF_ERROR(execution.Reserve(method.framing == Method::kUnary ? size : 2 * size));
  std::string bytes(size, '\0');
  response.SerializeWithCachedSizesToArray(reinterpret_cast<uint8_t*>(bytes.data()));
  std::vector<std::string> messages;
  if (method.framing == Method::kUnary) {
    messages.push_back(std::move(bytes));
    return messages;
  }
  SplitMessage(bytes, *response.GetDescriptor(), kPieceBytes, [&](absl::string_view piece) {
    if (!execution.Cancelled())
      messages.push_back(method.framing == Method::kPieces ? WrapAsField(kPieceField, piece)
                                                           : std::string(piece));
  });
  RETURN_IF_ERROR(execution.Check());
  return messages;
}

// Sends the pieces that a handler gives ahead of its response.
class PieceSender {
 public:
  explicit PieceSender(const Call& call) : call_(call) {}

  absl::Status operator()(const Message& piece) {
    const size_t size = piece.ByteSizeLong();
    if (size > kMostMessageBytes)
      return LimitError("max-response-bytes", kMostMessageBytes, "bytes in a piece of its answer");
    // The piece and its parts, and what waits to be sent.
    if (const size_t needed = 2 * size + 6 * kPieceBytes; needed > reserved_)
      RETURN_IF_ERROR(call_.execution.Reserve(needed - std::exchange(reserved_, needed)));
    bytes_.resize(size);
    piece.SerializeWithCachedSizesToArray(reinterpret_cast<uint8_t*>(bytes_.data()));
    absl::Status status;
    SplitMessage(bytes_, *piece.GetDescriptor(), kPieceBytes, [&](absl::string_view part) {
      if (status.ok()) status = call_.send(WrapAsField(kPieceField, part));
    });
    return status;
  }

 private:
  const Call& call_;
  std::string bytes_;
  size_t reserved_ = 0;
};

}  // namespace

absl::StatusOr<std::vector<std::string>> Exchange(const Method& method, Inbox messages,
                                                  Call& call) try {
  // A flight fits in the first block, and so allocates nothing for its messages.
  alignas(std::max_align_t) char first_block[128 << 10];
  google::protobuf::ArenaOptions options;
  options.initial_block = first_block;
  options.initial_block_size = sizeof first_block;
  options.start_block_size = 64 << 10;
  options.max_block_size = 16 << 20;
  options.block_alloc = [](size_t bytes) {
    return AllocateLarge(bytes, alignof(std::max_align_t));
  };
  options.block_dealloc = [](void* block, size_t bytes) {
    FreeLarge(block, bytes, alignof(std::max_align_t));
  };
  google::protobuf::Arena arena(options);
  Message& request = *method.request.New(&arena);
  Message& response = *method.response.New(&arena);
  RETURN_IF_ERROR(Decode(method, messages, call, request));
  if (call.send && method.framing == Method::kPieces) call.take_piece = PieceSender(call);
  RETURN_IF_ERROR(method.handle(request, call, response));
  return Encode(method, response, call.execution);
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("out of memory");
}

std::string ProgressMessage(uint64_t done, uint64_t total) {
  v1::Progress progress;
  progress.set_done(done);
  progress.set_total(total);
  return WrapAsField(kProgressField, progress.SerializeAsString());
}

}  // namespace slotmatch
