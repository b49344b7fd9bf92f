#ifndef SLOTMATCH_CLIENT_TRANSPORT_H_
#define SLOTMATCH_CLIENT_TRANSPORT_H_

#include <memory>
#include <span>

#include "google/protobuf/message.h"
#include "slotmatch/client.h"

namespace slotmatch {

// How a Client reaches the service. Thread-safe.
class Client::Transport {
 public:
  virtual ~Transport() = default;

  using Take = PieceTaker<google::protobuf::Message>;

  struct Request {
    const google::protobuf::Message& message;
    // Serialized agent blocks, which belong to the market in its first field. That must have none.
    std::span<const absl::string_view> blocks = {};
  };

  // A client that adds `blocks` to the market of each request, and so never decodes or encodes
  // them. They must outlive it. It is for the RPCs that have a Stream form.
  static Client WithBlocks(const Client& client, std::span<const absl::string_view> blocks);

  // `method` is the plain name of an RPC, such as "Solve". `response` starts empty. If `take` is
  // set, it gets the answer, in one piece or more, and `response` is only a place to work in.
  virtual absl::Status Call(const std::string& method, const Request& request,
                            google::protobuf::Message& response, const Take& take,
                            const CallOptions& options) const = 0;
  virtual absl::Status CheckHealth(const CallOptions& options) const = 0;
};

absl::StatusOr<std::shared_ptr<const Client::Transport>> RemoteTransport(
    const ClientOptions& options);
std::shared_ptr<const Client::Transport> LocalTransport(int threads);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_TRANSPORT_H_
