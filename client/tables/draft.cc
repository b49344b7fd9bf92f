#include "client/tables/draft.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "client/cells/unicode.h"
#include "client/tables/loader.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

void ApplyBlanks(const Table& table, Column& column, const ReadOptions& options,
                 Findings& findings) {
  const Heading& heading = column.heading;
  const bool is_answer = heading.subject != kNone || absl::StartsWith(heading.name, "choice") ||
                         heading.name == "list" ||
                         (heading.name == "branch" && table.header.Has("agent"));
  if (!is_answer && !heading.is_attribute) return;
  for (const std::string& given : options.blanks) {
    const absl::string_view blank = Trim(given);
    if (blank == "0" && heading.is_attribute) continue;  // A score of 0 is a score.
    const size_t cells = column.Rewrite([&](absl::string_view text) {
      return absl::EqualsIgnoreCase(text, blank) || WithoutPointZero(text) == blank
                 ? std::optional<std::string>("")
                 : std::nullopt;
    });
    if (cells > 0)
      findings.Change(table.Place(column), "--blank emptied ", Count(cells, "cell"), " of ",
                      Quote(blank));
  }
}

void RestoreZeros(const Table& table, Column& column, size_t digits, Findings& findings) {
  const auto is_short = [&](absl::string_view text) {
    return text.size() < digits && AllDigits(text);
  };
  // Without this, every intact column would be built again.
  bool some = column.heading.is_attribute;
  for (uint32_t entry = 1; entry < column.entries() && !some; ++entry)
    some = is_short(column.text(entry));
  const size_t cells = !some ? 0 : column.Rewrite([&](absl::string_view text) {
    return is_short(text)
               ? std::optional(absl::StrCat(std::string(digits - text.size(), '0'), text))
               : std::nullopt;
  });
  if (cells > 0)
    findings.Warn(table.Place(column), "restored the leading zeros of ", Count(cells, "cell"),
                  ", since the settings table gives the column ", digits, " digits");
}

}  // namespace

Draft::Draft(TableSet set, ReadOptions options, Findings& findings)
    : set(std::move(set)), options(std::move(options)), findings(findings) {
  terms.Intern("");
}

Header Draft::Propose(Source& source, const TableSpec& spec) const {
  const absl::StatusOr<Sheet*> sheet = source.Open();
  return sheet.ok() ? ProposeHeader(**sheet, spec, options) : Header{spec};
}

Table* Draft::Load(Source& source, Header header) {
  const absl::StatusOr<Sheet*> sheet = source.Open();
  if (!sheet.ok()) {
    findings.Fault(sheet.status());
    return nullptr;
  }
  for (std::string& warning : std::exchange(source.opening.warnings(), {}))
    findings.warnings().push_back(std::move(warning));
  std::optional<Table> loaded = LoadTable(**sheet, std::move(header), options, findings);
  if (!loaded) return nullptr;
  Table& table = tables.emplace_back(LoadedTable{&source, *std::move(loaded)}).table;
  for (Column& column : table.columns) {
    ApplyBlanks(table, column, options, findings);
    if (const auto digits = columns.digits.find(column.heading.name);
        digits != columns.digits.end())
      RestoreZeros(table, column, digits->second, findings);
  }
  return &table;
}

Table* Draft::LoadWithAttributes(Source& source, Header header) {
  if (const absl::StatusOr<Sheet*> sheet = source.Open(); sheet.ok() && options.keep_unused)
    KeepUnused(header, (*sheet)->name, findings);
  return Load(source, std::move(header));
}

void Draft::AddAttributes(Table& table, Attribute::Owner owner, const LargeVector<uint32_t>* rows) {
  for (Column& column : table.columns) {
    if (column.heading.is_attribute) attributes.push_back({{&table, &column}, owner, rows});
  }
}

bool Draft::IsOptional(const std::string& name) const {
  return std::ranges::any_of(market.optional_attributes(), [&](const std::string& each) {
    return absl::EqualsIgnoreCase(each, name);
  });
}

bool Draft::HasAttribute(const std::string& name, bool of_branch) const {
  return std::ranges::any_of(attributes, [&](const Attribute& each) {
    return each.name() == name && (each.owner == Attribute::kBranch) == of_branch;
  });
}

RowValues Draft::ReadTerms(const Table& table, Column& column) {
  IdSpelling spelling(column);
  std::map<std::string, std::string> literals;
  for (const std::string& text : usage.texts()) literals[SpellingKey(text)] = text;
  std::vector<uint32_t> numbers(column.entries());
  std::vector<bool> bad(column.entries());
  for (uint32_t entry = 0; entry < column.entries(); ++entry) {
    absl::string_view text = column.text(entry);
    if (!usage.texts().contains(std::string(text))) {
      text = (IsMissingMark(text) && text[0] != '#') || IsPlaceholder(text) ? "" : spelling(entry);
      bad[entry] = !text.empty() && IdFault(text) != nullptr;
      const auto literal = literals.find(SpellingKey(text));
      if (literal != literals.end() && literal->second != text) {
        findings.Warn(table.Place(column), Quote(text), " does not match a rule's ",
                      Quote(literal->second), ", since terms are exact");
      }
    }
    numbers[entry] = terms.Intern(text);
  }
  ReportCells({&table, &column}, bad, "cannot be a contract's terms", findings);
  return {&column, std::move(numbers)};
}

std::vector<std::string> NamesOf(const std::map<std::string, std::string>& places) {
  std::vector<std::string> names;
  names.reserve(places.size());
  for (const auto& [name, place] : places) names.push_back(name);
  return names;
}

LargeVector<uint32_t> FirstRows(const RowValues& ids, size_t count) {
  LargeVector<uint32_t> rows(count, kNone);
  for (size_t row = ids.column->codes.size(); row-- > 0;) {
    if (ids[row] != kNone) rows[ids[row]] = row;
  }
  return rows;
}

}  // namespace slotmatch::tables
