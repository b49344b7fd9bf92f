#include "client/cells/dates.h"

#include <chrono>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace slotmatch::tables {
namespace {

namespace chrono = std::chrono;

constexpr int64_t kSecond = 1'000'000'000, kMinute = 60 * kSecond, kHour = 60 * kMinute;
constexpr int64_t kDay = 24 * kHour;

// A number, or a month's name.
struct Part {
  int value = 0;
  size_t digits = 0;
  bool is_month = false;
};

Part TakeNumber(absl::string_view& text) {
  Part part;
  while (!text.empty() && absl::ascii_isdigit(text[0]) && part.digits < 9) {
    part.value = part.value * 10 + (text[0] - '0');
    ++part.digits;
    text.remove_prefix(1);
  }
  return part;
}

bool TakeWord(absl::string_view& text, absl::string_view word) {
  if (!absl::StartsWithIgnoreCase(text, word)) return false;
  text.remove_prefix(word.size());
  return true;
}

// Takes one of `names`, whole or cut to three letters, and returns its place from 1; else 0.
int TakeName(absl::string_view& text, std::initializer_list<absl::string_view> names) {
  int place = 0;
  for (const absl::string_view name : names) {
    ++place;
    if (TakeWord(text, name) || (name == "september" && TakeWord(text, "sept")) ||
        TakeWord(text, name.substr(0, 3))) {
      return place;
    }
  }
  return 0;
}

bool Skip(absl::string_view& text, absl::string_view characters) {
  const size_t before = text.size();
  while (!text.empty() && absl::StrContains(characters, text[0])) text.remove_prefix(1);
  while (absl::ConsumePrefix(&text, "\u202F") || absl::ConsumePrefix(&text, "\u00A0")) {
  }
  return text.size() < before;
}

std::optional<Part> TakeDatePart(absl::string_view& text) {
  if (const Part part = TakeNumber(text); part.digits > 0) {
    TakeName(text, {"st", "nd", "rd", "th"});
    return part;
  }
  const int month = TakeName(text, {"january", "february", "march", "april", "may", "june", "july",
                                    "august", "september", "october", "november", "december"});
  return month == 0 ? std::nullopt : std::optional<Part>({month, 0, true});
}

bool TakeDate(absl::string_view& text, DateOrder order, Moment& moment) {
  if (TakeName(text,
               {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"})) {
    Skip(text, ", ");
  }
  Part parts[3];
  bool punctuated = true;
  for (int i = 0; i < 3; ++i) {
    if (i > 0) {
      punctuated &= !text.empty() && absl::StrContains("-/.", text[0]);
      if (!Skip(text, "-/., ")) return false;
    }
    const std::optional<Part> part = TakeDatePart(text);
    if (!part) return false;
    parts[i] = *part;
  }
  auto [day, month, year] = parts;
  if (day.digits == 4) {
    std::swap(day, year);
  } else if (day.is_month || (!month.is_month && order == DateOrder::kMonthFirst)) {
    std::swap(day, month);
  }
  if (day.is_month || day.digits > 2 || month.digits > 2 || (!punctuated && !month.is_month) ||
      (year.digits != 2 && year.digits != 4)) {
    return false;
  }
  moment.short_year = year.digits == 2;
  if (moment.short_year) year.value += year.value < 30 ? 2000 : 1900;
  const chrono::year_month_day date{chrono::year(year.value), chrono::month(month.value),
                                    chrono::day(day.value)};
  if (!date.ok() || year.value < 1000) return false;
  moment.day = chrono::sys_days(date).time_since_epoch().count();
  return moment.has_date = true;
}

bool TakeTime(absl::string_view& text, Moment& moment) {
  Part hour = TakeNumber(text);
  if (hour.digits == 0 || hour.digits > 2 || !TakeWord(text, ":")) return false;
  const Part minute = TakeNumber(text);
  Part second{0, 2}, fraction;
  if (TakeWord(text, ":")) {
    second = TakeNumber(text);
    if (TakeWord(text, ".") || TakeWord(text, ",")) fraction = TakeNumber(text);
  }
  for (; fraction.digits < 9; ++fraction.digits) fraction.value *= 10;
  Skip(text, " ");
  if (const int half = TakeName(text, {"am", "pm", "a.m.", "p.m."})) {
    if (hour.value == 0 || hour.value > 12) return false;
    hour.value = hour.value % 12 + (half % 2 == 0 ? 12 : 0);
  }
  if (hour.value > 23 || minute.digits != 2 || minute.value > 59 || second.digits != 2 ||
      second.value > 59) {
    return false;
  }
  moment.nanosecond =
      hour.value * kHour + minute.value * kMinute + second.value * kSecond + fraction.value;
  return moment.has_time = true;
}

void ShiftToUtc(int64_t offset, Moment& moment) {
  moment.nanosecond += kDay - offset;
  moment.day += moment.nanosecond / kDay - 1;
  moment.nanosecond %= kDay;
  moment.has_zone = true;
}

bool TakeZone(absl::string_view& text, Moment& moment) {
  static constexpr std::pair<absl::string_view, int> kHoursAhead[] = {
      {"HST", -10}, {"AKST", -9}, {"AKDT", -8}, {"PST", -8},  {"PDT", -7}, {"MST", -7},
      {"MDT", -6},  {"CST", -6},  {"CDT", -5},  {"EST", -5},  {"EDT", -4}, {"WET", 0},
      {"WEST", 1},  {"BST", 1},   {"CET", 1},   {"CEST", 2},  {"EET", 2},  {"EEST", 3},
      {"JST", 9},   {"AEST", 10}, {"AEDT", 11}, {"NZST", 12}, {"NZDT", 13}};
  Skip(text, " ");
  for (size_t i = 0; !text.empty() && i < std::size(kHoursAhead); ++i) {
    if (!TakeWord(text, kHoursAhead[i].first)) continue;
    ShiftToUtc(kHoursAhead[i].second * kHour, moment);
    return true;
  }
  moment.has_zone = TakeName(text, {"z", "utc", "gmt"}) != 0;
  const int sign = TakeWord(text, "+") ? 1 : TakeWord(text, "-") ? -1 : 0;
  if (sign == 0) return true;
  const Part first = TakeNumber(text);
  const int hours = first.digits == 4 ? first.value / 100 : first.value;
  int minutes = first.digits == 4 ? first.value % 100 : 0;
  if (TakeWord(text, ":")) minutes = TakeNumber(text).value;
  if (first.digits == 0 || hours > 14 || minutes > 59) return false;
  ShiftToUtc(sign * (hours * kHour + minutes * kMinute), moment);
  return true;
}

}  // namespace

std::optional<Moment> ParseMoment(absl::string_view text, DateOrder order) {
  if (text.size() < 4 || text.size() > 64) return std::nullopt;
  Moment moment;
  if (text[1] == ':' || text[2] == ':') {
    if (!TakeTime(text, moment)) return std::nullopt;
  } else if (!TakeDate(text, order, moment) ||
             (Skip(text, "T, ") && !(TakeTime(text, moment) && TakeZone(text, moment)))) {
    return std::nullopt;
  }
  return text.empty() ? std::optional(moment) : std::nullopt;
}

bool ResemblesMoment(absl::string_view text) {
  if (text.size() > 64) return false;
  bool after_day = false;
  while (!text.empty()) {
    const Part number = TakeNumber(text);
    if (number.digits == 0) {
      text.remove_prefix(1);
    } else if (number.digits <= 2) {
      if (TakeWord(text, ":") && TakeNumber(text).digits == 2) return true;
      after_day = true;
    } else if (after_day && number.value >= 1900 && number.value < 2100) {
      return true;
    }
  }
  return false;
}

std::string FormatMoment(const Moment& moment, MomentStyle style) {
  const auto two = [](int64_t number) { return absl::Dec(number, absl::kZeroPad2); };
  const int64_t time = moment.nanosecond;
  std::string text;
  if (moment.has_date) {
    const chrono::year_month_day date{chrono::sys_days(chrono::days(moment.day))};
    text =
        absl::StrCat(static_cast<int>(date.year()), "-", two(static_cast<unsigned>(date.month())),
                     "-", two(static_cast<unsigned>(date.day())));
    if (time == 0 && style.fields == 0) return text;
    text += style.separator;
  }
  absl::StrAppend(&text, two(time / kHour), ":", two(time / kMinute % 60));
  if (time % kMinute == 0 && style.fields == 2) return text;
  absl::StrAppend(&text, ":", two(time / kSecond % 60));
  if (time % kSecond == 0) return text;
  absl::StrAppend(&text, ".", absl::Dec(time % kSecond, absl::kZeroPad9));
  text.erase(text.find_last_not_of('0') + 1);
  return text;
}

std::optional<MomentStyle> StyleOf(absl::string_view text) {
  const std::optional<Moment> moment = ParseMoment(text, DateOrder::kDayFirst);
  if (!moment) return std::nullopt;
  for (const MomentStyle style : {MomentStyle{' ', 0}, {' ', 2}, {' ', 3}, {'T', 2}, {'T', 3}}) {
    const int fields = !moment->has_time ? 0 : text.find(':') == text.rfind(':') ? 2 : 3;
    if (style.fields == fields && FormatMoment(*moment, style) == text) return style;
  }
  return std::nullopt;
}

}  // namespace slotmatch::tables
