#include "client/tables/choose_table.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

bool HasPlainName(const TableSet& set, TableKind kind) {
  return std::ranges::any_of(set.sources, [&](const Source& each) {
    return each.match && each.match->kind == kind && each.match->standing < kAffixed;
  });
}

// Whether a name with more words is today's table, and not another year's or a copy.
bool MayBeCurrent(const TableSet& set, const Source& source) {
  if (SoundsStale(source.match->affix)) return false;
  return (source.match->kind != kHeld && source.match->kind != kDeclined) ||
         std::ranges::any_of(set.sources, [&](const Source& other) {
           return !other.entry.role.empty() && other.match &&
                  other.match->affix == source.match->affix;
         });
}

Source* TakeOnly(Draft& draft, TableKind kind, const std::vector<Source*>& found) {
  if (found.size() == 1) {
    found[0]->entry.role = kTableNames[kind];
    return found[0];
  }
  draft.findings.Fault(draft.set.name, "both ", Quote(found[0]->entry.name), " and ",
                       Quote(found[1]->entry.name), " could be the ", kTableNames[kind],
                       " table; move or rename one, or choose with --table ", kTableNames[kind],
                       "=NAME");
  return nullptr;
}

}  // namespace

void ApplySourceFlags(Draft& draft) {
  for (Source& source : draft.set.sources) {
    source.ignored = std::ranges::any_of(
        draft.options.ignored, [&](const std::string& name) { return source.IsCalled(name); });
  }
  const std::vector<std::string> kinds(kTableNames.begin(), kTableNames.end());
  for (const auto& [table, name] : draft.options.tables) {
    const std::string flag = absl::StrCat("--table ", Printable(table), "=", Printable(name));
    const std::optional<TableMatch> kind = MatchName(table);
    if (!kind || kind->standing == kAffixed) {
      draft.findings.Fault(flag, "the tables are ", absl::StrJoin(kinds, ", "));
      continue;
    }
    std::vector<std::string> names;
    bool found = false;
    for (Source& source : draft.set.sources) {
      names.push_back(source.entry.name);
      if (!source.opener || !source.IsCalled(name)) continue;
      source.match = TableMatch{kind->kind, kChosen};
      found = true;
    }
    if (!found)
      draft.findings.Fault(flag, draft.set.name, " has no such file or sheet",
                           DidYouMean(name, names));
  }
}

bool IsSpare(const Source& source) {
  return source.opener && source.entry.role.empty() && !source.ignored &&
         (source.file.empty() || source.file[0] != '_');
}

Source* TakeTable(Draft& draft, TableKind kind, Search search,
                  absl::FunctionRef<bool(Source&)> fits) {
  TableSet& set = draft.set;
  const bool plain_names_suffice =
      HasPlainName(set, kSlots) && (HasPlainName(set, kApplications) || HasPlainName(set, kAgents));
  const auto unfit = [&](Source* source) { return !fits(*source); };
  for (const Standing standing : {kChosen, kOwnTitle, kEveryday, kTextFile, kAffixed}) {
    if (standing == kAffixed && search == Search::kByName && plain_names_suffice) break;
    std::vector<Source*> found;
    for (Source& source : set.sources) {
      if (source.entry.role.empty() && !source.ignored && source.match &&
          source.match->kind == kind && source.match->standing == standing &&
          (standing != kAffixed || MayBeCurrent(set, source)) && !source.IsEmpty()) {
        found.push_back(&source);
      }
    }
    const bool one_workbook =
        found.size() > 1 && !found[0]->file.empty() && found[0]->file == found.back()->file;
    const bool may_be_prose =
        standing == kTextFile && !found.empty() && found[0]->sheet_name.empty();
    if (may_be_prose || standing == kAffixed ||
        (one_workbook && !std::ranges::all_of(found, unfit)))
      std::erase_if(found, unfit);
    if (!found.empty()) return TakeOnly(draft, kind, found);
  }
  if (search != Search::kByContent) return nullptr;
  std::vector<Source*> found;
  for (Source& source : set.sources) {
    // Where nothing else has the agents' lists, "rankings" are theirs.
    const bool unclaimed = !source.match || source.match->standing == kAffixed ||
                           (kind == kApplications && source.match->kind == kRankings &&
                            source.match->standing != kChosen);
    if (IsSpare(source) && unclaimed && fits(source)) found.push_back(&source);
  }
  const auto is_rankings = [](const Source* source) {
    return source->match && source->match->kind == kRankings;
  };
  if (!std::ranges::all_of(found, is_rankings)) std::erase_if(found, is_rankings);
  if (found.size() == 1 && is_rankings(found[0])) {
    draft.findings.Warn(
        set.name, Quote(found[0]->entry.name),
        " is read as the agents' lists, since no other table has them; --table applications=",
        Printable(found[0]->entry.name), " confirms that");
  }
  if (!found.empty()) return TakeOnly(draft, kind, found);
  // What is wrong with a source of the right name says more than that there is none.
  for (Source& source : set.sources) {
    if (IsSpare(source) && source.match && source.match->kind == kind)
      return TakeOnly(draft, kind, {&source});
  }
  return nullptr;
}

Source* TakeTable(Draft& draft, TableKind kind, const TableSpec& spec) {
  return TakeTable(draft, kind, Search::kByName,
                   [&](Source& source) { return draft.Propose(source, spec).Fits(); });
}

bool IsNamedAfter(const Source& source, const std::string& attribute) {
  const std::string key = NameKey(attribute);
  const std::vector<std::string> words =
      WordsOf(absl::StrCat(source.file.substr(0, source.file.rfind('.')), " ", source.sheet_name));
  for (size_t first = 0; first < words.size(); ++first) {
    std::string run;
    for (size_t last = first; last < words.size() && run.size() < key.size(); ++last) {
      run += words[last];
      if (run == key || run == key + "s" ||
          (key.ends_with('y') && run == key.substr(0, key.size() - 1) + "ies"))
        return true;
    }
  }
  return false;
}

void ReportNoTable(Draft& draft, TableKind kind) {
  std::vector<std::string> names;
  for (Source& source : draft.set.sources) {
    if (IsSpare(source) && HasTableExtension(source.file) && !source.Open().ok())
      draft.findings.Fault(source.Open().status());
    if (names.size() < 10) names.push_back(Quote(source.entry.name));
  }
  draft.findings.Fault(
      draft.set.name, "no ", kTableNames[kind], " table among ",
      names.empty() ? "its contents" : absl::StrJoin(names, ", "),
      kind == kSlots
          ? "; a market needs one with the columns branch and count"
          : "; a market needs one whose cells or headers name the branches that each agent lists",
      ". Call it ", kTableNames[kind], ", or name it with --table ", kTableNames[kind], "=NAME");
}

}  // namespace slotmatch::tables
