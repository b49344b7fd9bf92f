#include "client/sheets/csv_writer.h"

#include <algorithm>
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
  const bool quoted = text.front() == ' ' || text.back() == ' ' ||
                      std::ranges::any_of(text, [](unsigned char c) { return kNeedsQuotes[c]; });
  if (quoted) out += '"';
  if (NeedsGuard(text)) out += '\'';
  if (!quoted) {
    out.append(text.data(), text.size());
    return;
  }
  for (size_t quote = 0; (quote = text.find('"')) != absl::string_view::npos;) {
    out.append(text.data(), quote + 1) += '"';
    text.remove_prefix(quote + 1);
  }
  out.append(text.data(), text.size());
  out += '"';
}

absl::string_view CsvFilePrefix(absl::string_view csv) {
  return AsciiPrefix(csv) == csv.size() ? "" : kUtf8Bom;
}

absl::string_view StripFormulaGuard(absl::string_view field) {
  return !field.empty() && field[0] == '\'' && NeedsGuard(field) ? field.substr(1) : field;
}

}  // namespace slotmatch
