#ifndef SLOTMATCH_CLIENT_RENDER_GRID_H_
#define SLOTMATCH_CLIENT_RENDER_GRID_H_

#include <cstddef>
#include <initializer_list>
#include <limits>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace slotmatch {

struct TextStyle {
  size_t max_rows = std::numeric_limits<size_t>::max();  // Of each table.
  size_t width = std::numeric_limits<size_t>::max();     // At which sentences wrap.
};

// A table for people to read. Columns with no text in any row are left out.
class Grid {
 public:
  // A heading that starts with '>' is of a column of numbers, which is aligned to the right.
  Grid(std::string title, std::vector<std::string> headings, const TextStyle& style);

  // Whether more rows are shown. Past that, Add() only counts.
  bool has_room() const { return rows_ < max_rows_; }
  void Add(const std::vector<std::string>& cells);

  // Appends nothing if there are no rows.
  void AppendTo(std::string& out) const;

 private:
  std::string title_;
  size_t max_rows_;
  std::vector<bool> right_, used_;
  std::vector<size_t> widths_;
  std::vector<std::string> cells_;  // The headings, and then row by row.
  size_t rows_ = 0;
};

// Appends a sentence, wrapped, with its first line after `lead` and the others indented as far.
void AppendWrapped(std::string& out, absl::string_view lead, absl::string_view text,
                   const TextStyle& style);

// Appends the line that stands for what was not shown, if `hidden` is not 0.
void AppendHidden(std::string& out, size_t hidden);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_RENDER_GRID_H_
