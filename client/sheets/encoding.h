// Turns text in any encoding into UTF-8.

#ifndef SLOTMATCH_CLIENT_SHEETS_ENCODING_H_
#define SLOTMATCH_CLIENT_SHEETS_ENCODING_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "client/sheets/input_file.h"
#include "core/base/line_and_column.h"

namespace slotmatch {

inline constexpr absl::string_view kUtf8Bom = "\xEF\xBB\xBF";

// Returns well-formed UTF-8 without a byte-order mark; UTF-8 input is not copied. Text that is
// neither marked nor Unicode is read as `encoding`. If that is "", it is read as Windows-1252 with
// a warning, or refused if it does not look like it. `name` is the file's name in messages.
absl::StatusOr<Bytes> DecodeText(Bytes bytes, absl::string_view name, const std::string& encoding,
                                 std::vector<std::string>& warnings);

// The length of the longest start of `text` that is ASCII.
size_t AsciiPrefix(absl::string_view text);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_SHEETS_ENCODING_H_
