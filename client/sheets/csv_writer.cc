#include "client/sheets/csv_writer.h"

#include <array>

#include "client/sheets/encoding.h"

namespace slotmatch {
namespace {

// Semicolons and tabs too: where they separate cells, "a;=1+1" would otherwise hold a formula.
constexpr std::array<bool, 256> kNeedsQuotes = [] {
  std::array<bool, 256> table{};
  for (const unsigned char c : {',', '"', '\n', '\r', ';', '\t'}) table[c] = true;
  return table;
}();

bool NeedsGuard(absl::string_view text) {
  for (const char c : text) {
    if (c != '\'') return c == '=' || c == '+' || c == '-' || c == '@' || c == '\t' || c == '\r';
  }
  return false;
}

}  // namespace

void AppendCsvField(std::string& out, absl::string_view text) {
  if (text.empty()) return;
  bool quoted = text.front() == ' ' || text.back() == ' ';
  for (const unsigned char c : text) quoted |= kNeedsQuotes[c];
  if (quoted) out += '"';
  if (NeedsGuard(text)) out += '\'';
  if (!quoted) {
    out.append(text.data(), text.size());
    return;
  }
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

absl::string_view CsvFilePrefix(absl::string_view csv) {
  return AsciiPrefix(csv) == csv.size() ? "" : kUtf8Bom;
}

absl::string_view StripFormulaGuard(absl::string_view field) {
  return !field.empty() && field[0] == '\'' && NeedsGuard(field) ? field.substr(1) : field;
}

}  // namespace slotmatch
