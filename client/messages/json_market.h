// Reads a large JSON market straight into columns. As messages, its rows would take eight times the
// memory of their text, and most of the command's time.

#ifndef SLOTMATCH_CLIENT_MESSAGES_JSON_MARKET_H_
#define SLOTMATCH_CLIENT_MESSAGES_JSON_MARKET_H_

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "client/forms/row_paths.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

// As ParseJson, but puts `agents` in `agent_blocks`, and returns what names them as the text does.
// Where columns cannot say what the rows say, such as an unknown branch or an attribute of two
// types, it keeps the rows, so that the service can name the fault.
absl::StatusOr<RowPaths> ParseJsonIntoColumns(absl::string_view text, absl::string_view name,
                                              v1::Market& market);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_MESSAGES_JSON_MARKET_H_
