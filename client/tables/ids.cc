#include "client/tables/ids.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "client/cells/cell_text.h"
#include "client/cells/unicode.h"
#include "client/sheets/encoding.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

constexpr uint32_t kUnseen = kNone - 2;

// For each entry with a no-break space, the one that has a plain space there, if there is one.
std::map<uint32_t, uint32_t> SpaceTwins(const Column& column) {
  absl::flat_hash_map<std::string, std::vector<uint32_t>> odd;
  for (uint32_t entry = 1; entry < column.entries(); ++entry) {
    const absl::string_view text = column.text(entry);
    if (AsciiPrefix(text) == text.size()) continue;
    std::string plain = absl::StrReplaceAll(text, {{"\u00A0", " "}, {"\u202F", " "}});
    if (plain != text) odd[std::move(plain)].push_back(entry);
  }
  std::map<uint32_t, uint32_t> twins;
  for (uint32_t entry = 1; entry < column.entries() && !odd.empty(); ++entry) {
    const auto found = odd.find(column.text(entry));
    if (found == odd.end()) continue;
    for (const uint32_t each : found->second) twins[each] = entry;
  }
  return twins;
}

}  // namespace

uint32_t IdIndex::FindRespelt(absl::string_view text) {
  const std::string wanted = SpellingKey(text);
  for (; keyed_ < ids.size(); ++keyed_) {
    const std::string key = SpellingKey(ids[keyed_]);
    if (const uint32_t number = keys_.Intern(key); number == owners_.size()) {
      owners_.push_back(keyed_);
    } else {
      owners_[number] = kSeveral;
    }
  }
  const uint32_t number = keys_.Find(wanted);
  return number == kNone ? kNone : owners_[number];
}

std::string IdIndex::Suggest(absl::string_view text) const {
  std::vector<std::string> some;
  for (uint32_t i = 0; i < ids.size(); ++i) {
    if (absl::EqualsIgnoreCase(ids[i], text))
      return absl::StrCat("; did you mean ", Quote(ids[i]), "?");
    if (i < 2000) some.emplace_back(ids[i]);
  }
  // Every serial number is near another.
  return !text.empty() && absl::ascii_isdigit(text.back()) ? "" : DidYouMean(text, some);
}

IdSpelling::IdSpelling(const Column& column) : column_(column) {
  bool some_groups = false, only_groups = true;
  for (uint32_t entry = 1; entry < column.entries(); ++entry) {
    const absl::string_view text = column.text(entry);
    if (!absl::ascii_isdigit(text[0])) {
      only_groups = false;
    } else if (const absl::string_view whole = WithoutPointZero(text); AllDigits(whole)) {
      only_groups &= whole.size() <= 3;
    } else {
      has_fractions_ = has_fractions_ || ParseNumber(text, '.') || ParseNumber(text, ',');
      // 1.001 and 100 200 are as likely to be codes.
      some_groups = true;
      only_groups = only_groups && !WholeNumberKey(text).empty() &&
                    (absl::StrContains(text, ',') || absl::StrContains(text, "\u00A0") ||
                     absl::StrContains(text, "\u202F"));
    }
  }
  grouped_ = some_groups && only_groups;
}

absl::string_view IdSpelling::operator()(uint32_t entry) {
  const absl::string_view text = column_.text(entry);
  if (grouped_ && !AllDigits(text)) return scratch_ = WholeNumberKey(text);
  return has_fractions_ ? text : WithoutPointZero(text);
}

const char* IdFault(absl::string_view text) {
  if (text.empty()) return "is blank, but every row needs an id here";
  if (!IsPlainText(text)) return "has a line break or another control character";
  if (IsErrorCell(text) || absl::EqualsIgnoreCase(text, "#N/A")) return "is a spreadsheet error";
  if (absl::EqualsIgnoreCase(text, "N/A") || IsPlaceholder(text)) return "is not an id";
  if (IsRounded(text)) {
    return "has lost digits in a spreadsheet; format the column as text and fill it again";
  }
  return nullptr;
}

RowValues DefineIds(const Table& table, const Column& column, bool unique, IdIndex& index,
                    Findings& findings) {
  IdSpelling spelling(column);
  if (spelling.grouped())
    findings.Warn(table.Place(column), "ids are read without their thousands separators");
  if (const absl::string_view last = column.text(column.entries() - 1);
      !spelling.grouped() && last.size() > 4 && absl::StrContains(". ", last[last.size() - 4]) &&
      !WholeNumberKey(last).empty()) {
    findings.Warn(table.Place(column), "ids such as ", Quote(last),
                  " are taken as they stand; if those are thousands separators, remove them");
  }
  RowValues numbers{&column, std::vector<uint32_t>(column.entries(), kUnseen)};
  if (unique) index.ids.Reserve(table.size());
  const auto twins = unique ? std::map<uint32_t, uint32_t>() : SpaceTwins(column);
  int faults = 0;
  size_t repeats = 0;
  for (size_t row = 0; row < table.size(); ++row) {
    const uint32_t entry = column.codes[row], known = index.ids.size();
    uint32_t& number = numbers.of_entry[entry];
    if (number == kUnseen) {
      // In runs, since a prefetch that misses the TLB stalls all but the next few instructions.
      if (entry % 64 == 0) {
        for (uint32_t next = entry; next < std::min(entry + 64, column.entries()); ++next)
          index.ids.Prefetch(column.text(next));
      }
      const auto twin = twins.find(entry);
      const absl::string_view id = spelling(twin == twins.end() ? entry : twin->second);
      number = IdFault(id) == nullptr ? index.ids.Intern(id) : kNone;
      if (twin != twins.end())
        findings.Warn(table.Place(row, column), "a no-break space is taken for the space in ",
                      Quote(id));
    }
    if (number != kNone && (!unique || number == known)) continue;
    repeats += number != kNone;
    if (++faults > Findings::kPerCheck) continue;
    if (number == kNone) {
      findings.Fault(table.Place(row, column),
                     entry == Column::kBlank ? "the cell" : Quote(column.text(entry)), " ",
                     IdFault(spelling(entry)));
    } else {
      size_t first = 0;
      while (numbers[first] != number) ++first;
      findings.Fault(table.Place(row, column), "duplicate ", column.heading.name, " ",
                     Quote(index.ids[number]), ", already in row ", table.RowNumber(first));
    }
  }
  if (repeats > 0 && column.heading.name == "agent") {
    findings.Total(table.name, "in all, ", Count(repeats, "row"),
                   " of an agent who has one already; --repeated-agent keep-last or keep-first "
                   "reads one row of each");
  }
  return numbers;
}

RowValues ResolveIds(const Table& table, const Column& column, const Reference& reference,
                     IdIndex& index, Findings& findings) {
  RowValues numbers{&column, std::vector<uint32_t>(column.entries(), kUnseen)};
  size_t first_unknown = table.size();
  std::vector<bool> named_exactly(index.ids.size());
  absl::flat_hash_map<uint32_t, size_t> respelt;  // The first row that respells each id.
  uint32_t next = 0;
  int faults = 0, added = 0;
  bool told = false;

  const auto resolve = [&](size_t row, absl::string_view text) {
    // Tables are mostly in the same order, and this spares a cache miss.
    uint32_t number =
        next < index.ids.size() && index.ids[next] == text ? next : index.ids.Find(text);
    if (number == kNone) number = index.ids.Find(WithoutPointZero(text));
    if (number != kNone) {
      if (number < named_exactly.size()) named_exactly[number] = true;
      next = number + 1;
      return number;
    }
    if (reference.may_be_blank && (text.empty() || (MayMeanMissing(text) && text[0] != '#')))
      return kNone;
    const char* malformed = IdFault(text);
    if (malformed == nullptr) number = index.FindRespelt(text);
    if (number < IdIndex::kSeveral) {
      if (!std::exchange(told, true)) {
        findings.Warn(table.Place(row, column), Quote(text), " is taken to be ",
                      Quote(index.ids[number]), " of ", index.source,
                      ", and likewise in other rows");
      }
      // Only a number can be two people by its spelling.
      if (!WholeNumberKey(text).empty()) respelt.try_emplace(number, row);
      return number;
    }
    if (malformed == nullptr && number == kNone && reference.may_be_new) {
      if (++added <= Findings::kPerCheck) {
        findings.Warn(table.Place(row, column), reference.noun, " ", Quote(text), " is not in ",
                      index.source);
      }
      return index.ids.Intern(WithoutPointZero(text));
    }
    first_unknown = std::min(first_unknown, row);
    if (++faults > Findings::kPerCheck) return kNone;
    const std::string place = table.Place(row, column);
    if (malformed != nullptr) {
      findings.Fault(place, text.empty() ? "the cell" : Quote(text), " ", malformed);
    } else if (number == IdIndex::kSeveral) {
      findings.Fault(place, Quote(text), " could be several ids of ", index.source,
                     " that differ only in leading zeros or the like; spell it exactly");
    } else {
      findings.Fault(place, "unknown ", reference.noun, " ", Quote(text), ": it is not in ",
                     index.source, index.Suggest(text));
    }
    return kNone;
  };
  // Once each entry is settled and none was respelt, the other rows have nothing to add.
  size_t unseen =
      column.entries() - (std::ranges::find(column.codes, Column::kBlank) == column.codes.end());
  for (size_t row = 0; row < table.size() && (unseen > 0 || !respelt.empty()); ++row) {
    const uint32_t code = column.codes[row];
    if ((code & Column::kInteger) != 0) {
      named_exactly[code & ~Column::kInteger] = true;
    } else if (numbers.of_entry[code] == kUnseen) {
      numbers.of_entry[code] = resolve(row, column.text(code));
      --unseen;
    }
  }
  if (reference.is_answer && first_unknown < table.size()) {
    size_t cells = 0;
    for (size_t row = 0; row < table.size(); ++row)
      cells += numbers[row] == kNone && column.codes[row] != Column::kBlank &&
               !MayMeanMissing(column.Spell(row));
    findings.Total(table.Place(column), "in all, ", Count(cells, "cell"), " naming no ",
                   reference.noun, "; if a text means no choice, pass it as in --blank ",
                   Quote(column.Spell(first_unknown)));
  }

  // A column with both 7 and 007 has not been respelt as a whole; they may be two people.
  size_t doubtful = table.size();
  for (const auto& [number, row] : respelt) {
    if (number < named_exactly.size() && named_exactly[number]) doubtful = std::min(doubtful, row);
  }
  if (doubtful < table.size()) {
    findings.Fault(table.Place(doubtful, column), Quote(column.Spell(doubtful)), " is not in ",
                   index.source, ", and other rows have ", Quote(index.ids[numbers[doubtful]]),
                   "; if they are one ", reference.noun, ", spell them alike");
  }
  return numbers;
}

void WarnOfLookalikes(const Table& table, const IdIndex& index, Findings& findings) {
  TextIndex folded;  // Only ids that folding changes, which are usually none or all.
  std::vector<uint32_t> owners;
  for (uint32_t i = 0; i < index.ids.size(); ++i) {
    const absl::string_view id = index.ids[i];
    const std::string key =
        id[0] == '0' && AllDigits(id)
            ? WholeNumberKey(id)
            : absl::AsciiStrToLower(AsciiPrefix(id) == id.size() ? std::string(id)
                                                                 : SpellingKey(id));
    if (key == id) continue;
    const uint32_t number = folded.Intern(key);
    const uint32_t twin = number < owners.size() ? owners[number] : index.ids.Find(key);
    if (twin != kNone) {
      findings.Warn(table.name, Quote(id), " and ", Quote(index.ids[twin]),
                    " are read as different agents, since ids are exact");
      return;
    }
    owners.push_back(i);
  }
}

}  // namespace slotmatch::tables
