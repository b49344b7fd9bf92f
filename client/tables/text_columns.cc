#include "client/tables/text_columns.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "client/cells/cell_text.h"
#include "client/cells/unicode.h"
#include "client/tables/ids.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

using Columns = std::span<Values* const>;

// The place of the first cell with this entry.
std::string PlaceOf(const Values& values, uint32_t entry) {
  const size_t row = values.FindRow([&](uint32_t code) { return code == entry; });
  return row < values.table->size() ? values.Place(row) : values.table->Place(*values.column);
}

void ReadCells(Values& values, const Usage& usage, const TextIndex& branch_ids,
               Findings& findings) {
  ReadVerbatim(values);
  IdSpelling spelling(*values.column);
  std::vector<bool> errors(values.texts.size());
  bool warned = false;
  for (uint32_t entry = 1; entry < values.texts.size(); ++entry) {
    std::string& text = values.texts[entry];
    if (usage.texts.contains(text) || (usage.meets_branch_id && branch_ids.Find(text) != kNone))
      continue;
    errors[entry] = IsErrorCell(text);
    // Otherwise all who have a dash would be one family.
    if (IsMissingMark(text) || (usage.is_id && MayMeanMissing(text))) {
      if (text[0] == '#' && !std::exchange(warned, true)) {
        findings.Warn(PlaceOf(values, entry), Quote(text), " is read as missing, here and below");
      }
      text.clear();
    } else if (!MayMeanMissing(text)) {
      if (!spelling.grouped()) text = std::string(spelling(entry));
    } else if (!std::exchange(warned, true)) {
      findings.Warn(PlaceOf(values, entry), Quote(text),
                    " is read as text; if it means missing, empty such cells");
    }
  }
  ReportCells(values, errors, "", findings);
}

// Gives each value one spelling, the rules' if they have one.
void UnifySpellings(Columns columns, const Usage& usage, const TextIndex& branch_ids,
                    Findings& findings) {
  // "" marks a value that one source spells in two ways, so that they are two codes.
  using Spellings = absl::flat_hash_map<std::string, std::string>;
  const auto note = [](Spellings& spellings, absl::string_view text) {
    if (std::string key = SpellingKey(text); !key.empty()) {
      std::string& known = spellings.try_emplace(std::move(key), text).first->second;
      if (known != text) known.clear();
    }
  };
  Spellings chosen;
  for (const std::string& text : usage.texts) note(chosen, text);
  for (uint32_t i = 0; usage.meets_branch_id && i < branch_ids.size(); ++i)
    note(chosen, branch_ids[i]);
  if (chosen.empty() && columns.size() == 1) return;
  for (const Values* values : columns) {
    Spellings own;
    for (const std::string& text : values->texts) note(own, text);
    for (auto& [key, text] : own) {
      std::string& known = chosen.try_emplace(key, text).first->second;
      if (text.empty()) known.clear();
    }
  }
  for (Values* values : columns) {
    bool told[2] = {false, false};
    for (uint32_t entry = 1; entry < values->texts.size(); ++entry) {
      std::string& text = values->texts[entry];
      const auto found = chosen.find(SpellingKey(text));
      if (found == chosen.end() || found->second == text) continue;
      const bool unclear = found->second.empty();
      if (!std::exchange(told[unclear ? 1 : 0], true)) {
        findings.Warn(PlaceOf(*values, entry), Quote(text),
                      unclear ? " is also spelt in another way that looks alike; the spellings do "
                                "not match each other"
                              : absl::StrCat(" is taken to be ", Quote(found->second),
                                             ", and likewise in other rows"));
      }
      if (!unclear) text = found->second;
    }
  }
}

// Case can matter in a code, so this only warns. The core does the same for a rule's literals.
void CheckCaseAcross(Columns columns, const Usage& usage, const TextIndex& branch_ids,
                     Findings& findings) {
  absl::flat_hash_map<std::string, absl::string_view> earlier;  // By lower-case text.
  for (uint32_t i = 0; usage.meets_branch_id && i < branch_ids.size(); ++i) {
    earlier[absl::AsciiStrToLower(branch_ids[i])] = branch_ids[i];
  }
  if (columns.size() == 1 && earlier.empty()) return;
  for (const Values* values : columns) {
    for (uint32_t entry = 1; entry < values->texts.size(); ++entry) {
      const std::string& text = values->texts[entry];
      const absl::string_view other =
          earlier.try_emplace(absl::AsciiStrToLower(text), text).first->second;
      if (other == text) continue;
      findings.Warn(PlaceOf(*values, entry), Quote(text), " does not match ", Quote(other),
                    ", since case matters in values");
      return;
    }
  }
}

std::optional<bool> AsFlag(absl::string_view text) {
  return text == "1" || text == "0" ? std::optional(text == "1") : ParseFlagWord(text);
}

// Where a rule says sibling = 'yes' and the column has only flags, any spelling of yes matches.
void UnifyFlagWords(Values& values, const Usage& usage, Findings& findings) {
  const std::string* spellings[2] = {nullptr, nullptr};
  for (const std::string& text : usage.texts) {
    const std::optional<bool> flag = AsFlag(text);
    if (!flag || std::exchange(spellings[*flag ? 1 : 0], &text) != nullptr) return;
  }
  for (const std::string& text : values.texts) {
    if (!text.empty() && !MayMeanMissing(text) && !AsFlag(text)) return;
  }
  for (uint32_t entry = 1; entry < values.texts.size(); ++entry) {
    std::string& text = values.texts[entry];
    const std::optional<bool> flag = AsFlag(text);
    const std::string* wanted = flag ? spellings[*flag ? 1 : 0] : nullptr;
    if (wanted == nullptr || *wanted == text) continue;
    // F and N may be two codes.
    if (text.size() == 1 && wanted->size() == 1 && absl::ascii_isalpha(text[0]) &&
        absl::ascii_isalpha((*wanted)[0]) &&
        absl::ascii_tolower(text[0]) != absl::ascii_tolower((*wanted)[0])) {
      continue;
    }
    findings.Warn(values.table->Place(*values.column), Quote(text), " is taken to be the rule's ",
                  Quote(*wanted));
    text = *wanted;
  }
}

// Text order is number order only while every leading number has as many digits.
void CheckOrder(Columns columns, const Usage& usage, Findings& findings) {
  std::string first;
  size_t width = 0;
  const auto disagrees = [&](const std::string& text) {
    const size_t digits = std::min(text.size(), text.find_first_not_of("0123456789"));
    const bool is_signed = digits == 0 && ParseNumber(text, '.');
    if (digits == 0 && !is_signed) return false;
    if (first.empty()) {
      first = text;
      width = digits;
    }
    return text != first && (digits != width || is_signed);
  };
  for (const Values* values : columns) {
    for (uint32_t entry = 1; entry < values->texts.size(); ++entry) {
      if (!disagrees(values->texts[entry])) continue;
      findings.Fault(
          PlaceOf(*values, entry), Quote(values->texts[entry]), " and ", Quote(first),
          " would be ordered as text, where 10 comes before 9; write plain numbers, ",
          "without quotes in the rules, or name the column as a text_column in the settings table");
      return;
    }
  }
  for (const std::string& text : usage.texts) {
    if (first.empty() || !disagrees(text)) continue;
    findings.Fault(
        usage.needs.at(ValueType::kText), Quote(text), " and the column's ", Quote(first),
        " would be ordered as text, where 10 comes before 9; write a number without quotes");
    return;
  }
}

}  // namespace

void ReadVerbatim(Values& values) {
  values.column->SpellIntegers();
  values.type = ValueType::kText;
  values.texts.resize(values.column->entries());
  for (uint32_t entry = 0; entry < values.texts.size(); ++entry) {
    values.texts[entry] = std::string(values.column->text(entry));
  }
}

void WarnOfNearLiterals(Columns columns, const Usage& usage, Findings& findings) {
  absl::flat_hash_map<std::string, absl::string_view> literals;
  for (const std::string& text : usage.texts) literals[SpellingKey(text)] = text;
  for (const Values* values : columns) {
    for (uint32_t entry = 1; entry < values->texts.size() && !literals.empty(); ++entry) {
      const std::string& text = values->texts[entry];
      const auto literal = literals.find(SpellingKey(text));
      if (literal == literals.end() || usage.texts.contains(text)) continue;
      findings.Warn(PlaceOf(*values, entry), Quote(text), " does not match a rule's ",
                    Quote(literal->second),
                    ", since a text_column is exact; a spreadsheet may have respelt it");
      break;
    }
  }
}

void ReadTexts(Columns columns, const Usage& usage, const TextIndex& branch_ids,
               Findings& findings) {
  for (Values* values : columns) {
    ReadCells(*values, usage, branch_ids, findings);
    UnifyFlagWords(*values, usage, findings);
  }
  UnifySpellings(columns, usage, branch_ids, findings);
  CheckCaseAcross(columns, usage, branch_ids, findings);
  if (usage.ordered) CheckOrder(columns, usage, findings);
}

}  // namespace slotmatch::tables
