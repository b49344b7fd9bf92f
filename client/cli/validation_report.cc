#include "client/cli/validation_report.h"

#include <map>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/render/csv.h"
#include "client/render/text.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "protocol/json/writer.h"

namespace slotmatch {
namespace {

// The first few, where the style is short.
std::string Listing(std::vector<std::string> items, const TextStyle& style) {
  if (const size_t hidden = items.size() - std::min(items.size(), style.max_rows); hidden > 0) {
    items.resize(style.max_rows);
    items.push_back(absl::StrCat("and ", WithCommas(hidden), " more"));
  }
  return absl::StrJoin(items, ", ");
}

void AppendByReason(std::string& out, absl::string_view lead,
                    const std::map<std::string, std::vector<std::string>>& names,
                    const TextStyle& style) {
  for (const auto& [reason, list] : names)
    AppendWrapped(out, lead, absl::StrCat(Listing(list, style), " (", reason, ")"), style);
}

void AppendSource(std::string& out, const Account::Source& source, const TextStyle& style) {
  out += '\n';
  AppendWrapped(out, "",
                absl::StrCat(source.name, ": ", source.role, source.layout.empty() ? "" : ", with ",
                             source.layout),
                style);
  std::string rows = absl::StrCat(WithCommas(source.rows_read), " read, below the header in row ",
                                  source.header_row);
  for (const Account::Rows& each : source.skipped)
    absl::StrAppend(&rows, "; ", WithCommas(each.count), " skipped ",
                    each.count == 1 ? "in" : "from", " row ", each.first, " (", each.reason, ")");
  AppendWrapped(out, "  Rows:     ", rows, style);
  std::vector<std::string> read;
  std::map<std::string, std::vector<std::string>> unread;
  for (const Account::Column& column : source.columns) {
    const std::string name =
        column.header.empty() ? absl::StrCat("column ", column.number) : Quote(column.header);
    if (column.role.empty()) {
      unread[column.reason].push_back(name);
    } else {
      read.push_back(column.role == column.header ? column.role
                                                  : absl::StrCat(name, " as ", column.role));
    }
  }
  AppendWrapped(out, "  Columns:  ", Listing(read, style), style);
  AppendByReason(out, "  Not read: ", unread, style);
}

std::string AccountText(const Account& account, const v1::Agent& example, const TextStyle& style) {
  std::string out;
  std::map<std::string, std::vector<std::string>> unread;
  for (const Account::Source& source : account.sources) {
    if (source.role.empty()) {
      unread[source.reason].push_back(source.name);
    } else {
      AppendSource(out, source, style);
    }
  }
  out += '\n';
  AppendByReason(out, "Not read: ", unread, style);
  for (const std::string& change : account.changes) AppendWrapped(out, "Changed: ", change, style);
  std::vector<std::string> list;
  for (const v1::Preference& each : example.preferences())
    list.push_back(absl::StrCat(list.size() + 1, ". ", each.branch(),
                                each.terms().empty() ? "" : " (" + each.terms() + ")"));
  if (!example.id().empty())
    AppendWrapped(out, "",
                  absl::StrCat("For example, ", Quote(example.id()), " lists ",
                               list.empty() ? "nothing" : Listing(list, style), "."),
                  style);
  return out;
}

// A file's name need not be UTF-8, so it too is made printable.
std::string JsonText(absl::string_view text) {
  return absl::StrCat("\"",
                      absl::StrReplaceAll(IsPlainText(text) ? std::string(text) : Printable(text),
                                          {{"\\", "\\\\"}, {"\"", "\\\""}}),
                      "\"");
}

// A line for each item, indented by `depth` spaces.
template <typename Items, typename Print>
std::string JsonList(const Items& items, size_t depth, const Print& print) {
  std::string out;
  for (const auto& item : items)
    absl::StrAppend(&out, out.empty() ? "\n" : ",\n", std::string(depth, ' '), print(item));
  return absl::StrCat("[", out, out.empty() ? "" : "\n" + std::string(depth - 1, ' '), "]");
}

std::string SourceJson(const Account::Source& source) {
  const std::string skipped = JsonList(source.skipped, 5, [](const Account::Rows& rows) {
    return absl::StrCat("{\"first_row\": ", rows.first, ", \"rows\": ", rows.count,
                        ", \"reason\": ", JsonText(rows.reason), "}");
  });
  const std::string columns = JsonList(source.columns, 5, [](const Account::Column& column) {
    return absl::StrCat("{\"number\": ", column.number, ", \"header\": ", JsonText(column.header),
                        ", \"role\": ", JsonText(column.role),
                        ", \"reason\": ", JsonText(column.reason), "}");
  });
  return absl::StrCat(
      "{\"name\": ", JsonText(source.name), ", \"role\": ", JsonText(source.role),
      ", \"layout\": ", JsonText(source.layout), ", \"reason\": ", JsonText(source.reason),
      ",\n    \"header_row\": ", source.header_row, ", \"rows_read\": ", source.rows_read,
      ",\n    \"skipped\": ", skipped, ",\n    \"columns\": ", columns, "}");
}

std::string AccountJson(const Inputs& inputs) {
  const std::string list =
      JsonList(inputs.example().preferences(), 3, [](const v1::Preference& each) {
        return absl::StrCat("{\"branch\": ", JsonText(each.branch()),
                            ", \"terms\": ", JsonText(each.terms()), "}");
      });
  return absl::StrCat(
      ",\n \"account\": {\n  \"sources\": ", JsonList(inputs.account().sources, 3, SourceJson),
      ",\n  \"changes\": ", JsonList(inputs.account().changes, 3, JsonText),
      ",\n  \"warnings\": ", JsonList(inputs.warnings(), 3, JsonText),
      ",\n  \"example\": {\"agent\": ", JsonText(inputs.example().id()),
      ", \"preferences\": ", list, "}\n }");
}

}  // namespace

absl::StatusOr<std::string> ValidationReport(const v1::ValidateResponse& response,
                                             const Inputs& inputs, Format format,
                                             const TextStyle& style) {
  const bool in_tables = !inputs.account().sources.empty();
  if (format == Format::kCsv) return ToCsv(response);
  if (format != Format::kJson)
    return ToText(response, style) +
           (in_tables ? AccountText(inputs.account(), inputs.example(), style) : "");
  // The account is the client's own, and so no field of the response.
  ASSIGN_OR_RETURN(std::string json, ToJson(response));
  if (in_tables) json.insert(json.rfind("\n}"), AccountJson(inputs));
  return json;
}

}  // namespace slotmatch
