#ifndef SLOTMATCH_SERVER_WIRE_SCAN_H_
#define SLOTMATCH_SERVER_WIRE_SCAN_H_

#include <array>
#include <cstddef>
#include <span>

#include "absl/status/statusor.h"
#include "google/protobuf/descriptor.h"
#include "server/service/call.h"

namespace slotmatch {

struct Scanned {
  size_t decoded_bytes = 0;         // With agents lifted, as call.h describes.
  size_t agent_bytes = 0;           // How much of the request they are.
  size_t block_bytes = 0;           // The largest block's part of `decoded_bytes`.
  std::array<MarketSize, 2> sizes;  // Of the markets, which are a request's fields 1 and 2.
};

// Walks a serialized request without allocating, and returns the memory that it will take once
// decoded, which can be over 50 times its size. Fails if the request is malformed or exceeds the
// call's limits. It also fails on a field that this server does not know: a newer client means
// something by it, and to ignore it would be to answer another question.
absl::StatusOr<Scanned> ScanRequest(absl::string_view bytes,
                                    const google::protobuf::Descriptor& type, const Call& call);

// The same for the agent blocks of a market that is not itself in bytes. A fault's path says only
// that it is in one of them.
absl::StatusOr<LiftedAgents> ScanBlocks(std::span<const absl::string_view> blocks,
                                        const Call& call);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_WIRE_SCAN_H_
