#ifndef SLOTMATCH_CLIENT_EMBEDDED_H_
#define SLOTMATCH_CLIENT_EMBEDDED_H_

#include "absl/strings/string_view.h"

namespace slotmatch {

// The content of a file that client/CMakeLists.txt builds into the program, by its name without
// folders. Empty if there is none.
absl::string_view Embedded(absl::string_view name);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_EMBEDDED_H_
