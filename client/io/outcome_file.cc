#include "client/io/outcome_file.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/forms/outcome_builder.h"
#include "client/io/formats.h"
#include "client/messages/proto_reader.h"
#include "client/sheets/csv_reader.h"
#include "client/sheets/encoding.h"
#include "client/sheets/workbook.h"
#include "client/tables/outcome_table.h"
#include "client/tables/table_set.h"
#include "core/base/status_macros.h"
#include "protocol/json/reader.h"
#include "slotmatch/v1/matching_service.pb.h"

namespace slotmatch {
namespace {

// `parse` fills a message from the file, which holds a SolveResponse or an Outcome.
absl::StatusOr<v1::Outcome> ReadMessage(
    bool is_response, const std::string& name,
    absl::FunctionRef<absl::Status(google::protobuf::Message&)> parse) {
  v1::SolveResponse response;
  RETURN_IF_ERROR(is_response ? parse(response) : parse(*response.mutable_outcome()));
  if (!response.has_outcome()) return absl::InvalidArgumentError(name + " has no outcome");
  return std::move(*response.mutable_outcome());
}

// The first word of a message in JSON or text format, after any comments.
absl::string_view FirstField(absl::string_view text) {
  text = absl::StripLeadingAsciiWhitespace(text);
  while (absl::StartsWith(text, "#")) {
    text = absl::StripLeadingAsciiWhitespace(text.substr(std::min(text.size(), text.find('\n'))));
  }
  text.remove_prefix(std::min(text.size(), text.find_first_not_of("{\" \t\r\n")));
  return text.substr(0, text.find_first_of("\":{< \t\r\n"));
}

absl::StatusOr<v1::Outcome> Parse(const Bytes& bytes, const std::string& path,
                                  const v1::Market& market, const ReadOptions& options,
                                  tables::Findings& findings) {
  RETURN_IF_ERROR(CheckOptions(options));
  const std::string name = DisplayName(path);
  const FileFormat format = FormatByExtension(path);
  if (tables::LooksLikeWorkbook(bytes.view)) {
    ASSIGN_OR_RETURN(tables::Sheet sheet,
                     tables::OpenSheet(bytes, name, "outcome", options, findings));
    return tables::ReadOutcomeTable(std::move(sheet), market, options, findings);
  }
  if (format == FileFormat::kBinary) {
    return absl::InvalidArgumentError(name + ": an outcome is read from JSON, CSV or .xlsx");
  }
  ASSIGN_OR_RETURN(const Bytes text,
                   DecodeText(bytes, name, options.encoding, findings.warnings()));
  const absl::string_view start = absl::StripLeadingAsciiWhitespace(text.view);
  if (start.empty()) return absl::InvalidArgumentError(name + " is empty");
  const bool is_json = format == FileFormat::kJson ||
                       (format == FileFormat::kUnknown && (start[0] == '{' || start[0] == '['));
  if (!is_json && format != FileFormat::kTextFormat) {
    return tables::ReadOutcomeTable(tables::CsvSheet(name, text), market, options, findings);
  }
  const bool is_response =
      v1::SolveResponse::descriptor()->FindFieldByName(std::string(FirstField(start))) != nullptr;
  // Only what is judged is kept of each assignment, so they need not all be messages at once.
  OutcomeBuilder seats(market);
  v1::Assignment seat;
  const JsonDiversion to_seats = {
      v1::Outcome::descriptor()->FindFieldByNumber(v1::Outcome::kAssignmentsFieldNumber),
      [&](absl::string_view entry) {
        if (!seat.ParseFromArray(entry.data(), static_cast<int>(entry.size()))) return false;
        seats.Add(seat.agent(), seat.branch(), seat.terms(), seat.slot(), seat.choice());
        return true;
      }};
  ASSIGN_OR_RETURN(v1::Outcome outcome,
                   ReadMessage(is_response, name, [&](google::protobuf::Message& message) {
                     return is_json ? ParseJson(text.view, name, message, to_seats)
                                    : ParseTextFormat(text.view, name, message);
                   }));
  if (is_json) seats.MoveTo(outcome);
  return outcome;
}

}  // namespace

absl::StatusOr<v1::Outcome> ParseOutcome(const Bytes& bytes, const std::string& path,
                                         const v1::Market& market, const ReadOptions& options,
                                         std::vector<std::string>* warnings) {
  return CatchingOutOfMemory(path, [&] {
    tables::Findings findings;
    absl::StatusOr<v1::Outcome> outcome = Parse(bytes, path, market, options, findings);
    if (warnings != nullptr)
      warnings->insert(warnings->end(), findings.warnings().begin(), findings.warnings().end());
    return outcome;
  });
}

absl::StatusOr<v1::Outcome> ReadOutcome(const std::string& path, const v1::Market& market,
                                        const ReadOptions& options,
                                        std::vector<std::string>* warnings) {
  ASSIGN_OR_RETURN(const Bytes bytes, CatchingOutOfMemory(path, [&] { return ReadFile(path); }));
  return ParseOutcome(bytes, path, market, options, warnings);
}

}  // namespace slotmatch
