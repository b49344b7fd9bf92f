// Writes the long lists of an answer so that they need never be held whole.

#ifndef SLOTMATCH_SERVER_SERVICE_PIECES_H_
#define SLOTMATCH_SERVER_SERVICE_PIECES_H_

#include <cstddef>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "google/protobuf/message.h"
#include "server/service/call.h"

namespace slotmatch {

// Adds entries `begin` to `end` of a list to `piece`, and reserves their memory from `execution`.
template <typename Response>
using RunWriter = absl::FunctionRef<absl::Status(size_t begin, size_t end, Response& piece,
                                                 const Execution& execution)>;

absl::Status WriteAnyList(size_t size, size_t run, Call& call, google::protobuf::Message& response,
                          RunWriter<google::protobuf::Message> write);

// Adds a list of `size` entries to `response`. If there are over `run` and the caller takes pieces,
// it sends and clears `response` instead, and then sends the list a run at a time, in order.
// Several threads may then be in `write` at once.
template <typename Response>
absl::Status WriteList(size_t size, size_t run, Call& call, Response& response,
                       std::type_identity_t<RunWriter<Response>> write) {
  return WriteAnyList(
      size, run, call, response,
      [&](size_t begin, size_t end, google::protobuf::Message& piece, const Execution& execution) {
        return write(begin, end, static_cast<Response&>(piece), execution);
      });
}

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_SERVICE_PIECES_H_
