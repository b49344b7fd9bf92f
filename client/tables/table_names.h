// Tells from a file's or a sheet's name which table it is.

#ifndef SLOTMATCH_CLIENT_TABLES_TABLE_NAMES_H_
#define SLOTMATCH_CLIENT_TABLES_TABLE_NAMES_H_

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace slotmatch::tables {

enum TableKind {
  kApplications,
  kSlots,
  kAgents,
  kBranches,
  kSettings,
  kRankings,
  kHeld,
  kDeclined,
  kMinimums,
  kPools
};
inline constexpr std::array<const char*, 10> kTableNames = {
    "applications", "slots", "agents",   "branches", "settings",
    "rankings",     "held",  "declined", "minimums", "pools"};

// How good a name's claim to a table is; lower is better.
enum Standing {
  kChosen,    // By --table.
  kOwnTitle,  // slots.csv
  kEveryday,  // seats.csv
  kTextFile,  // seats.txt, which may as well be prose.
  kAffixed,   // Round 1 - slots.csv
};

struct TableMatch {
  TableKind kind;
  Standing standing;
  std::string affix;  // The name's other words.
};

// The lower-case words of a name, such as "round", "1" and "slots" for Round1_Slots.
std::vector<std::string> WordsOf(absl::string_view name);

// Whether `name` has a word such as "old" or "backup".
bool SoundsStale(absl::string_view name);

// Hidden files, and the locks and backups that editors leave.
bool IsHiddenFile(const std::string& name);
bool HasTableExtension(const std::string& name);

std::optional<TableMatch> MatchName(absl::string_view name);
// Nothing for a file that is hidden, or of another kind.
std::optional<TableMatch> MatchFile(const std::string& path);
// Whether that match has no other words, so that the file is read whatever else its folder has.
bool HasTableName(const std::string& path);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_TABLE_NAMES_H_
