// Dates and times. Rules have no type for them, so they become ISO 8601 text, which sorts in order.

#ifndef SLOTMATCH_CLIENT_CELLS_DATES_H_
#define SLOTMATCH_CLIENT_CELLS_DATES_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace slotmatch::tables {

enum class DateOrder { kDayFirst, kMonthFirst };

struct Moment {
  bool operator==(const Moment&) const = default;

  bool has_date = false, has_time = false;
  bool has_zone = false;    // If so, the fields below are in UTC.
  bool short_year = false;  // Written with two digits, and taken to be from 1930 to 2029.
  int64_t day = 0;          // From 1970-01-01.
  int64_t nanosecond = 0;   // From midnight.
};

// Reads a date, a time of day or both: 2024-01-31, 31/01/2024, 31 Jan 2024, Jan 31, 2024 9:05 PM,
// 2024-01-31T09:05:00+01:00. `order` matters only where day and month are both numbers before the
// year.
std::optional<Moment> ParseMoment(absl::string_view text, DateOrder order);

// Whether `text` has a time of day, or a day and then a year, in any language. Such text is out of
// order when sorted letter by letter.
bool ResemblesMoment(absl::string_view text);

// How much of the time to write even where it is zero, so that the text compares with a rule's.
struct MomentStyle {
  bool operator==(const MomentStyle&) const = default;

  char separator = ' ';
  int fields = 0;  // 0; 2 for hours and minutes; 3 for seconds too.
};

// "2024-01-31", "2024-01-31 09:05:00" or "09:05:00.25". Texts of one style order as moments do.
std::string FormatMoment(const Moment& moment, MomentStyle style);

// The style in which FormatMoment writes exactly `text`, if there is one.
std::optional<MomentStyle> StyleOf(absl::string_view text);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_CELLS_DATES_H_
