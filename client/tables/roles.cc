#include "client/tables/roles.h"

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/cells/cell_text.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

// The everyday names of a role, as NameKey gives them.
std::vector<absl::string_view> Aliases(absl::string_view role) {
  static constexpr std::pair<absl::string_view, absl::string_view> kAliases[] = {
      {"agent", "student pupil applicant candidate cadet passenger child doctor resident"},
      {"branch", "school program programme college university hospital cabin course project"},
      {"choice", "rank preference pref choicerank preferencerank preferenceorder choiceorder"},
      {"rank", "position priority order place ranking choice preference"},
      {"pool", "supervisor lecturer"},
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

class Interpretation : public NamedRow {
 public:
  Interpretation(const std::vector<std::string>& texts, const TableSpec& spec,
                 const ReadOptions& options) {
    for (const std::string& text : texts) {
      headings.push_back({text});
      keys_.push_back(NameKey(text));
      if (!text.empty()) width = headings.size();
      for (const std::string& ignored : options.ignored) {
        if (!keys_.back().empty() && keys_.back() == NameKey(ignored))
          headings.back().ignored = "--ignore";
      }
    }
    ApplyMappings(spec, options);
    for (const std::string& role : spec.required) {
      complete &= AssignRole(role, spec);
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
    for (size_t m = 0; m < options.columns.size(); ++m) {
      const auto& [given, header] = options.columns[m];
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
          headings[c] = {.text = headings[c].text,
                         .name = name,
                         .is_attribute = !is_role,
                         .mapping = static_cast<int>(m)};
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
      if (!headings[c].free() || keys_[c].empty()) continue;
      Candidate candidate =
          FitOf(keys_[c], stems, !spec.required.empty() && role == spec.required[0]);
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
      if (!split || !headings[c].free() ||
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
        if (same && headings[c].free()) headings[c] = {headings[c].text, name, true};
      }
    }
  }

  std::vector<std::string> keys_;
};

}  // namespace

NamedRow NameColumns(const std::vector<std::string>& texts, const TableSpec& spec,
                     const ReadOptions& options) {
  Interpretation interpretation(texts, spec, options);
  return std::move(static_cast<NamedRow&>(interpretation));
}

bool IsWordFor(const std::string& role, absl::string_view text) {
  const std::string key = NameKey(text);
  return key == role || std::ranges::count(Aliases(role), key) > 0;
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
