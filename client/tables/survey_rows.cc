#include "client/tables/survey_rows.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/functional/function_ref.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "client/tables/roles.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

// Qualtrics ends its header with a row of these. One alone may be somebody's answer.
bool IsImportRow(const std::vector<Heading>& headings, const std::vector<std::string>& texts) {
  const auto marks = std::ranges::count_if(texts, [](const std::string& text) {
    return absl::StartsWith(text, "{\"ImportId\"") || absl::StartsWith(text, "{'ImportId'");
  });
  return marks >= (headings.size() > 1 ? 2 : 1);
}

bool IsResponseMark(absl::string_view text) {
  return text == "Response" || text == "Open-Ended Response";
}

// Whether `texts` only divides headings that span several columns.
bool IsSubheader(const std::vector<Heading>& headings, const std::vector<std::string>& texts) {
  const auto blank = [&](size_t c) { return c >= headings.size() || headings[c].text.empty(); };
  bool divides = false, gap = false;
  for (size_t c = 0; c < std::max(texts.size(), headings.size()); ++c) {
    if (c >= texts.size() || texts[c].empty() || IsResponseMark(texts[c])) {
      gap |= !blank(c);
      divides |= c < texts.size() && !texts[c].empty() && texts[c] != "Response";
    } else if (blank(c) && gap) {
      divides = true;
    } else if (blank(c) || !(blank(c + 1) && c + 1 < texts.size() && !texts[c + 1].empty())) {
      return false;
    }
  }
  return gap && (divides || std::ranges::count_if(texts, IsResponseMark) >= 2);
}

bool IsLikeQuestion(absl::string_view text) {
  return absl::StrContains(text, '?') || absl::StrContains(text, " - ") ||
         absl::StrContains(text, '[');
}

// Whether `texts` spells out questions whose headings are codes, such as Q2_1.
bool IsQuestionRow(const std::vector<Heading>& headings, const std::vector<std::string>& texts) {
  int questions = 0;
  for (size_t c = 0; c < headings.size(); ++c) {
    const std::string& code = headings[c].text;
    if (code.empty()) continue;
    if (c >= texts.size() || texts[c].empty() || ParseNumber(texts[c], '.')) return false;
    questions += code.size() > 1 && code[0] == 'Q' && absl::ascii_isdigit(code[1]) &&
                 IsLikeQuestion(texts[c]);
  }
  return questions >= 2;
}

// Whether column `c` has a cell below the first row that passes `test`.
bool AnyBelow(const TextRows& rows, size_t c, absl::FunctionRef<bool(const std::string&)> test) {
  return std::ranges::any_of(rows, [&](const std::vector<std::string>& row) {
    return c < row.size() && !row[c].empty() && test(row[c]) && row != rows[0];
  });
}

// The first row, without the texts that can only be a header's.
std::vector<std::string> PossibleIds(const TextRows& rows, const Header& header,
                                     const ReadOptions& options) {
  std::vector<std::string> texts = rows[0];
  if (std::ranges::any_of(texts, IsResponseMark)) return {};
  texts.resize(header.headings.size());
  const NamedRow named = NameColumns(texts, header.spec, options);
  const auto has_no_digit = [](const std::string& text) {
    return std::ranges::none_of(text, absl::ascii_isdigit);
  };
  for (size_t c = 0; c < texts.size(); ++c) {
    const bool words = absl::StrContains(texts[c], ' ');
    const bool words_over_numbers = words && has_no_digit(texts[c]) &&
                                    AnyBelow(rows, c, AllDigits) &&
                                    !AnyBelow(rows, c, has_no_digit);
    if (!named.headings[c].free() || texts[c] == header.headings[c].text || words_over_numbers ||
        (words && absl::EndsWith(texts[c], "?")))
      texts[c].clear();
  }
  return texts;
}

// The column of ids, if the row that looks like more header may have one there. Otherwise -1.
int ColumnInDoubt(const Header& header, const std::vector<std::string>& maybe_ids) {
  if (header.spec.required.empty()) return -1;
  const int id = header.Find(header.spec.required[0]);
  return id >= 0 && id < std::ssize(maybe_ids) && !maybe_ids[id].empty() ? id : -1;
}

// Answers recur, in any column, and questions do not. Only the cells that look like questions or
// have a role count, since a short question such as "Other" may be an answer too.
bool RecursBelow(const TextRows& rows, const Header& header) {
  absl::flat_hash_set<absl::string_view> telling;
  for (size_t c = 0; c < std::min(rows[0].size(), header.headings.size()); ++c) {
    const std::string& text = rows[0][c];
    const Heading& heading = header.headings[c];
    if (text != heading.text && (IsLikeQuestion(text) || !heading.name.empty()))
      telling.insert(text);
  }
  for (size_t c = 0; c < header.headings.size(); ++c) {
    if (AnyBelow(rows, c, [&](const std::string& text) { return telling.contains(text); }))
      return true;
  }
  return false;
}

// Whether the first row is over data that has no heading.
bool NamesData(const TextRows& rows, const std::vector<Heading>& headings) {
  for (size_t c = 0; c < rows[0].size(); ++c) {
    if (!rows[0][c].empty() && (c >= headings.size() || headings[c].text.empty()) &&
        AnyBelow(rows, c, [](const std::string&) { return true; }))
      return true;
  }
  return false;
}

// Lets the texts of a second header row name the columns that the first did not.
void AddWording(std::vector<std::string> texts, const ReadOptions& options, Header& header) {
  header.headings.resize(std::max(header.headings.size(), texts.size()));
  texts.resize(header.headings.size());
  for (std::string& text : texts) {
    if (IsResponseMark(text)) text.clear();
  }
  const NamedRow named = NameColumns(texts, header.spec, options);
  for (size_t c = 0; c < texts.size(); ++c) {
    Heading& heading = header.headings[c];
    const Heading& other = named.headings[c];
    const bool taken = std::ranges::any_of(
        header.headings, [&](const Heading& each) { return each.name == other.name; });
    if (heading.free() && (!other.ignored.empty() || (!taken && named.faults.empty()))) {
      const std::string text = heading.text;
      heading = other;
      heading.text = text;
    }
    if (other.mapping >= 0 && other.name == heading.name) heading.mapping = other.mapping;
    (heading.text.empty() ? heading.text : heading.also) = texts[c];
  }
}

}  // namespace

size_t TakeSurveyRows(const TextRows& rows, const ReadOptions& options, Header& header) {
  if (rows.empty()) return 0;
  if (rows.size() > 1 && IsImportRow(header.headings, rows[1])) {
    AddWording(rows[0], options, header);
    return 2;
  }
  if (IsImportRow(header.headings, rows[0])) return 1;
  const bool questions = IsQuestionRow(header.headings, rows[0]);
  if (!questions && !IsSubheader(header.headings, rows[0])) return 0;
  if (questions && RecursBelow(rows, header)) return 0;
  std::vector<std::string> maybe_ids = PossibleIds(rows, header, options);
  const bool subheader_with_id = !questions && ColumnInDoubt(header, maybe_ids) >= 0;
  if (subheader_with_id && (RecursBelow(rows, header) || !NamesData(rows, header.headings)))
    return 0;
  header.maybe_ids = std::move(maybe_ids);
  AddWording(rows[0], options, header);
  return 1;
}

void WarnOfSurveyRow(const Header& header, const std::string& sheet_name, Findings& findings) {
  const int id = ColumnInDoubt(header, header.maybe_ids);
  if (id < 0) return;
  const std::string text = Quote(header.maybe_ids[id]);
  findings.Warn(absl::StrCat(sheet_name, ", row ", header.last_row),
                "it is read as more of the header, though ", text,
                " may be an id; if it is one, move the row further down, and if not, say so with "
                "--column ",
                header.headings[id].name, "=", text);
}

}  // namespace slotmatch::tables
