#ifndef SLOTMATCH_SERVER_WIRE_SPLIT_H_
#define SLOTMATCH_SERVER_WIRE_SPLIT_H_

#include <cstddef>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/descriptor.h"

namespace slotmatch {

// Cuts a serialized message of `type` into one or more of the same type, whose merge is the
// original. Each is within a few bytes of `size` or less, unless one entry of a list is larger.
void SplitMessage(absl::string_view bytes, const google::protobuf::Descriptor& type, size_t size,
                  absl::FunctionRef<void(absl::string_view)> emit);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_WIRE_SPLIT_H_
