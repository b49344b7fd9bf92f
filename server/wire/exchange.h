// A call from bytes to bytes: scan, decode, handle, encode.

#ifndef SLOTMATCH_SERVER_WIRE_EXCHANGE_H_
#define SLOTMATCH_SERVER_WIRE_EXCHANGE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/service/methods.h"
#include "server/wire/inbox.h"

namespace slotmatch {

// Answers the messages of a call with the messages to send back. The first messages of a long
// answer go through `call.send`, if that is set.
absl::StatusOr<std::vector<std::string>> Exchange(const Method& method, Inbox messages, Call& call);

// A message of a study's stream that holds only progress.
std::string ProgressMessage(uint64_t done, uint64_t total);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_WIRE_EXCHANGE_H_
