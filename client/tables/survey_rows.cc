#include "client/tables/survey_rows.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/cells/cell_text.h"
#include "client/tables/roles.h"

namespace slotmatch::tables {
namespace {

// Qualtrics ends its header with a row of these.
bool IsImportRow(const std::vector<std::string>& texts) {
  return std::ranges::any_of(texts, [](const std::string& text) {
    return absl::StartsWith(text, "{\"ImportId\"") || absl::StartsWith(text, "{'ImportId'");
  });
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
  return divides && gap;
}

// Whether `texts` spells out questions whose headings are codes, such as Q2_1.
bool IsQuestionRow(const std::vector<Heading>& headings, const std::vector<std::string>& texts) {
  int questions = 0;
  for (size_t c = 0; c < headings.size(); ++c) {
    const std::string& code = headings[c].text;
    if (code.empty()) continue;
    if (c >= texts.size() || texts[c].empty() || ParseNumber(texts[c], '.')) return false;
    questions += code.size() > 1 && code[0] == 'Q' && absl::ascii_isdigit(code[1]) &&
                 (absl::StrContains(texts[c], '?') || absl::StrContains(texts[c], " - ") ||
                  absl::StrContains(texts[c], '['));
  }
  return questions >= 2;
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
    (heading.text.empty() ? heading.text : heading.also) = texts[c];
  }
}

}  // namespace

size_t TakeSurveyRows(const TextRows& rows, const ReadOptions& options, Header& header) {
  size_t extra = rows.size() > 1 && IsImportRow(rows[1]) ? 2
                 : !rows.empty() && IsImportRow(rows[0]) ? 1
                                                         : 0;
  const bool worded =
      extra == 2 ||
      (extra == 0 && !rows.empty() &&
       (IsSubheader(header.headings, rows[0]) || IsQuestionRow(header.headings, rows[0])));
  if (worded) {
    AddWording(rows[0], options, header);
    extra = std::max<size_t>(extra, 1);
  }
  return extra;
}

}  // namespace slotmatch::tables
