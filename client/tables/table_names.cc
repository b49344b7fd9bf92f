#include "client/tables/table_names.h"

#include <algorithm>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/cells/cell_text.h"
#include "client/sheets/input_file.h"

namespace slotmatch::tables {
namespace {

bool IsAmong(absl::string_view word, absl::string_view words) {
  return std::ranges::count(std::vector<absl::string_view>(absl::StrSplit(words, ' ')), word) > 0;
}

std::optional<TableMatch> MatchWord(absl::string_view key) {
  static constexpr std::array<absl::string_view, kTableNames.size()> kEverydayNames = {
      "application preferences choices",
      "slot seats capacities",
      "agent students pupils applicants candidates cadets passengers",
      "branch schools programs programmes",
      "setting",
      "ranking",
      "heldseats",
      "declined",
      "minimum",
      "pool"};
  for (size_t kind = 0; kind < kTableNames.size(); ++kind) {
    if (key == kTableNames[kind]) return TableMatch{static_cast<TableKind>(kind), kOwnTitle};
    if (IsAmong(key, kEverydayNames[kind]))
      return TableMatch{static_cast<TableKind>(kind), kEveryday};
  }
  return std::nullopt;
}

}  // namespace

std::vector<std::string> WordsOf(absl::string_view name) {
  std::vector<std::string> words;
  char last = ' ';
  for (const char c : name) {
    const auto in_word = [](char each) {
      return absl::ascii_isalnum(each) || !absl::ascii_isascii(each);
    };
    const bool starts = !in_word(last) || absl::ascii_isdigit(c) != absl::ascii_isdigit(last) ||
                        (absl::ascii_isupper(c) && absl::ascii_islower(last));
    if (in_word(c) && starts) words.emplace_back();
    if (in_word(c)) words.back() += absl::ascii_tolower(c);
    last = c;
  }
  return words;
}

bool SoundsStale(absl::string_view name) {
  return std::ranges::any_of(WordsOf(name), [](const std::string& word) {
    return IsAmong(word, "old backup bak copy draft previous last template");
  });
}

bool IsHiddenFile(const std::string& name) {
  return name.empty() || absl::StrContains(".~#", name[0]) || name.back() == '~';
}

bool HasTableExtension(const std::string& name) {
  return IsAmong(Extension(name), ".csv .tsv .txt .xlsx .xlsm");
}

std::optional<TableMatch> MatchName(absl::string_view name) {
  for (const absl::string_view ending : {".csv", ".tsv"}) {  // A sheet made by importing a file.
    if (absl::EndsWithIgnoreCase(name, ending)) name.remove_suffix(ending.size());
  }
  if (std::optional<TableMatch> whole = MatchWord(NameKey(name))) return whole;
  // The last such word is the noun, as in "Applicants' choices", unless the one before it says
  // whose.
  const std::vector<std::string> words = WordsOf(name);
  std::optional<TableMatch> match;
  size_t noun = 0;
  for (size_t i = 0; i < words.size() && !(match && match->kind == kHeld); ++i) {
    const std::optional<TableMatch> found =
        MatchWord(words[i] == "priorities" ? "rankings" : words[i]);
    if (!found || (match && found->kind == kBranches)) continue;
    match = TableMatch{found->kind, kAffixed};
    noun = i;
  }
  if (!match) return match;
  const absl::string_view owner = noun > 0 ? absl::string_view(words[noun - 1]) : "";
  if (match->kind == kRankings && IsAmong(owner, "student students pupil applicant agent"))
    match->kind = kApplications;
  if (words[noun] == "preferences" && IsAmong(owner, "school schools branch hospital program"))
    match->kind = kRankings;
  for (size_t i = 0; i < words.size(); ++i) {
    if (i != noun) absl::StrAppend(&match->affix, words[i], " ");
  }
  return match;
}

std::optional<TableMatch> MatchFile(const std::string& path) {
  const std::filesystem::path name = std::filesystem::path(path).filename();
  if (IsHiddenFile(name) || name.string()[0] == '_' || !HasTableExtension(name))
    return std::nullopt;
  std::optional<TableMatch> match = MatchName(name.stem().string());
  const std::string extension = Extension(name);
  if (match && match->standing < kTextFile &&
      (extension == ".xlsm" ||
       (extension == ".txt" && (match->standing == kEveryday || match->kind >= kSettings))))
    match->standing = kTextFile;
  return match;
}

bool HasTableName(const std::string& path) {
  const std::optional<TableMatch> match = MatchFile(path);
  return match && match->standing != kAffixed;
}

}  // namespace slotmatch::tables
