#ifndef SLOTMATCH_SERVER_HTTP_OPENAPI_H_
#define SLOTMATCH_SERVER_HTTP_OPENAPI_H_

#include <string>

#include "absl/strings/string_view.h"

namespace slotmatch {

// The OpenAPI 3.0 description of the HTTP door, made from the protos and their comments.
const std::string& OpenApi();

// The protos with their comments, as a serialized FileDescriptorSet. The build defines this.
absl::string_view ProtosWithComments();

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_HTTP_OPENAPI_H_
