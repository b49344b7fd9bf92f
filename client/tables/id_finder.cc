#include "client/tables/id_finder.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "absl/container/flat_hash_set.h"
#include "absl/functional/function_ref.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "client/cells/dates.h"
#include "client/cells/unicode.h"
#include "client/tables/table_names.h"

namespace slotmatch::tables {
namespace {

std::string FoldId(absl::string_view text) { return absl::AsciiStrToLower(SpellingKey(text)); }

void NameOnly(Header& header, const char* role, absl::FunctionRef<bool(size_t)> fits,
              bool prefer_id = false) {
  if (header.Has(role) || header.sample.empty()) return;
  std::vector<size_t> found;
  for (size_t c = 0; c < header.headings.size(); ++c) {
    if (header.headings[c].free() && fits(c)) found.push_back(c);
  }
  const auto says_no_id = [&](size_t c) {
    return std::ranges::count(WordsOf(header.headings[c].wording()), "id") == 0;
  };
  if (prefer_id && !std::ranges::all_of(found, says_no_id)) std::erase_if(found, says_no_id);
  if (found.size() == 1) header.headings[found[0]].name = role;
}

}  // namespace

IdFinder::IdFinder(const IdIndex& index) : ids_(index.ids) {
  for (uint32_t i = 0; i < ids_.size() && ids_.size() <= 100000; ++i) {
    if (const uint32_t number = folded_.Intern(FoldId(ids_[i])); number == owners_.size()) {
      owners_.push_back(i);
    } else {
      owners_[number] = kNone;
    }
  }
}

uint32_t IdFinder::Find(absl::string_view text) const {
  if (const uint32_t exact = ids_.Find(text); exact != kNone) return exact;
  const uint32_t number = folded_.Find(FoldId(text));
  return number == kNone ? kNone : owners_[number];
}

IdFinder::Mention IdFinder::FindIn(absl::string_view heading) const {
  if (const uint32_t whole = Find(heading); whole != kNone) return {whole, "|"};
  const auto in_word = [&](size_t i) {
    return i < heading.size() &&
           (absl::ascii_isalnum(heading[i]) || !absl::ascii_isascii(heading[i]));
  };
  std::vector<size_t> cuts;
  for (size_t i = 0; i <= heading.size(); ++i) {
    if (i == 0 || !in_word(i - 1) || !in_word(i)) cuts.push_back(i);
  }
  // A long question ends with the id, or starts with it.
  if (cuts.size() > 60) cuts.erase(cuts.begin() + 20, cuts.end() - 40);
  Mention best;
  size_t best_score = 0;
  for (size_t i = 0; i < cuts.size(); ++i) {
    for (size_t j = i + 1; j < cuts.size(); ++j) {
      const absl::string_view before = heading.substr(0, cuts[i]), after = heading.substr(cuts[j]);
      const absl::string_view text = heading.substr(cuts[i], cuts[j] - cuts[i]);
      // The question itself may name a branch; the column's own is set off at its end.
      const bool set_off =
          (absl::EndsWith(before, "[") && after == "]") ||
          (after.empty() && (absl::EndsWith(before, " - ") || absl::EndsWith(before, ": ")));
      const size_t score = text.size() + (set_off ? heading.size() : 0);
      if (score < best_score || text.size() > 200) continue;
      if (const uint32_t id = Find(text); id != kNone) {
        best = {id, absl::StrCat(NameKey(before), "|", NameKey(after))};
        best_score = score;
      }
    }
  }
  return best;
}

bool IdFinder::Fills(const Header& header, size_t column) const {
  const std::vector<absl::string_view> cells = header.Cells(column);
  const size_t ids =
      std::ranges::count_if(cells, [&](absl::string_view cell) { return Find(cell) != kNone; });
  return ids > 0 && 2 * ids >= cells.size();
}

std::vector<std::vector<size_t>> IdFinder::Families(Header& header) const {
  std::map<std::string, size_t> family_of;
  std::vector<std::vector<size_t>> families;
  for (size_t c = 0; c < header.headings.size(); ++c) {
    Heading& heading = header.headings[c];
    if (!heading.free() || heading.text.empty()) continue;
    const Mention mention = FindIn(heading.wording());
    if (mention.id == kNone) continue;
    heading.subject = mention.id;
    const auto [found, added] = family_of.try_emplace(mention.frame, families.size());
    if (added) families.emplace_back();
    families[found->second].push_back(c);
  }
  return families;
}

void NameByIds(Header& header, const char* role, const IdFinder& ids) {
  NameOnly(header, role, [&](size_t c) { return ids.Fills(header, c); });
}

void NameOnlyIdColumn(Header& header, const char* role, bool unique) {
  bool after_text = false;
  NameOnly(
      header, role,
      [&](size_t c) {
        const std::vector<absl::string_view> cells = header.Cells(c);
        const bool plain = std::ranges::none_of(cells, [](absl::string_view cell) {
          return !AllDigits(WithoutPointZero(cell)) &&
                 (ParseNumber(cell, '.') || ParseNumber(cell, ',') || ResemblesMoment(cell) ||
                  ParseMoment(cell, DateOrder::kDayFirst) || ParseFlagWord(cell) == true);
        });
        const size_t distinct =
            absl::flat_hash_set<absl::string_view>(cells.begin(), cells.end()).size();
        if (!plain || 10 * cells.size() < 9 * header.sample.size() ||
            (unique && 4 * distinct < 3 * cells.size()))
          return false;
        // Numbers to the right of names are marks, and not ids.
        const bool numbers = std::ranges::all_of(cells, AllDigits);
        after_text |= !numbers;
        return !numbers || !after_text ||
               std::ranges::count(WordsOf(header.headings[c].wording()), "id") > 0;
      },
      /*prefer_id=*/true);
}

void NameOnlyNumberColumn(Header& header, const char* role, bool (*fits)(double least)) {
  NameOnly(header, role, [&](size_t c) {
    double least = INFINITY;
    for (const absl::string_view cell : header.Cells(c)) {
      const std::optional<Number> number = ParseNumber(cell, '.');
      const double value = number ? number->value : ParseOrdinal(cell).value_or(-1);
      if (value < 0 || value != std::trunc(value)) return false;
      least = std::min(least, value);
    }
    return least != INFINITY && fits(least);
  });
}

}  // namespace slotmatch::tables
