#include "client/render/grid.h"

#include <algorithm>
#include <clocale>
#include <cwchar>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

// The terminal columns that UTF-8 takes: two for 学, and none for a combining accent.
size_t Width(absl::string_view text) {
  if (std::ranges::all_of(text, absl::ascii_isascii)) return text.size();
  static auto* const utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  auto* const before = uselocale(utf8);
  size_t width = 0;
  while (!text.empty()) {
    wchar_t character = 0;
    std::mbstate_t state{};
    const size_t length = std::mbrtowc(&character, text.data(), text.size(), &state);
    const bool valid = length >= 1 && length <= text.size();
    width += valid && wcwidth(character) >= 0 ? wcwidth(character) : 1;
    text.remove_prefix(valid ? length : 1);
  }
  uselocale(before);
  return width;
}

}  // namespace

Grid::Grid(std::string title, std::vector<std::string> headings, const TextStyle& style)
    : title_(std::move(title)),
      max_rows_(style.max_rows),
      used_(headings.size()),
      cells_(std::move(headings)) {
  for (std::string& heading : cells_) {
    right_.push_back(heading.starts_with('>'));
    heading = Printable(heading.substr(right_.back() ? 1 : 0));
    widths_.push_back(Width(heading));
  }
}

void Grid::Add(const std::vector<std::string>& cells) {
  if (rows_++ >= max_rows_) return;
  constexpr size_t kWidestAligned = 80;  // One long cell must not pad a million rows.
  for (size_t i = 0; i < widths_.size(); ++i) {
    const bool ascii = std::ranges::all_of(cells[i], absl::ascii_isprint);
    cells_.push_back(ascii ? cells[i] : Printable(cells[i]));
    widths_[i] = std::max(widths_[i], std::min(Width(cells_.back()), kWidestAligned));
    if (!cells[i].empty()) used_[i] = true;
  }
}

void Grid::AppendTo(std::string& out) const {
  if (rows_ == 0) return;
  absl::StrAppend(&out, out.empty() ? "" : "\n", Printable(title_), "\n");
  for (size_t at = 0; at < cells_.size(); ++at) {
    const size_t column = at % widths_.size();
    if (used_[column]) {
      const size_t padding = widths_[column] - std::min(widths_[column], Width(cells_[at]));
      out.append(2 + (right_[column] ? padding : 0), ' ')
          .append(cells_[at])
          .append(right_[column] ? 0 : padding, ' ');
    }
    if (column + 1 < widths_.size()) continue;
    while (out.back() == ' ') out.pop_back();
    out += '\n';
  }
  AppendHidden(out, rows_ - std::min(rows_, max_rows_));
}

void AppendWrapped(std::string& out, absl::string_view lead, absl::string_view text,
                   const TextStyle& style) {
  const std::string printable = Printable(text);
  if (lead.size() + printable.size() <= style.width)  // No character is wider than its bytes.
    return absl::StrAppend(&out, lead, printable, "\n");
  absl::StrAppend(&out, lead);
  size_t column = lead.size();
  bool first = true;
  for (const absl::string_view word : absl::StrSplit(printable, ' ')) {
    if (!first && column + 1 + Width(word) > style.width) {
      out.append("\n").append(lead.size(), ' ');
      column = lead.size();
    } else if (!first) {
      out += ' ';
      ++column;
    }
    first = false;
    absl::StrAppend(&out, word);
    column += Width(word);
  }
  out += '\n';
}

void AppendHidden(std::string& out, size_t hidden) {
  if (hidden > 0)
    absl::StrAppend(&out, "  ... and ", WithCommas(hidden), " more (--all shows them)\n");
}

}  // namespace slotmatch
