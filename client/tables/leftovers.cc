#include "client/tables/leftovers.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "client/cells/cell_text.h"
#include "client/cells/wording.h"
#include "client/sheets/csv_writer.h"
#include "client/tables/choose_table.h"
#include "client/tables/roles.h"
#include "client/tables/slots_table.h"
#include "core/base/text.h"
#include "core/rules/syntax.h"

namespace slotmatch::tables {
namespace {

// Small numbers are as likely to be marks or ages as ids.
bool IsSmallNumber(absl::string_view text) {
  return text.size() <= 4 && AllDigits(text) && (text[0] != '0' || text.size() == 1);
}

// Whether a cell is a sort key with a direction, or a comparison.
bool HoldsRules(const Glimpse& glimpse) {
  for (uint32_t i = 0; i < glimpse.texts.size(); ++i) {
    const absl::string_view text = glimpse.texts[i];
    if ((text.find_first_of("<>=") != absl::string_view::npos ||
         (HasWord(text, "asc desc") && absl::StrContains(text, ' '))) &&
        ParseOrderBy(text).ok())
      return true;
  }
  return false;
}

class Accountant {
 public:
  explicit Accountant(Draft& draft) : draft_(draft), findings_(draft.findings) {}

  Account Close() {
    Account account;
    for (Source& source : draft_.set.sources) {
      if (source.entry.role.empty()) ExplainSource(source);
      std::vector<const Table*> tables;
      for (const Draft::LoadedTable& loaded : draft_.tables) {
        if (loaded.source == &source) tables.push_back(&loaded.table);
      }
      if (!tables.empty()) ExplainTables(tables, source.entry);
      account.sources.push_back(source.entry);
    }
    for (const std::string& name : draft_.options.ignored) {
      const bool met = std::ranges::any_of(draft_.set.sources, [&](const Source& source) {
        return source.IsCalled(name) ||
               std::ranges::any_of(source.entry.columns, [&](const Account::Column& column) {
                 return NameKey(column.header) == NameKey(name);
               });
      });
      if (!met) findings_.Warn("--ignore " + Quote(name), "no file, sheet or column has that name");
    }
    account.changes = std::move(findings_.changes());
    return account;
  }

 private:
  // As in `branch ids, such as "north"`, or "". Without `any`, a few ids among other texts are
  // chance.
  std::string IdsIn(const Glimpse& glimpse, bool any) const {
    for (const IdIndex* index : {&draft_.branches, &draft_.agents}) {
      size_t texts = 0, ids = 0, numbers = 0, number_ids = 0;
      bool flags = false, only_bits = true;
      absl::string_view example, number_example;
      for (uint32_t i = 0; i < glimpse.texts.size(); ++i) {
        const absl::string_view text = WithoutPointZero(glimpse.texts[i]);
        if (IsSmallNumber(text)) {
          ++numbers;
          only_bits &= text == "0" || text == "1";
          if (index->ids.Find(text) != kNone && number_ids++ == 0) number_example = text;
          continue;
        }
        absl::string_view id = index->ids.Find(text) != kNone ? text : "";
        for (const absl::string_view item : absl::StrSplit(text, absl::ByAnyChar(";,|>\n"))) {
          if (id.empty() && !IsSmallNumber(Trim(item)) && index->ids.Find(Trim(item)) != kNone)
            id = Trim(item);
        }
        flags |= id.empty() && ParseFlagWord(text);
        texts += !id.empty() || !MayMeanMissing(text);
        if (!id.empty() && ids++ == 0) example = id;
      }
      const bool by_text =
          ids > 0 && (any || ids >= 3 || (3 * ids >= texts && !(flags && ParseFlagWord(example))));
      const bool by_number = number_ids > 0 && !only_bits && 10 * number_ids >= 9 * numbers &&
                             texts <= (any ? 3 : 0) && glimpse.cells > 1 &&
                             (index == &draft_.branches ||
                              (numbers > 1 && (any || 10 * numbers >= 9 * glimpse.cells)));
      if (by_text || by_number)
        return absl::StrCat(index == &draft_.agents ? "agent" : "branch", " ids, such as ",
                            Quote(by_text ? example : number_example));
    }
    return "";
  }

  std::string IdsIn(const std::map<size_t, Glimpse>& columns) const {
    for (const auto& [c, glimpse] : columns) {
      if (std::string ids = IdsIn(glimpse, /*any=*/true); !ids.empty()) return ids;
    }
    return "";
  }

  // Why a source that is not read looks like data, or "".
  std::string Suspicion(Source& source) {
    const std::string stem = source.sheet_name.empty()
                                 ? source.file.substr(0, source.file.rfind('.'))
                                 : source.sheet_name;
    if (const std::optional<TableMatch> match = source.match ? source.match : MatchName(stem))
      return absl::StrCat("it has the name of the ", kTableNames[match->kind], " table");
    for (const auto* names : {&draft_.usage.names(), &draft_.usage.branch_names()}) {
      for (const auto& [name, place] : *names) {
        if (IsNamedAfter(source, name))
          return absl::StrCat("it has the name of a rule's ", Quote(name));
      }
    }
    if (!source.opener) {
      const std::string extension = Extension(source.file);
      const bool workbook = extension == ".xls" || extension == ".xlsb" || extension == ".ods" ||
                            extension == ".numbers";
      return workbook ? "it is a workbook; save it as .xlsx to have it read" : "";
    }
    const absl::StatusOr<Sheet*> sheet = source.Open();
    if (!sheet.ok())
      return HasTableExtension(source.file) || source.file.empty()
                 ? absl::StrCat("it could not be looked into (", sheet.status().message(), ")")
                 : "";
    for (const auto& reader : (*sheet)->readings) {
      std::map<size_t, Glimpse> columns;
      size_t cells = 0;
      reader->Rewind();
      for (Row row; cells < 100000 && reader->Next(row);) {
        for (size_t c = 0; c < row.cells.size(); ++c, ++cells) {
          if (const absl::string_view text = StripFormulaGuard(Trim(row.cells[c].text));
              !text.empty())
            columns[c].Add(text);
        }
      }
      if (const std::string ids = IdsIn(columns); !ids.empty()) return "it holds " + ids;
    }
    return "";
  }

  void ExplainSource(Source& source) {
    Account::Source& entry = source.entry;
    if (source.ignored) entry.reason = "--ignore";
    if (source.ignored || (!source.file.empty() && IsHiddenFile(source.file))) return;
    if (source.opener && source.IsEmpty()) {
      entry.reason = "empty";
      // An export that failed leaves such a file. A workbook's spare sheets have its name only by
      // chance.
      if (source.match && source.match->standing < kAffixed &&
          (source.sheet_name.empty() || MatchName(source.sheet_name)))
        findings_.Warn(draft_.set.name, Quote(entry.name),
                       " is empty, though it has the name of the ", kTableNames[source.match->kind],
                       " table; fill it, or confirm with --ignore ", Quote(entry.name));
      return;
    }
    const std::string suspicion = Suspicion(source);
    source.Close();
    if (entry.reason.empty())
      entry.reason = suspicion.empty() ? "no table's name, and none of the market's ids"
                                       : "not taken for any table, though " + suspicion;
    if (suspicion.empty()) return;
    findings_.Warn(draft_.set.name, Quote(entry.name), " is ignored, though ", suspicion, "; ",
                   source.opener ? "read it with --table TABLE=NAME, or " : "",
                   "confirm with --ignore ", Quote(entry.name));
  }

  void CheckRowsAbove(const Table& table) {
    std::map<size_t, Glimpse> columns;
    bool like_data = false;
    for (const std::vector<std::string>& row : table.header.above) {
      size_t filled = 0, numbers = 0;
      for (size_t c = 0; c < row.size(); ++c) {
        if (row[c].empty()) continue;
        columns[c].Add(row[c]);
        if (c >= table.header.headings.size() || table.header.headings[c].name.empty()) continue;
        ++filled;
        numbers += ParseNumber(row[c], '.').has_value();
      }
      like_data |= filled >= 2 && 3 * filled >= 2 * table.columns.size() && numbers > 0;
    }
    const std::string ids = IdsIn(columns);
    if (ids.empty() && !like_data) return;
    findings_.Warn(absl::StrCat(table.name, ", row ", table.header.first_above), "skipped ",
                   Count(table.header.above.size(), "row"), " above the header in row ",
                   table.header.row, ", though ",
                   ids.empty() ? "some look like data" : "they hold " + ids,
                   "; move data below the header");
  }

  // Warns of a column that no role or rule reads, if it looks like data. Returns whether it does.
  bool CheckColumn(const Table& table, size_t c, const std::string& role) {
    const Heading& heading = table.header.headings[c];
    if (draft_.columns.types.contains(absl::AsciiStrToLower(heading.text))) return false;
    const std::string place = absl::StrCat(table.name, ", row ", table.header.row);
    const std::string column = heading.text.empty()
                                   ? absl::StrCat("column ", c + 1, ", which has no header,")
                                   : "column " + Quote(heading.text);
    const std::string advice =
        heading.text.empty()
            ? ""
            : absl::StrCat("; name it with --column ",
                           table.header.Has("choice 1") ? "\"choice N=HEADER\"" : "NAME=HEADER",
                           ", or confirm with --ignore ", Quote(heading.text));
    const bool has_policy = role == kTableNames[kSlots] || role == kTableNames[kMinimums] ||
                            role == kTableNames[kPools];
    const bool has_slots = absl::StrContains(role, kTableNames[kSlots]);
    const bool of_branches = has_slots || role == kTableNames[kBranches];
    const std::string ids = IdsIn(table.unread[c], /*any=*/false);
    // A dropped rule would change who is admitted.
    if (!heading.text.empty() &&
        !(has_slots && ids.starts_with("agent") && HasWord(heading.text, "rank")) &&
        (has_policy || has_slots || role == kTableNames[kHeld] || role == kTableNames[kRankings])) {
      const std::string meant =
          MisspeltRole(heading.text, has_slots ? SlotsSpec().optional : table.header.spec.optional);
      // A near miss of a name is harmless when the real column is there too.
      if (!meant.empty() && !(table.header.Has(meant) && (meant == "slot" || !has_slots))) {
        findings_.Fault(place, "unknown column ", Quote(heading.text), "; did you mean ",
                        Quote(meant), "?");
        return true;
      }
    }
    std::string suspicion;
    if (!ids.empty()) {
      suspicion = ", though it holds " + ids;
    } else if (table.unread[c].cells > 0 && !IsSmallNumber(heading.wording()) &&
               draft_.branches.ids.Find(heading.wording()) != kNone) {
      suspicion = ", though it has a branch's name";
    } else if (of_branches && HoldsRules(table.unread[c])) {
      suspicion = ", though it holds rules";
    } else if (of_branches && table.unread[c].cells > 0 &&
               HasWord(NumberingOf(heading.text).letters,
                       "min minimum minimums minplaces minseats mincapacity minimumplaces "
                       "minimumseats minimumcapacity minimumsize minsize lowerquota pool")) {
      suspicion = ", though it has the name of the minimums or the pools table";
    } else if ((role == kTableNames[kHeld] || role == kTableNames[kDeclined]) &&
               table.unread[c].cells > 0 && !absl::StrContains(NameKey(heading.text), "name")) {
      suspicion =
          ", so every row counts whatever it says there (next-round --answers takes answers)";
    } else if (table.unread[c].cells > 0 && !has_policy && role != kTableNames[kSettings]) {
      TableSpec rules{.optional = {"order_by", "unfilled_to", "admit_ties", "admit_twins"}};
      if (role == kTableNames[kBranches])
        rules.optional.insert(rules.optional.end(), {"eligible", "count"});
      if (NameColumns({heading.text}, rules, {}).known > 0)
        suspicion = ", though it has the name of a column of the slots table";
    }
    if (suspicion.empty() && !(has_policy && !heading.text.empty())) return false;
    findings_.Warn(place, column, heading.unused ? " is kept, but not used" : " is ignored",
                   suspicion, advice);
    return true;
  }

  // A source may have been loaded twice, for different columns.
  void ExplainTables(const std::vector<const Table*>& tables, Account::Source& entry) {
    const Table& table = *tables[0];
    entry.header_row = table.header.row;
    entry.rows_read = table.size() - table.set_aside;
    entry.skipped = table.skipped;
    std::ranges::sort(entry.skipped, {}, &Account::Rows::first);
    CheckRowsAbove(table);
    for (size_t c = 0; c < table.header.headings.size(); ++c) {
      const Heading& heading = table.header.headings[c];
      Account::Column column{heading.text, c + 1};
      bool used = false;
      for (const Table* each : tables) {
        if (c >= each->header.headings.size() || used) continue;
        const Heading& other = each->header.headings[c];
        if (other.name.empty()) continue;
        column.role = other.is_attribute ? "attribute " + other.name : other.name;
        used = !other.unused;
      }
      if (!used && heading.text.empty() && table.unread[c].cells == 0) continue;
      if (!used && heading.ignored.empty()) column.suspect = CheckColumn(table, c, entry.role);
      if (column.role.empty())
        column.reason = !heading.ignored.empty() ? heading.ignored
                        : heading.text.empty()   ? "no header"
                                                 : "no rule uses it";
      entry.columns.push_back(std::move(column));
    }
  }

  Draft& draft_;
  Findings& findings_;
};

}  // namespace

Account CloseAccount(Draft& draft) { return Accountant(draft).Close(); }

}  // namespace slotmatch::tables
