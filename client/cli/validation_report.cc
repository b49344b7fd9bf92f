#include "client/cli/validation_report.h"

#include "client/render/csv.h"
#include "client/render/text.h"
#include "protocol/json/writer.h"

namespace slotmatch {

absl::StatusOr<std::string> ValidationReport(const v1::ValidateResponse& response, const Inputs&,
                                             Format format, const TextStyle& style) {
  if (format == Format::kJson) return ToJson(response);
  return format == Format::kCsv ? ToCsv(response) : ToText(response, style);
}

}  // namespace slotmatch
