#ifndef SLOTMATCH_SETTINGS_ADDRESS_H_
#define SLOTMATCH_SETTINGS_ADDRESS_H_

#include "absl/strings/string_view.h"

namespace slotmatch {

// Whether HOST:PORT, or a gRPC target such as dns:///HOST:PORT, is sure to be this machine.
bool IsLoopback(absl::string_view address);

}  // namespace slotmatch

#endif  // SLOTMATCH_SETTINGS_ADDRESS_H_
