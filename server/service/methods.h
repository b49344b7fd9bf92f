// The table of RPCs. An entry here is all that a new one needs beside its handler: the server and
// the in-process client take admission, limits, metrics and errors from it.

#ifndef SLOTMATCH_SERVER_SERVICE_METHODS_H_
#define SLOTMATCH_SERVER_SERVICE_METHODS_H_

#include <span>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/message.h"
#include "server/service/call.h"

namespace slotmatch {

inline constexpr absl::string_view kServiceName = "slotmatch.v1.MatchingService";

struct Method {
  enum Framing {
    kUnary,
    kPieces,    // Streams in both directions, each message wrapping part of the whole.
    kProgress,  // One request; a stream of progress, and then the response in parts.
  };

  absl::string_view name;
  Framing framing;
  // Whether a small request is sure to be quick.
  bool cost_follows_size;
  // The whole request and response, whatever the framing.
  const google::protobuf::Message& request;
  const google::protobuf::Message& response;
  // Throws nothing.
  absl::Status (*handle)(const google::protobuf::Message&, Call&, google::protobuf::Message&);
};

std::span<const Method> Methods();

// Null if there is none.
const Method* FindMethod(absl::string_view name);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_SERVICE_METHODS_H_
