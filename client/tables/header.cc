#include "client/tables/header.h"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/cells/cell_text.h"
#include "client/sheets/csv_writer.h"
#include "core/base/text.h"
#include "core/rules/syntax.h"

namespace slotmatch::tables {
namespace {

constexpr int kMostRowsAbove = 50;
constexpr size_t kMostColumns = 16384;  // As in Excel.

// The everyday names of a role, as NameKey gives them.
std::vector<absl::string_view> Aliases(absl::string_view role) {
  static constexpr std::pair<absl::string_view, absl::string_view> kAliases[] = {
      {"agent", "student pupil applicant candidate cadet passenger child doctor resident"},
      {"branch", "school program programme college university hospital cabin course project"},
      {"choice", "rank preference pref choicerank preferencerank preferenceorder choiceorder"},
      {"count", "capacity seats places slots quota spots positions vacancies numberofseats"},
      {"slot", "slotgroup group seatgroup seattype"},
      {"terms", "contractterms"},
      {"eligible", "eligibility eligibleif where"},
      {"order_by", "sortby rankby orderedby sortedby"},
      {"unfilled_to", "transferto overflowto"},
  };
  for (const auto& [name, aliases] : kAliases) {
    if (name == role) return absl::StrSplit(aliases, ' ');
  }
  return {};
}

// How surely a heading names a role; lower is surer.
enum Fit { kMapped, kOwnName, kOwnNameId, kAliasId, kAlias, kPlainId, kAliasName, kNoFit };

struct Candidate {
  size_t column = 0;
  Fit fit = kNoFit;
  absl::string_view stem;
};

// `stems` has the role's own name, and then its everyday ones.
Candidate FitOf(absl::string_view key, const std::vector<absl::string_view>& stems,
                bool is_first_role) {
  for (const absl::string_view& stem : stems) {
    absl::string_view rest = key;
    if (key[0] != stem[0] || !absl::ConsumePrefix(&rest, stem)) continue;
    const bool own = &stem == stems.data();
    if (rest.empty()) return {0, own ? kOwnName : kAlias, stem};
    if (rest == "id" || rest == "code" || rest == "no" || rest == "number") {
      return {0, own ? kOwnNameId : kAliasId, stem};
    }
    if (rest == "name") return {0, kAliasName, stem};
  }
  if (is_first_role && key == "id") return {0, kPlainId};
  if (is_first_role && key == "name") return {0, kAliasName};
  return {};
}

// Splits "choice1", "1stchoice", "firstchoice" or "choice1terms" into its number and the rest.
std::optional<std::pair<int, std::string>> SplitNumbered(absl::string_view key) {
  for (size_t size = std::min<size_t>(key.size(), 8); size >= 3; --size) {
    if (const std::optional<int> ordinal = ParseOrdinal(key.substr(0, size))) {
      return std::pair(*ordinal, std::string(key.substr(size)));
    }
  }
  const size_t begin = key.find_first_of("0123456789");
  if (begin == absl::string_view::npos) return std::nullopt;
  const size_t end = std::min(key.size(), key.find_first_not_of("0123456789", begin));
  int number = 0;
  if (!absl::SimpleAtoi(key.substr(begin, end - begin), &number)) return std::nullopt;
  return std::pair(number, absl::StrCat(key.substr(0, begin), key.substr(end)));
}

bool Contains(const std::vector<std::string>& list, absl::string_view word) {
  return std::find(list.begin(), list.end(), word) != list.end();
}

// One row, read as if it were the header.
class Interpretation {
 public:
  Interpretation(const std::vector<std::string>& texts, const TableSpec& spec,
                 const ReadOptions& options) {
    for (const std::string& text : texts) {
      headings.push_back({text});
      keys_.push_back(NameKey(text));
      if (!text.empty()) width = headings.size();
    }
    ApplyMappings(spec, options);
    for (const std::string& role : spec.required) {
      if (!AssignRole(role, spec)) missing.push_back(role);
    }
    for (const std::string& role : spec.optional) AssignRole(role, spec);
    if (spec.numbered_choices) AssignNumbered(spec);
    for (const std::string& name : spec.attributes) AssignAttribute(name);
    std::map<std::string, size_t> seen;
    for (size_t c = 0; c < headings.size(); ++c) {
      if (headings[c].name.empty()) continue;
      if (const auto [first, added] = seen.emplace(headings[c].name, c); !added) {
        Clash(first->second, c, first->first);
      }
    }
    known = seen.size();
  }

  auto Score() const { return std::tuple(missing.empty(), known, width); }

  std::vector<Heading> headings;
  std::vector<std::string> missing, faults;
  size_t known = 0;
  size_t width = 0;  // Up to the last cell with text, so that a title is narrower than a header.

 private:
  void Clash(size_t a, size_t b, const std::string& name) {
    faults.push_back(absl::StrCat("columns ", a + 1, " (", Quote(headings[a].text), ") and ", b + 1,
                                  " (", Quote(headings[b].text), ") could both be ", Quote(name),
                                  "; rename one, or choose with --column ", Printable(name),
                                  "=HEADER"));
  }

  bool Taken(absl::string_view name) const {
    return std::any_of(headings.begin(), headings.end(),
                       [&](const Heading& each) { return each.name == name; });
  }

  void ApplyMappings(const TableSpec& spec, const ReadOptions& options) {
    for (const auto& [given, header] : options.columns) {
      std::string name = absl::AsciiStrToLower(Trim(given));
      bool is_role = Contains(spec.required, name) || Contains(spec.optional, name);
      if (const auto split = SplitNumbered(NameKey(name));
          spec.numbered_choices && split &&
          (split->second == "choice" || split->second == "terms")) {
        name = absl::StrCat(split->second, " ", split->first);
        is_role = true;
      }
      if (!is_role && !Contains(spec.attributes, name)) continue;
      const std::string key = NameKey(header);
      for (size_t c = 0; c < headings.size(); ++c) {
        if (key.empty() ? headings[c].text == header : keys_[c] == key) {
          headings[c] = {headings[c].text, name, !is_role};
        }
      }
    }
  }

  bool AssignRole(const std::string& role, const TableSpec& spec) {
    if (Taken(role)) return true;
    const std::string own_name = NameKey(role);
    std::vector<absl::string_view> stems = Aliases(role);
    stems.insert(stems.begin(), own_name);
    std::vector<Candidate> candidates;
    for (size_t c = 0; c < headings.size(); ++c) {
      if (!headings[c].name.empty() || keys_[c].empty()) continue;
      Candidate candidate = FitOf(keys_[c], stems, role == spec.required[0]);
      candidate.column = c;
      if (candidate.fit != kNoFit) candidates.push_back(candidate);
    }
    // A rule's use of "rank" shows that the column is not the choice, if another can be.
    const auto is_attribute = [&](const Candidate& each) {
      return each.fit > kOwnName && std::any_of(spec.attributes.begin(), spec.attributes.end(),
                                                [&](const std::string& name) {
                                                  return NameKey(name) == keys_[each.column];
                                                });
    };
    if (!std::all_of(candidates.begin(), candidates.end(), is_attribute)) {
      std::erase_if(candidates, is_attribute);
    }
    if (candidates.empty()) return false;
    const Candidate& best = *std::min_element(candidates.begin(), candidates.end(),
                                              [](auto& a, auto& b) { return a.fit < b.fit; });
    for (const Candidate& other : candidates) {
      const bool rival = best.fit == kAliasId && other.fit == kAlias && other.stem != best.stem;
      if (&other != &best && (other.fit == best.fit || rival))
        Clash(best.column, other.column, role);
    }
    headings[best.column].name = role;
    return true;
  }

  // Only one family of numbered columns is the list: "school 1" beside "choice 1" is a label.
  void AssignNumbered(const TableSpec& spec) {
    std::map<std::string, std::vector<std::pair<int, size_t>>> families;
    for (size_t c = 0; c < headings.size(); ++c) {
      absl::string_view key = keys_[c];
      for (const char* remark : {"optional", "required", "mandatory", "ifany", "ifapplicable"})
        absl::ConsumeSuffix(&key, remark);
      const auto split = SplitNumbered(key);
      if (!split || !headings[c].name.empty() ||
          Contains(spec.attributes, absl::AsciiStrToLower(headings[c].text))) {
        continue;
      }
      if (split->second.size() >= 4) families[split->second].emplace_back(split->first, c);
    }
    if (families.empty()) return;
    const auto assign = [&](const std::string& stem, absl::string_view role) {
      const auto family = families.find(stem);
      if (family == families.end()) return false;
      for (const auto& [number, c] : family->second) {
        const std::string name = absl::StrCat(role, " ", number);
        if (headings[c].name.empty()) headings[c].name = name;
      }
      families.erase(family);
      return true;
    };
    std::vector<absl::string_view> nouns = Aliases("branch");
    std::vector<std::string> stems;
    nouns.insert(nouns.begin(), {"", "branch"});
    for (const char* word : {"choice", "preference", "pref", "option", "rank"}) {
      for (const absl::string_view noun : nouns) {
        stems.insert(stems.end(), {absl::StrCat(word, noun), absl::StrCat(noun, word)});
      }
    }
    const size_t sure_stems = 3 * 2 * nouns.size();
    for (size_t i = 1; i < nouns.size(); ++i) stems.emplace_back(nouns[i]);
    bool found = false;
    for (size_t i = 0; i < stems.size() && !(found && i >= sure_stems); ++i) {
      // Two sure families merge, and clash if they share a number.
      found |= assign(stems[i], "choice") || assign(stems[i] + "id", "choice");
    }
    for (const char* stem : {"terms", "choiceterms", "termschoice", "preferenceterms"}) {
      assign(stem, "terms");
    }
  }

  void AssignAttribute(const std::string& name) {
    const std::string key = NameKey(name);
    for (const bool exactly : {true, false}) {
      for (const Heading& each : headings) {
        if (each.is_attribute && each.name == name) return;
      }
      for (size_t c = 0; c < headings.size(); ++c) {
        const bool same = exactly ? absl::EqualsIgnoreCase(headings[c].text, name)
                                  : !key.empty() && keys_[c] == key;
        if (same && headings[c].name.empty()) headings[c] = {headings[c].text, name, true};
      }
    }
  }

  std::vector<std::string> keys_;
};

// The names that a header of two rows gives: "Choice" spread over "1" and "2" gives "Choice 2".
std::vector<std::string> JoinRows(const std::vector<std::string>& upper,
                                  std::vector<std::string> lower) {
  lower.resize(std::max(lower.size(), upper.size()));
  absl::string_view group;
  for (size_t c = 0; c < lower.size(); ++c) {
    const bool has_upper = c < upper.size() && !upper[c].empty();
    if (has_upper) group = upper[c];
    if (lower[c].empty()) {
      if (has_upper) lower[c] = upper[c];
    } else if (AllDigits(lower[c]) || ParseOrdinal(lower[c])) {
      lower[c] = absl::StrCat(lower[c], " ", group);
    }
  }
  return lower;
}

void KeepUnused(std::vector<Heading>& headings, const std::string& place, Findings& findings) {
  absl::flat_hash_set<std::string> names;
  for (const Heading& heading : headings) names.insert(heading.name);
  for (Heading& heading : headings) {
    if (!heading.name.empty() || heading.text.empty()) continue;
    std::string name = absl::AsciiStrToLower(heading.text);
    if (IsReservedName(name) || !IsPlainText(name) || !names.insert(name).second) {
      findings.Warn(place, "column ", Quote(heading.text),
                    " is left out: its name is taken, reserved or has a line break");
    } else {
      heading = {heading.text, std::move(name), true};
    }
  }
}

void ReportMissing(const Interpretation& best, const std::string& place, Findings& findings) {
  std::vector<std::string> texts;
  for (const Heading& heading : best.headings) {
    if (!heading.text.empty() && texts.size() < 12) texts.push_back(Quote(heading.text));
  }
  for (const std::string& role : best.missing) {
    findings.Fault(place, "no column ", Quote(role), " among ", absl::StrJoin(texts, ", "),
                   "; rename one, or name it with --column ", role, "=HEADER");
  }
}

}  // namespace

std::optional<Header> FindHeader(Sheet& sheet, const TableSpec& spec, const ReadOptions& options,
                                 Findings& findings) {
  std::optional<Interpretation> best;
  Header header;
  Row row;
  for (const auto& reader : sheet.readings) {
    std::vector<std::string> above;
    reader->Rewind();
    for (int seen = 0; seen < kMostRowsAbove && reader->Next(row);) {
      if (row.cells.size() > kMostColumns) row.cells.resize(kMostColumns);
      std::vector<std::string> texts;
      texts.reserve(row.cells.size());
      for (const Cell& cell : row.cells) {
        texts.emplace_back(StripFormulaGuard(Trim(cell.text)).substr(0, 1000));
      }
      Interpretation alone(texts, spec, options);
      if (alone.width == 0) continue;
      ++seen;
      const auto consider = [&](Interpretation candidate) {
        if (best && candidate.Score() <= best->Score()) return;
        best = std::move(candidate);
        header = {reader.get(), row.number};
      };
      consider(std::move(alone));
      // A row of data has an id. So one with none, below the id's heading, may be more header.
      const auto is_gap = [&](size_t c) {
        return c >= texts.size() || texts[c].empty() || texts[c] == above[c];
      };
      std::optional<Interpretation> joined;
      for (size_t c = 0; c < above.size(); ++c) {
        if (above[c].empty() || !is_gap(c)) continue;
        if (!joined) joined.emplace(JoinRows(above, texts), spec, options);
        if (joined->headings[c].name != spec.required[0]) continue;
        if (joined->known > best->known) consider(*std::move(joined));
        break;
      }
      above = std::move(texts);
    }
  }
  const absl::Status unreadable = sheet.readings[0]->status();
  if ((!best || !best->missing.empty()) && !unreadable.ok()) {
    findings.Fault(
        absl::InvalidArgumentError(absl::StrCat(sheet.name, ", ", unreadable.message())));
    return std::nullopt;
  }
  if (!best) {
    findings.Fault(sheet.name, "the table is empty; it needs a header with ",
                   absl::StrJoin(spec.required, ", "));
    return std::nullopt;
  }
  const std::string place = absl::StrCat(sheet.name, ", row ", header.row);
  ReportMissing(*best, place, findings);
  for (const std::string& fault : best->faults) findings.Fault(place, fault);
  if (!best->missing.empty() || !best->faults.empty()) return std::nullopt;

  header.headings = std::move(best->headings);
  if (spec.keep_unused) KeepUnused(header.headings, place, findings);
  header.reader->Rewind();
  while (header.reader->Next(row) && row.number < header.row) {
  }
  return header;
}

std::string MisspeltRole(const std::string& heading, const std::vector<std::string>& roles) {
  const std::string key = NameKey(heading);
  for (const std::string& role : roles) {
    std::vector<std::string> names = {NameKey(role)};
    // "order" and "unfilled" are cut short; "eligible rule" has a word too many.
    if (key.size() >= 4 && (absl::StartsWith(names[0], key) || absl::StartsWith(key, names[0])) &&
        names[0].size() > 5) {
      return role;
    }
    for (const absl::string_view alias : Aliases(role)) {
      if (alias.size() > 5 && alias != key) names.emplace_back(alias);
    }
    if (!NearestWord(key, names).empty()) return role;
  }
  return "";
}

}  // namespace slotmatch::tables
